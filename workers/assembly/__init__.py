"""From what was read to a page of the document: fragments for the structure model, then words, lines and blocks."""
