"""Fitting the voter to transcribed pages."""
