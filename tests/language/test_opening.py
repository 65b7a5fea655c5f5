import os
import shutil
import subprocess
import sys

import pytest

from warraq.common.errors import ModelError
from warraq.common.ngram import database, open_model, packed
from warraq.lm_build.ngram import build_model

CORPUS = ["ذهب أحمد إلى السوق", "ذهب أحمد إلى البيت"]
COUNT = """
import sys
from warraq.common.ngram import open_model
model = open_model(sys.argv[1])
print(model.count("ذهب", "احمد", "الي"), model.spelling("احمد"), model.path.stat().st_ino)
"""


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("WARRAQ_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def packed_model(tmp_path):
    build_model(CORPUS, tmp_path / "packed.lm", packed=True)
    return tmp_path / "packed.lm"


def start_reader(path):
    return subprocess.Popen([sys.executable, "-c", COUNT, path], stdout=subprocess.PIPE, text=True)


def test_racing_processes_share_one_unpacked_file(packed_model, cache):
    answers = {reader.communicate()[0] for reader in [start_reader(packed_model) for _ in range(3)]}
    (unpacked,) = cache.rglob("*.lmdb")
    assert answers == {f"2 أحمد {unpacked.stat().st_ino}\n"}


def test_a_damaged_cache_is_unpacked_again(packed_model, cache):
    start_reader(packed_model).communicate()
    (unpacked,) = cache.rglob("*.lmdb")
    os.truncate(unpacked, unpacked.stat().st_size // 2)
    abandoned = unpacked.with_name(".killed.part")
    abandoned.touch()
    assert open_model(packed_model).count("ذهب") == 2
    assert not abandoned.exists()


def test_an_unwritable_cache_names_the_setting(packed_model, cache):
    cache.touch()
    with pytest.raises(ModelError, match=r"cannot unpack .* set WARRAQ_CACHE"):
        open_model(packed_model)


def test_a_model_is_opened_once_until_it_is_built_again(make_model):
    first = make_model(CORPUS)
    os.utime(first.path, (1, 1))
    assert open_model(str(first.path)) is first
    assert make_model(["نص آخر"]).count("ذهب") == 0
    assert first.count("ذهب") == 2


def test_an_open_model_survives_a_fork(make_model):
    script = f"""{COUNT}
import os
if os.fork():
    os.wait()
print(model.count("السوق"), open_model(sys.argv[1]).count("البيت"))
"""
    result = subprocess.run(
        [sys.executable, "-u", "-c", script, make_model(CORPUS).path], capture_output=True
    )
    assert result.stdout.splitlines()[1:] == [b"1 1", b"1 1"]


@pytest.mark.parametrize("is_packed", [False, True])
def test_a_later_format_is_refused(make_model, monkeypatch, tmp_path, is_packed):
    with monkeypatch.context() as later:
        later.setattr(packed if is_packed else database, "FORMAT", 2)
        build_model(CORPUS, tmp_path / "later.lm", packed=is_packed)
    with pytest.raises(ModelError, match="upgrade Warraq"):
        open_model(tmp_path / "later.lm")


def test_what_is_not_a_whole_model_is_refused(make_model, packed_model, sample_page, tmp_path):
    cut = shutil.copyfile(make_model(CORPUS).path, tmp_path / "cut.lm")
    for path in (cut, packed_model):
        os.truncate(path, path.stat().st_size // 2)
    (tmp_path / "empty.lm").touch()
    for path in (cut, packed_model, sample_page, tmp_path, tmp_path / "empty.lm", tmp_path / "absent.lm"):
        with pytest.raises(ModelError, match=path.name):
            open_model(path)
