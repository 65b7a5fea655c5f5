import numpy as np

from warraq.common.stages import Glyph, JobResult, Layout, LineImage
from warraq.workers.recognition.selection import select


def run(seen):
    """Select on five lines in each of two sizes, of which the second reads as `seen(version)` says."""
    lines = tuple(
        LineImage(np.zeros((1, 1), np.uint8), (0, 1), (size, 0, 0, 0, size, 0))
        for size in [30] * 5 + [18] * 5
    )
    layout = Layout(1, 1, 1, None, 0, 0, (), lines)
    read, wanted = {}, [(line, "plain") for line in range(10)]
    while wanted:
        for line, version in wanted:
            letters, confidence = seen(version) if line >= 5 else (10, 0.99)
            read[line, version] = JobResult(
                line, (0, 1), "warraq", version, (Glyph("ب", 0, confidence),) * letters
            )
        selection = select(layout, read)
        wanted = selection.wanted
    return selection.versions, read


def test_a_clean_page_is_read_once():
    versions, read = run(lambda version: (10, 0.95))
    assert set(versions.values()) == {"plain"}
    assert len(read) == 10


def test_each_stage_builds_on_the_best_so_far_and_spares_clean_blocks():
    gains = {"larger": 0.6, "larger+sauvola": 0.9}
    versions, read = run(lambda version: (10, gains.get(version, 0.4)))
    assert [versions[line] for line in (0, 5, 9)] == ["plain", "larger+sauvola", "larger+sauvola"]
    assert {version for line, version in read if line < 5} == {"plain"}
    assert not any("denoised" in version for _, version in read)


def test_a_version_cannot_win_by_reading_less():
    versions, _ = run(lambda version: (10, 0.5) if version == "plain" else (2, 1.0))
    assert versions[5] == "plain"
