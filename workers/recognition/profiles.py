"""What each profile reads."""

from dataclasses import dataclass
from typing import Literal

from warraq.common.options import Options
from warraq.common.stages import SECOND
from warraq.workers.recognition.versions import PLAIN, THRESHOLD_SETS

ReaderVersion = tuple[str, str]
"""A reader and a version."""
Reach = Literal["word crops", "doubtful words", "whole lines"]


@dataclass(frozen=True)
class Profile:
    first: ReaderVersion
    """The reading that every word gets, and that sets the slots unless the gaps do."""
    others: tuple[ReaderVersion, ...] = ()
    reach: Reach = "whole lines"
    """What the other sources read."""
    selects_images: bool = False
    last_resorts: tuple[ReaderVersion, ...] = ()
    """What reads the most doubtful words as well."""

    @property
    def sources(self) -> tuple[ReaderVersion, ...]:
        return (self.first, *self.others, *self.last_resorts)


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
    if lead == "tesseract":
        reach: Reach = "doubtful words" if options.profile == "balanced" else "whole lines"
        return Profile((lead, PLAIN), tuple((lead, version) for version in thresholds), reach, selects)
    # Thresholds and Tesseract seldom win against a second look, and cost several times as much.
    last_resorts = (*((lead, version) for version in thresholds), *((other, PLAIN) for other in readers[1:]))
    looks = [SECOND]
    if options.profile == "accurate" or options.marks == "keep":
        looks += [f"{SECOND}+smaller", f"{SECOND}+larger", "larger"]
    further = tuple((lead, version) for version in looks)
    if options.profile == "balanced":
        return Profile((lead, PLAIN), further, "doubtful words", selects, last_resorts)
    return Profile((lead, PLAIN), further + last_resorts, "whole lines", selects)
