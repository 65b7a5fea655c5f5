"""Correcting bare text from any engine."""
