"""What each profile reads."""

from dataclasses import dataclass
from typing import Literal

from warraq.common.options import Options
from warraq.common.stages import RESCALED
from warraq.workers.recognition.versions import PLAIN, THRESHOLD_SETS

Source = tuple[str, str]
"""A reader and a version."""


@dataclass(frozen=True)
class Profile:
    first: Source
    """The reading that every word gets, and that sets the slots unless the gaps do."""
    others: tuple[Source, ...] = ()
    reach: Literal["word crops", "doubtful words", "whole lines"] = "whole lines"
    """What the other sources read."""
    selects_images: bool = False


def profile_for(options: Options) -> Profile:
    thresholds = THRESHOLD_SETS[options.thresholds]
    if options.profile == "thesis":
        first, *others = ((options.reader or "tesseract", version) for version in thresholds)
        return Profile(first, tuple(others), "word crops")
    readers = [options.reader] if options.reader else ["warraq", "tesseract"]
    lead = readers[0]
    selects = options.uses("selection")
    if options.profile == "fast":
        return Profile((lead, PLAIN), selects_images=selects)
    rescaled = [(lead, version) for version in RESCALED if lead == "warraq"]
    if options.profile == "balanced":
        sources = [(lead, version) for version in thresholds] + [(reader, PLAIN) for reader in readers[1:]]
        return Profile((lead, PLAIN), (*sources, *rescaled), "doubtful words", selects)
    sources = [(reader, version) for reader in readers for version in (PLAIN, *thresholds)]
    return Profile((lead, PLAIN), (*sources[1:], *rescaled), "whole lines", selects)
