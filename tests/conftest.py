from pathlib import Path

import pytest
from hypothesis import settings

from warraq.common.threads import keep_to_one_thread

keep_to_one_thread()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

SAMPLE = Path(__file__).parent.parent / "docs" / "sample"


@pytest.fixture(scope="session")
def sample_page():
    return SAMPLE / "page.png"


@pytest.fixture(scope="session")
def sample_text():
    return (SAMPLE / "page.gt.txt").read_text("utf-8")
