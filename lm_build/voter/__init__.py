"""Fitting the voter to transcribed pages."""

from warraq.lm_build.voter.refit import Refit, fit_voter

__all__ = ["Refit", "fit_voter"]
