import pytest

from warraq.lm_build.ngram import build_model

ENGLISH = ["she wore a swim cap for long hair"] * 3 + ["the cop stopped the car"] * 9
ARABIC = (
    ["ذهب الولد إلى المدرسة في الصباح"] * 3
    + ["شرب الطفل الحليب ثم نام"] * 2
    + ["هذا البلد كبير"] * 9
    + ["زار الوزير الحبيب بورقيبة"] * 5
)


def _model(tmp_path_factory, paragraphs):
    path = tmp_path_factory.mktemp("lm") / "small.lm"
    build_model(paragraphs, path)
    return str(path)


@pytest.fixture(scope="package")
def english_lm(tmp_path_factory):
    return _model(tmp_path_factory, ENGLISH)


@pytest.fixture(scope="package")
def small_lm(tmp_path_factory):
    return _model(tmp_path_factory, ARABIC)
