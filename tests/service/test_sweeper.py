"""The sweeper on a real Redis and store, with the test in the workers' place and in charge of the clock."""

import time

import pytest
import redis
from hypothesis import given
from hypothesis import strategies as st

from tests.service.support import add, page_of, scan
from warraq.common.store.records import Ticket
from warraq.workers.queues.app import make_app
from warraq.workers.queues.messages import Failure, Heartbeat, Note
from warraq.workers.queues.schedule import Schedule
from warraq.workers.queues.sweeper import Policy, Sweeper

PATIENCE = 20


class Bench:
    def __init__(self, intake, window):
        self.store, self.redis_state, self.window = intake.store, intake.redis_state, window
        self.redis, self.app = redis.Redis.from_url(intake.redis_state.url), make_app(intake.redis_state.url)
        self.now = time.monotonic()
        self.restart()

    def restart(self):
        self.sweeper = Sweeper(self.store, self.redis_state, self.app, Policy(3, PATIENCE, self.window))

    def pass_time(self, seconds=0):
        self.now += seconds
        self.sweeper.sweep(self.now)
        while self.sweeper.admit():
            pass
        return sorted(self.redis_state.in_flight(), key=lambda attempt: (attempt.ticket, attempt.page))

    def take_messages(self):
        self.redis.delete("segment", "segment:5")

    def read(self, attempt, tell=True):
        self.store.save_result(self.store.record_of(attempt.ticket), page_of(attempt.page))
        if tell:
            self.sweeper.hear(Note(ended=attempt.token))


@pytest.fixture
def bench(intake):
    return Bench(intake, window=2)


def test_only_a_window_of_pages_is_in_redis_and_a_short_document_gets_its_turn(bench):
    long = add(bench.store, 1, pages=30)
    first, second = bench.pass_time()
    assert bench.redis_state.depth("segment") == 2
    short = add(bench.store, 2)
    bench.pass_time(11)
    bench.read(first)
    bench.read(second)
    assert [(attempt.ticket.id, attempt.page) for attempt in bench.pass_time()] == [
        (long.id, 3),
        (short.id, 1),
    ]
    assert (bench.store.get(long.id).status, bench.store.get(long.id).progress.pages) == ("running", 2)


def test_an_urgent_document_passes_a_full_window(bench):
    add(bench.store, 1, pages=5)
    bench.pass_time()
    urgent = add(bench.store, 2, priority="high")
    bench.sweeper.hear(Note(changed=Ticket.of(urgent)))
    assert urgent.id in [attempt.ticket.id for attempt in bench.pass_time()]
    assert bench.redis.llen("segment") == 1


def test_a_page_that_waits_in_a_queue_or_is_held_is_never_taken_for_lost(bench):
    record = add(bench.store)
    in_flight = bench.pass_time()
    assert bench.pass_time(3600) == in_flight
    bench.take_messages()
    for _ in range(3):
        bench.redis_state.beat("slow", Heartbeat("segment", 1, frozenset([in_flight[0].token])))
        assert bench.pass_time(3600) == in_flight
    assert bench.store.get(record.id).attempts == {}


def test_a_lost_page_is_tried_three_times_and_does_not_sink_its_document(bench):
    record, tokens = add(bench.store, pages=2), set()
    bench.read(bench.pass_time()[0])
    for _ in range(20):
        bench.take_messages()
        tokens |= {attempt.token for attempt in bench.pass_time(PATIENCE + 1)}
    record = bench.store.get(record.id)
    assert (record.status, record.attempts, list(record.progress.failures)) == ("done", {2: 3}, [2])
    assert len(tokens) == 3
    assert "vanished" in record.progress.failures[2]
    assert bench.store.tickets() == []


def test_bad_input_fails_at_once(bench):
    record = add(bench.store)
    bench.sweeper.hear(Note(ended=bench.pass_time()[0].token, failure=Failure("input", "cut short")))
    assert (bench.store.get(record.id).status, bench.store.get(record.id).progress.failures) == (
        "failed",
        {1: "cut short"},
    )


def test_a_result_whose_worker_died_before_telling_is_found(bench):
    record = add(bench.store)
    bench.read(bench.pass_time()[0], tell=False)
    bench.take_messages()
    bench.pass_time()
    assert bench.pass_time(PATIENCE + 1) == []
    assert (bench.store.get(record.id).status, bench.store.get(record.id).attempts) == ("done", {})


def test_an_emptied_redis_costs_no_attempt(bench):
    record = add(bench.store)
    [old] = bench.pass_time()
    bench.redis.flushall()
    [new] = bench.pass_time()
    assert (new.page, bench.redis_state.depth("segment"), bench.store.get(record.id).attempts) == (1, 1, {})
    assert new.token != old.token


def test_a_new_sweeper_carries_on_without_reading_a_page_twice(bench):
    record = add(bench.store, pages=3)
    bench.read(bench.pass_time()[0])
    in_flight = bench.pass_time()
    bench.restart()
    assert bench.pass_time() == in_flight
    for attempt in in_flight * 2:
        bench.read(attempt)
    assert bench.pass_time() == []
    progress = bench.store.get(record.id).progress
    assert (progress.pages, progress.words, progress.confidence) == (3, 6, 0.5)


def test_deleting_a_document_ends_its_flights(bench):
    record = add(bench.store, pages=5)
    bench.pass_time()
    bench.sweeper.hear(Note(changed=Ticket.of(bench.store.delete(record.id))))
    assert bench.pass_time() == []


def test_a_damaged_record_does_not_hold_up_the_others(bench):
    damaged, sound = add(bench.store, 1), add(bench.store, 2)
    bench.store.blobs.write(f"documents/{damaged.id[:2]}/{damaged.id}.json", b"{")
    assert [attempt.ticket.id for attempt in bench.pass_time()] == [sound.id]


def test_one_sweeper_holds_the_lease(bench):
    assert [bench.redis_state.hold_lease(name) for name in "aba"] == [True, False, True]
    bench.redis_state.hold_lease("a", 0)
    assert bench.redis_state.hold_lease("b")


@given(st.lists(st.integers(1, 6), max_size=6), st.sets(st.integers(0, 30)))
def test_every_page_gets_one_turn_and_another_each_time_it_is_put_back(sizes, failing_turns):
    schedule, read, turn = Schedule(), [], 0
    schedule.match(Ticket(n, str(n), n, pages, "normal") for n, pages in enumerate(sizes))
    while found := schedule.next_page(["high", "normal"]):
        if turn in failing_turns:
            schedule.put_back(*found)
        else:
            read.append((found[0].ticket.run, found[1]))
        turn += 1
    assert sorted(read) == [(n, page + 1) for n, pages in enumerate(sizes) for page in range(pages)]


def test_one_senders_thousand_files_do_not_starve_anothers_page():
    schedule = Schedule()
    schedule.match(
        [
            *(Ticket(n, str(n), n, 1, "normal", "archive") for n in range(1000)),
            Ticket(1000, "", 0, 1, "normal", "desk"),
        ]
    )
    assert [schedule.next_page(["normal"])[0].ticket.sender for _ in range(3)] == [
        "archive",
        "desk",
        "archive",
    ]


def test_a_sender_is_the_name_given_or_else_the_address(http, intake):
    for shade, parameters in enumerate([{}, {}, {"sender": "مكتب ١"}]):
        http.post("/v1/documents", content=scan(shade), params=parameters).raise_for_status()
    first, second, third = intake.store.tickets()
    assert "" != first.sender == second.sender != third.sender
    assert intake.store.record_of(third).sender == "مكتب ١"
