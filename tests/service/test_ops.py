import subprocess
import sys

import pytest
import yaml

from ops.harness import OPS
from ops.rehearsal import load_compose
from warraq.cli import cli

COMPOSE = OPS.parent / "docker-compose.yml"


@pytest.mark.parametrize(
    "command",
    [
        ["promtool", "test", "rules", OPS / "prometheus/alerts_test.yml"],
        ["promtool", "check", "config", "--syntax-only", OPS / "prometheus/prometheus.yml"],
        [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE],
    ],
)
def test_the_files_pass_their_own_tools(command):
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr


def test_every_alert_is_seen_to_fire():
    [group] = yaml.safe_load((OPS / "prometheus/alerts.yml").read_text())["groups"]
    tests = yaml.safe_load((OPS / "prometheus/alerts_test.yml").read_text())["tests"]
    fired = {
        case["alertname"] for test in tests for case in test.get("alert_rule_test", []) if case["exp_alerts"]
    }
    assert fired == {rule["alert"] for rule in group["rules"]}


def test_the_compose_commands_parse_and_ocr_can_scale():
    services = load_compose(dict.fromkeys(("WARRAQ_TOKEN", "REDIS_PASSWORD", "GRAFANA_PASSWORD"), "x"))[
        "services"
    ]
    for name in ("api", "segment", "ocr", "vote"):
        _, command, *flags = services[name]["command"]
        assert cli.get_command(None, command).make_context(command, flags).params.get("queue", "api") == name
    assert not services["ocr"].keys() & {"ports", "container_name", "volumes"}
