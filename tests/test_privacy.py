"""Reading a page connects to nothing and leaves no device id.

Each program runs in a new network namespace, which has no route at all. Whatever it tries to send, a
look-up of a name included, fails there and is counted by the kernel. ONNX Runtime waits some seconds
before it sends, so in a short run its telemetry shows by the id and the queue of events that it stores.
"""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml

from ops.specimens import Specimen
from warraq.common.resources import cache_folder

TEXT = "هذه الصفحة لا تغادر هذا الجهاز"
ISOLATED = ["unshare", "--map-root-user", "--net"]
THEN_COUNTERS = ["sh", "-c", '"$@" && cat /proc/net/snmp /proc/net/snmp6* > counters', "sh"]
PROGRAMS = {
    "command": ["-m", "warraq", "ocr", "page.png"],
    "library": ["-c", "import warraq; print(warraq.ocr('page.png').text)"],
    # A worker starts from its own modules, and passes through neither the command nor the library.
    "worker": [
        "-c",
        "import pathlib; from warraq.workers.queues import tasks, worker; from warraq.workers import local;"
        "page = local.InputFile(pathlib.Path('page.png'), 'page.png');"
        "print(local.read_page(local.PageTask(page, 1, local.Options())).text)",
    ],
}


@dataclass
class Traces:
    output: str
    attempts: int
    files: list[str]


@pytest.fixture
def isolated(tmp_path):
    if not shutil.which("unshare") or subprocess.run([*ISOLATED, "true"], capture_output=True).returncode:
        pytest.skip("this system does not let a user make a network namespace")
    (home := tmp_path / "home").mkdir()
    Specimen.of_lines([TEXT]).image.save(tmp_path / "page.png")
    # Nothing else is inherited, since this process has already turned the telemetry off for its children.
    environment = {
        "PATH": os.environ["PATH"],
        "HOME": str(home),
        "TMPDIR": str(home),
        "PYTHONUTF8": "1",
        "WARRAQ_CACHE": str(cache_folder()),
    }

    def run(arguments, **variables):
        command = [*ISOLATED, *THEN_COUNTERS, sys.executable, *arguments]
        ended = subprocess.run(command, cwd=tmp_path, env=environment | variables, capture_output=True)
        assert ended.returncode == 0, ended.stderr.decode()
        files = [str(path.relative_to(home)) for path in home.rglob("*") if path.is_file()]
        return Traces(ended.stdout.decode().strip(), unroutable((tmp_path / "counters").read_text()), files)

    return run


def unroutable(counters):
    """IPv4 has a row of names over a row of values, and IPv6 a row for each counter."""
    rows = [row.split() for row in counters.splitlines()]
    names, values = (row for row in rows if row[0] == "Ip:")
    return int(values[names.index("OutNoRoutes")]) + sum(int(r[1]) for r in rows if r[0] == "Ip6OutNoRoutes")


@pytest.mark.parametrize("program", PROGRAMS)
def test_reading_a_page_tries_no_connection_and_leaves_no_file(program, isolated):
    assert isolated(PROGRAMS[program]) == Traces(TEXT, attempts=0, files=[])


def test_an_inherited_variable_does_not_turn_the_telemetry_on(isolated):
    assert isolated(PROGRAMS["library"], ORT_DISABLE_TELEMETRY="0") == Traces(TEXT, attempts=0, files=[])


def test_the_check_sees_an_attempt_and_a_file(isolated):
    """The address is the namespace's own loopback, which is down."""
    program = (
        "import pathlib, socket; socket.socket().connect_ex(('127.0.0.1', 9));"
        "(pathlib.Path.home() / 'id').touch()"
    )
    assert isolated(["-c", program]) == Traces("", attempts=1, files=["id"])


def test_grafana_reports_nothing_and_fetches_nothing():
    compose = yaml.safe_load((Path(__file__).parent.parent / "docker-compose.yml").read_text())
    settings = compose["services"]["grafana"]["environment"]
    off = ("REPORTING_ENABLED", "CHECK_FOR_UPDATES", "CHECK_FOR_PLUGIN_UPDATES")
    assert {settings[f"GF_ANALYTICS_{name}"] for name in off} == {"false"}
    assert settings["GF_PLUGINS_PREINSTALL_DISABLED"] == "true"
