"""The three stages as tasks: segment, then rounds of a chord of ocr tasks whose body is vote."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, cached_property

from celery import Celery, chord

from warraq.common import metrics
from warraq.common.errors import WarraqError
from warraq.common.inputs import Limits, open_scans
from warraq.common.options import Options
from warraq.common.stages import Job, JobResult, Layout
from warraq.common.store.documents import Store, now
from warraq.common.wire import pack, unpack
from warraq.workers import pipeline
from warraq.workers.collection import reader_for, with_reader, with_words
from warraq.workers.queues.app import task_name
from warraq.workers.queues.messages import Attempt, Note
from warraq.workers.queues.redis_state import RedisState


class Tasks:
    """A task whose attempt has been ended does nothing, which is how late and doubled messages die out."""

    def __init__(
        self,
        app: Celery,
        redis_state: RedisState,
        store: Callable[[], Store],
        batch_size: int,
        limits: Limits,
    ) -> None:
        self._app, self._redis_state, self._open_store = app, redis_state, store
        self._batch_size, self._limits = batch_size, limits
        _register(app, "segment", self.segment)
        _register(app, "ocr", self.ocr)
        _register(app, "vote", self.vote)

    @cached_property
    def _store(self) -> Store:
        """Opened after the fork, and never by an OCR worker."""
        return self._open_store()

    def segment(self, packed_attempt: str) -> None:
        attempt = unpack(packed_attempt, Attempt)
        if not self._redis_state.is_in_flight(attempt) or not (
            record := self._store.record_of(attempt.ticket)
        ):
            return
        options = _checked(Options(**record.options))
        with (
            self._store.original(record) as original,
            open_scans(original, record.name, self._limits) as scans,
        ):
            scan = scans.page(record.numbers[attempt.page - 1])
        attempt = replace(attempt, reader=reader_for(options, self._store.usable_collection()))
        if attempt.reader:
            self._redis_state.offer_reader(attempt.reader, self._store.reader)
        layout = pipeline.segment(scan, self._local(attempt, options))
        if self._redis_state.is_in_flight(attempt) and self._redis_state.stash(attempt, 0, pack(layout)):
            self._advance(attempt, options, layout, [], step=0)

    def ocr(self, packed_attempt: str, packed_options: str, packed_jobs: str) -> str:
        if not self._redis_state.is_in_flight(attempt := unpack(packed_attempt, Attempt)):
            return ""
        options = self._local(attempt, unpack(packed_options, Options))
        results = pipeline.read(unpack(packed_jobs, list[Job]), options)
        failed = sum(result.error is not None for result in results)
        metrics.JOBS.labels("read").inc(len(results) - failed)
        metrics.JOBS.labels("failed").inc(failed)
        return pack(results)

    def vote(self, batches: list[str], packed_attempt: str, packed_options: str, step: int) -> None:
        attempt = unpack(packed_attempt, Attempt)
        if not (stashed := self._redis_state.stashed(attempt, step)):
            return
        earlier = [batch for joined in stashed[1:] for batch in joined.decode().split()]
        results = [
            result for batch in (*earlier, *batches) if batch for result in unpack(batch, list[JobResult])
        ]
        options, layout = unpack(packed_options, Options), unpack(stashed[0], Layout)
        self._advance(attempt, options, layout, results, step, " ".join(batches))

    def _local(self, attempt: Attempt, options: Options) -> Options:
        return with_reader(options, attempt.reader, self._redis_state.reader)

    def _advance(
        self,
        attempt: Attempt,
        options: Options,
        layout: Layout,
        results: Sequence[JobResult],
        step: int,
        latest: str | None = None,
    ) -> None:
        jobs = pipeline.plan(layout, results, self._local(attempt, options))
        if step and not jobs:
            self._finish(attempt, options, layout, results)
        elif self._redis_state.is_in_flight(attempt) and (
            latest is None or self._redis_state.stash(attempt, step, latest)
        ):
            self._fan_out(attempt, options, jobs, step + 1)

    def _fan_out(self, attempt: Attempt, options: Options, jobs: list[Job], step: int) -> None:
        # Every message of a chord carries a copy of its body, so the layout waits in the stash instead.
        shared = pack(attempt), pack(options)
        header = [
            self._app.signature(task_name("ocr"), (*shared, pack(batch)), **attempt.task_options())
            for batch in pipeline.batches(jobs, self._batch_size)
        ]
        body_options = attempt.task_options()
        body = self._app.signature(task_name("vote"), (*shared, step), **body_options)
        if header:
            chord(header, body, app=self._app).apply_async(task_id=body_options["task_id"])
        else:
            body.delay([])

    def _finish(
        self, attempt: Attempt, options: Options, layout: Layout, results: Sequence[JobResult]
    ) -> None:
        # An ended attempt's batches come back empty, and no page may be voted from part of its readings.
        if not self._redis_state.is_in_flight(attempt):
            return
        record = self._store.record_of(attempt.ticket)
        if record and not record.is_finished:
            options = with_words(self._local(attempt, options), self._store.usable_collection().words)
            page = pipeline.vote(layout, results, options)
            if self._store.save_result(record, page):
                metrics.count_page(page, max(0, now() - record.run) / 1e6)
        self._redis_state.tell(Note(ended=attempt.token))


def _register(app: Celery, queue: str, work: Callable[..., object]) -> None:
    def timed(*arguments: object) -> object:
        with metrics.STAGE_SECONDS.labels(queue).time():
            return work(*arguments)

    app.task(timed, name=task_name(queue), throws=(WarraqError,), shared=False, lazy=False)


@cache
def _checked(options: Options) -> Options:
    return pipeline.check(options)
