"""second-store/ was written by the second release, as it stopped in mid-training with a webhook call owed."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from warraq.common.store import keys
from warraq.common.store.documents import Store
from warraq.common.store.records import Delivery
from warraq.review.training import last_training
from warraq.service.status import DocumentStatus, PageFailure, UnreadPlaces


@pytest.fixture
def store(tmp_path):
    return Store(shutil.copytree(Path(__file__).parent / "second-store", tmp_path / "store"))


def test_a_record_opens_whole_and_can_be_renewed(store):
    [(_, record)] = store.newest()
    status = DocumentStatus.of(record)
    assert (status.failures, status.unread) == ((PageFailure(2, "torn"),), (UnreadPlaces(1, 1),))
    assert (status.page_warnings, store.result(record, 1).decoded().text.split()) == ((), ["كتاب", "قديم"])
    renewed = store.renew(record.id)
    assert (renewed.resent > 0, replace(renewed, resent=0)) == (True, record)
    assert store.read(keys.of_delivery(renewed), Delivery) == Delivery()


def test_a_training_run_that_had_no_lock_is_told_by_its_silence(store, tmp_path):
    run = last_training(store, tmp_path)
    assert (run.state, run.step, run.steps) == ("failed", 3, 100)
