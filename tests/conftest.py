import os
from pathlib import Path

import pytest
from hypothesis import settings

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):
    os.environ.setdefault(variable, "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

SAMPLE = Path(__file__).parent.parent / "docs" / "sample"


@pytest.fixture(scope="session")
def sample_page():
    return SAMPLE / "page.png"


@pytest.fixture(scope="session")
def sample_text():
    return (SAMPLE / "page.gt.txt").read_text("utf-8")
