"""From a corpus to a language model."""

from warraq.lm_build.ngram.build import build_model
from warraq.lm_build.ngram.corpus import corpus_files, read_corpus

__all__ = ["build_model", "corpus_files", "read_corpus"]
