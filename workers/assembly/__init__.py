"""From a layout, its slots and the vote's verdicts to a page of the document."""

from warraq.workers.assembly.lines import assemble_lines, on_page
from warraq.workers.assembly.page import assemble_page

__all__ = ["assemble_lines", "assemble_page", "on_page"]
