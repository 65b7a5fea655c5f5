import subprocess
import sys

import pytest

from warraq.common.ngram import open_model
from warraq.lm_build.ngram import build_model


@pytest.fixture
def make_model(tmp_path):
    def make(paragraphs, name="model.lm", **settings):
        build_model(paragraphs, tmp_path / name, **settings)
        return open_model(tmp_path / name)

    return make


@pytest.fixture
def warraq():
    def run(*arguments):
        return subprocess.run([sys.executable, "-m", "warraq", *arguments], capture_output=True, text=True)

    return run
