"""A page's structure, decided after reading: its lines, blocks and tables, their kinds, and their order."""

from warraq.workers.structure.arranging import arrange, from_the_top
from warraq.workers.structure.model import open_structure_model

__all__ = ["arrange", "from_the_top", "open_structure_model"]
