"""The vote: from the readings of a page's slots to its words."""

from warraq.workers.voting.page import vote_page

__all__ = ["vote_page"]
