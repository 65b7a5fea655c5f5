"""The n-gram language model: one read-only LMDB file, memory-mapped and shared by all processes."""

from warraq.common.ngram.model import NgramModel
from warraq.common.ngram.opening import open_model

__all__ = ["NgramModel", "open_model"]
