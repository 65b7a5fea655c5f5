"""The vote: from the readings of a page's slots to its words, and the same for bare text."""

from warraq.workers.voting.correction.text import correct_text
from warraq.workers.voting.page import vote_page

__all__ = ["correct_text", "vote_page"]
