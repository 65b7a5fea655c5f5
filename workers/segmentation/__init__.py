"""From a scan to its lines in reading order."""

from warraq.workers.segmentation.page import segment_page

__all__ = ["segment_page"]
