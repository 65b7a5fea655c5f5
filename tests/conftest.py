import atexit
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings

from warraq.common.resources import font_folders
from warraq.common.threads import keep_to_one_thread

keep_to_one_thread()
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

SAMPLE = Path(__file__).parent.parent / "docs" / "sample"
FONTS = {
    *("Amiri-Regular.ttf", "Amiri-Bold.ttf", "KacstBook.ttf", "KacstOffice.ttf"),
    *(
        "DejaVuSans.ttf",
        "DejaVuSans-Bold.ttf",
        "DejaVuSerif.ttf",
        "NotoSans-Regular.ttf",
        "NotoSerif-Regular.ttf",
    ),
    *("NotoNaskhArabic-Regular.ttf", "NotoNaskhArabic-Bold.ttf", "NotoSansArabic-Regular.ttf"),
}


def keep_to_the_tests_own_fonts():
    """Rendering draws its faces at random, so any other installed font would change what the tests see."""
    folder = Path(tempfile.mkdtemp(prefix="warraq-fonts-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    for path in (path for known in font_folders() for path in sorted(known.rglob("*.ttf"))):
        if path.name in FONTS and not (folder / path.name).exists():
            (folder / path.name).symlink_to(path)
    os.environ["WARRAQ_FONTS"] = str(folder)


keep_to_the_tests_own_fonts()


@pytest.fixture(autouse=True)
def training_on_one_thread(monkeypatch):
    """The other test process has the second core, and PyTorch's threads spin while they wait for one."""
    monkeypatch.setattr("warraq.lm_build.learning._MOST_THREADS", 1)


def pytest_make_parametrize_id(val, argname):
    """A file's bytes may hold the time, and the test processes must agree on every name."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session")
def sample_page():
    return SAMPLE / "page.png"


@pytest.fixture(scope="session")
def sample_text():
    return (SAMPLE / "page.gt.txt").read_text("utf-8")
