"""Versions of a line or word image, and the readers that read them."""
