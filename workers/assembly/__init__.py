"""From what was read to a page: fragments for the structure model, then words, lines and blocks."""
