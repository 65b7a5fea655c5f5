"""The service's counters and histograms.

Under `warraq serve` and `warraq worker` each process writes its own files in PROMETHEUS_MULTIPROC_DIR, and
a scrape adds them up. What is a level, not a count, is read at the scrape: see service/levels.py.
"""

import os
from typing import Literal, get_args

from billiard import current_process
from prometheus_client import CollectorRegistry, Counter, Histogram, multiprocess, values

from warraq.common.document import Page

FOLDER_VARIABLE = "PROMETHEUS_MULTIPROC_DIR"
PART_VARIABLE = "_WARRAQ_PART"

Cause = Literal["input", "model", "store", "crash", "timeout", "lost", "error"]
STAGES = ("segment", "ocr", "vote")


def _place() -> str:
    """Files go by part and place in the pool, not by pid, so that a crashed child's heir carries them on."""
    return f"{os.environ[PART_VARIABLE]}-{getattr(current_process(), 'index', 'main')}"


if PART_VARIABLE in os.environ:
    values.ValueClass = values.MultiProcessValue(_place)  # type: ignore[no-untyped-call]

_OWN = CollectorRegistry()
_SECONDS = (0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 180, 600, 1800, 7200, 28800)


def _counter(name: str, text: str, **label: tuple[str, ...]) -> Counter:
    counter = Counter(f"warraq_{name}", text, list(label), registry=_OWN)
    # A series that first appears at 1 has no rate, and the first failure would raise no alert.
    for choices in label.values():
        for choice in choices:
            counter.labels(choice)
    return counter


def _seconds(name: str, text: str, *labels: str) -> Histogram:
    return Histogram(f"warraq_{name}_seconds", text, labels, buckets=_SECONDS, registry=_OWN)


SUBMISSIONS = _counter(
    "submissions",
    "Files offered over HTTP or in the watched folder.",
    outcome=("accepted", "duplicate", "unreadable", "too_large", "backlog", "store"),
)
DOCUMENTS = _counter("documents", "Documents finished.", status=("done", "failed"))
PAGES = _counter("pages", "Pages read.")
FAILURES = _counter("page_failures", "Pages given up.", cause=get_args(Cause))
RETRIES = _counter("retries", "Pages queued again after an attempt failed.", cause=get_args(Cause))
JOBS = _counter("jobs", "Readings of a line or word in the ocr stage.", outcome=("read", "failed"))
WORDS = _counter("words", "Words on the pages read.")
UNKNOWN_WORDS = _counter("unknown_words", "Words that the language model does not know.")
CORRECTED_WORDS = _counter("corrected_words", "Words that the vote corrected.")
WEBHOOKS = _counter("webhooks", "Calls of the webhook.", outcome=("delivered", "failed", "abandoned"))
UNREAD_PLACES = _counter("unread_places", "Places on the pages read that look like text and gave none.")
PAGE_CONFIDENCE = Histogram(
    "warraq_page_confidence",
    "The mean word confidence of each page that has words.",
    buckets=(0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98),
    registry=_OWN,
)
STAGE_SECONDS = _seconds("stage", "The time that one task works.", "stage")
PAGE_SECONDS = _seconds("page", "From a document's acknowledgement to each page's result.")
DOCUMENT_SECONDS = _seconds("document", "From a document's acknowledgement to its end.")

for _stage in STAGES:
    STAGE_SECONDS.labels(_stage)


def count_page(page: Page, seconds: float) -> None:
    words = list(page.words())
    PAGES.inc()
    PAGE_SECONDS.observe(seconds)
    WORDS.inc(len(words))
    UNREAD_PLACES.inc(len(page.unread))
    UNKNOWN_WORDS.inc(sum("unknown" in word.flags for word in words))
    CORRECTED_WORDS.inc(sum("corrected" in word.flags for word in words))
    if words:
        PAGE_CONFIDENCE.observe(sum(word.confidence for word in words) / len(words))


def all_processes() -> CollectorRegistry:
    registry = CollectorRegistry()
    if PART_VARIABLE in os.environ:
        multiprocess.MultiProcessCollector(registry)  # type: ignore[no-untyped-call]
    else:
        registry.register(_OWN)
    return registry
