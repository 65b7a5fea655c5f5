"""Rendered lines and pages with their ground truth."""
