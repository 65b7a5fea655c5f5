"""Preparation: find the sheet in the scan, and view it flat."""

from warraq.common.options import Options
from warraq.common.stages import Scan
from warraq.workers.segmentation.preparation.perspective import flattened
from warraq.workers.segmentation.preparation.stripes import without_stripes
from warraq.workers.segmentation.preparation.view import PageView

__all__ = ["PageView", "prepare"]


def prepare(scan: Scan, options: Options) -> PageView:
    view = PageView.of(without_stripes(scan.pixels) if options.uses("lighting") else scan.pixels)
    return flattened(view) if options.uses("borders") else view
