"""The rows of the comparison table, and what each makes of one page."""

import functools
import hashlib
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import msgspec

from ops.pages import truth_of
from warraq.common.files import replacing
from warraq.common.inputs import open_scans
from warraq.common.options import COMPONENTS, Options
from warraq.common.stages import Job, JobResult, Layout, Scan, Slot, Verdict
from warraq.common.text_files import read_text
from warraq.common.wire import pack
from warraq.lm_build.voter.labels import label, scored, word_errors
from warraq.workers import pipeline
from warraq.workers.assembly.pieces import passages
from warraq.workers.voting import correct_text, vote_page
from warraq.workers.voting.correction.text import METHODS

TESSERACT, DEFAULT, THESIS = "plain Tesseract", "`balanced` (the default)", "`thesis`"
SINGLE_READERS = ("Warraq's reader alone, no vote", "Tesseract on Warraq's lines, no vote")
_OPTIONAL = ("shape", "word-index")
_PREPARATION = COMPONENTS[: COMPONENTS.index("selection")]


@dataclass(frozen=True)
class Variant:
    name: str
    options: Options | None = None
    """How Warraq reads; None for the `tesseract` command."""
    against: str | None = DEFAULT
    method: str | None = None
    """How `warraq correct` then treats Tesseract's text."""


@dataclass(frozen=True)
class Outcome:
    truth: str
    text: str
    right: int = 0
    """How many words were right before the vote, or are in the transcription that `correct` is given."""
    spoilt: int = 0
    """How many of those were changed."""
    judged: tuple[tuple[float, bool, bool], ...] = ()
    """Each transcribed word's confidence, whether it is right, and whether its letters are, spaces aside."""


def rows(extra_lm: str | None) -> list[Variant]:
    return [
        Variant(TESSERACT, against=None),
        *(Variant(f"Tesseract, then `correct --method {m}`", None, TESSERACT, m) for m in METHODS),
        Variant(DEFAULT, Options(), TESSERACT),
        Variant("`fast`", Options(profile="fast")),
        Variant("`accurate`", Options(profile="accurate")),
        Variant(THESIS, Options(profile="thesis")),
        Variant("`thesis`, majority vote", Options(profile="thesis", voting="majority"), THESIS),
        Variant("`thesis`, majority of known words", Options(profile="thesis", voting="lexicon"), THESIS),
        Variant("`thesis`, Lund's seven thresholds", Options(profile="thesis", thresholds="lund"), THESIS),
        Variant(SINGLE_READERS[0], Options(profile="fast", voting="first")),
        Variant(SINGLE_READERS[1], Options(profile="fast", voting="first", reader="tesseract")),
        Variant("majority vote", Options(voting="majority")),
        Variant("majority of known words", Options(voting="lexicon")),
        Variant("VCI", Options(voting="vci")),
        Variant("Lund's seven thresholds", Options(thresholds="lund")),
        Variant("without Tesseract", Options(reader="warraq")),
        Variant("without Warraq's reader", Options(reader="tesseract")),
        *(
            Variant(f"without {name}", Options(disable=(name,)))
            for name in COMPONENTS
            if name not in _OPTIONAL
        ),
        *(Variant(f"with {name}", Options(enable=(name,))) for name in _OPTIONAL),
        *([Variant("with the added corpus", Options(lm=extra_lm))] if extra_lm else []),
    ]


def outcomes_of(path: Path, chosen: Sequence[Variant], keep: Path) -> dict[str, Outcome]:
    page, found = _Page(path), {}
    for row in chosen:
        file = keep / re.sub(r"\W+", "-", row.name).strip("-") / f"{path.stem}.json"
        if not file.exists():
            outcome = page.read(row.options) if row.options else page.corrected(row.method)
            with replacing(file) as temporary:
                temporary.write_bytes(msgspec.json.encode(outcome))
        found[row.name] = msgspec.json.decode(file.read_bytes(), type=Outcome)
    return found


class _Page:
    """Remembers layouts and readings, so that rows pay only for what they do differently."""

    def __init__(self, path: Path) -> None:
        self.path, self.truth = path, read_text(truth_of(path))
        self._layouts: dict[Options, Layout] = {}
        self._outcomes: dict[tuple[str, Options], Outcome] = {}
        self._results: dict[tuple[object, ...], JobResult] = {}

    @functools.cached_property
    def _scan(self) -> Scan:
        with open_scans(self.path, self.path.name) as scans:
            return scans.page(1)

    @functools.cached_property
    def _tesseract(self) -> str:
        command = ["tesseract", str(self.path), "-", "-l", "ara"]
        return subprocess.run(command, capture_output=True, check=True, encoding="utf-8").stdout

    def corrected(self, method: str | None) -> Outcome:
        if not method:
            return Outcome(self.truth, self._tesseract)
        changed = word_errors(correct_text(self.truth, method=method), self.truth)
        text = correct_text(self._tesseract, method=method)
        return Outcome(self.truth, text, len(scored(self.truth).split()), changed)

    def read(self, options: Options) -> Outcome:
        """A preparation step that leaves this page's layout as it is cannot change the outcome."""
        layout = self._layout(options)
        later_steps = replace(options, disable=tuple(set(options.disable) - set(_PREPARATION)))
        if (key := (pack(layout), later_steps)) not in self._outcomes:
            self._outcomes[key] = self._outcome(layout, options)
        return self._outcomes[key]

    def _outcome(self, layout: Layout, options: Options) -> Outcome:
        results: list[JobResult] = []
        while jobs := pipeline.plan(layout, results, options):
            results += [self._result(job, options) for job in jobs]
        parts = [
            pipeline.slots(part, options)
            for part in passages(pipeline.arranged(layout, results, options).pieces)
        ]
        verdicts = [verdict for lines in parts for line in vote_page(lines, options) for verdict in line]
        words = [(word, verdict.confidence) for verdict in verdicts for word in verdict.text.split()]
        labels = label([word for word, _ in words], self.truth)
        judged = tuple(
            (
                confidence,
                (scored(word), 1) == truth,
                scored(word).replace(" ", "") == truth.text.replace(" ", ""),
            )
            for (word, confidence), truth in zip(words, labels, strict=True)
            if truth
        )
        right, spoilt = self._right_and_spoilt(
            [slot for lines in parts for line in lines for slot in line], verdicts
        )
        return Outcome(self.truth, " ".join(word for word, _ in words), right, spoilt, judged)

    def _right_and_spoilt(self, slots: Sequence[Slot], verdicts: Sequence[Verdict]) -> tuple[int, int]:
        before = [slot.readings[0].text for slot in slots]
        after = [verdict.text for verdict in verdicts for _ in range(verdict.slots)]
        pairs = zip(before, after, label(before, self.truth), strict=True)
        changed = [scored(new) != scored(old) for old, new, truth in pairs if (scored(old), 1) == truth]
        return len(changed), sum(changed)

    def _layout(self, options: Options) -> Layout:
        preparation = Options(
            profile="thesis" if options.profile == "thesis" else "fast",
            disable=tuple(name for name in options.disable if name in _PREPARATION),
        )
        if preparation not in self._layouts:
            self._layouts[preparation] = pipeline.segment(self._scan, preparation)
        return self._layouts[preparation]

    def _result(self, job: Job, options: Options) -> JobResult:
        pixels = job.image.shape, hashlib.blake2b(job.image.tobytes()).digest()
        key = (*pixels, job.span, job.band, job.reader, job.version, options.profile == "thesis")
        if key not in self._results:
            self._results[key] = pipeline.read([job], options)[0]
        return replace(self._results[key], line=job.line)
