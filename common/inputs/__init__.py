"""Finding scans, and decoding their pages one at a time."""

from warraq.common.inputs.finding import Input, find_inputs
from warraq.common.inputs.limits import DEFAULT_LIMITS, Limits
from warraq.common.inputs.opening import Scans, open_scans

__all__ = ["DEFAULT_LIMITS", "Input", "Limits", "Scans", "find_inputs", "open_scans"]
