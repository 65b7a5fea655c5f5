"""Accurate OCR for printed Arabic on plain CPUs."""
