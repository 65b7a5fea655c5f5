"""The vote: from the readings of a page's slots to its words, and the same for bare text."""

from warraq.workers.voting.page import vote_page
from warraq.workers.voting.text import correct_text

__all__ = ["correct_text", "vote_page"]
