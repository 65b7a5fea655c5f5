import sys

import click
import pytest

from ops import benchmark
from ops.pages import transcribed_scans
from ops.steps import FLOOR, step_times
from ops.usage import measure

SPEND = "import time; held = b'x' * 200_000_000\nwhile time.process_time() < 0.5: pass\ntime.sleep(1)"


@pytest.mark.skipif(sys.platform != "linux", reason="memory is read from /proc")
def test_usage_includes_grandchildren():
    usage = measure(
        [[sys.executable, "-c", f"import subprocess, sys; subprocess.run([sys.executable, '-c', {SPEND!r}])"]]
    )
    assert usage.cpu_seconds >= 0.45
    assert usage.total_mb >= usage.process_mb >= 200


def test_a_failed_command_is_not_a_result():
    with pytest.raises(click.ClickException, match="broken"):
        measure([[sys.executable, "-c", "raise SystemExit('broken')"]])


def test_both_engines_are_scored_on_the_same_page(sample_page, tmp_path):
    rows = benchmark.side_by_side(transcribed_scans(sample_page.parent), ["fast"], 1, tmp_path)
    assert all(row["wer"] < 50 and row["cpu_seconds"] > 0 for row in rows.values())
    report = {"machine": "", "folders": {"sample": rows}, "start_seconds": {}, "look_up_microseconds": {}}
    report["page_milliseconds"] = {"sample": (steps := step_times([sample_page]))}
    report["export_seconds"] = {"tif": {40: {"docx": 2.0, "html": 1.0}}}
    report["flow"] = {1000: {"compose": (2.5, 120.0)}}
    assert "| 1000 | 2.50 (120) |" in benchmark.as_markdown(report)
    assert "| tif | 40 | 2.00 (50.0) | 1.00 (25.0) |" in benchmark.as_markdown(report)
    assert 0 < steps[FLOOR] < steps["all"]
    (line,) = (line for line in benchmark.as_markdown(report) if line.startswith("| fast"))
    assert f"({rows['fast']['cpu_seconds'] / rows['tesseract']['cpu_seconds']:.2f})" in line
