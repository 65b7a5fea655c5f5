"""From a scan to its lines, rules and pictures."""

from warraq.workers.segmentation.detection.network import open_detector
from warraq.workers.segmentation.page import segment_page

__all__ = ["open_detector", "segment_page"]
