import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from ops.harness import OPS
from ops.rehearsal import load_compose
from warraq.cli import cli
from warraq.workers.queues.messages import QUEUES
from warraq.workers.queues.redis_state import lists_of

BIN = Path(sys.executable).parent
COMPOSE = OPS.parent / "docker-compose.yml"


@pytest.mark.parametrize(
    "command",
    [
        ["promtool", "test", "rules", OPS / "prometheus/alerts_test.yml"],
        ["promtool", "check", "config", "--syntax-only", OPS / "prometheus/prometheus.yml"],
        [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec", COMPOSE],
        [BIN / "hadolint", OPS / "Dockerfile"],
        [BIN / "kubernetes-validate", "--strict", OPS / "kubernetes/warraq.yaml"],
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


def test_the_systemd_units_are_sound(tmp_path):
    for unit in (OPS / "systemd").glob("*.service"):
        text = unit.read_text().replace("/opt/warraq/bin", str(BIN))
        (tmp_path / unit.name).write_text(text)
        [line] = re.findall(r"^ExecStart=\S+ (.*)", text, re.MULTILINE)
        command, *flags = line.replace("%i", "ocr").split()
        cli.get_command(None, command).make_context(command, flags)
    command = [
        "systemd-analyze",
        "verify",
        tmp_path / "warraq.service",
        tmp_path / "warraq-worker@ocr.service",
    ]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert (ended.returncode, "warraq" in ended.stdout + ended.stderr) == (0, False), ended.stderr


def test_kubernetes_runs_commands_that_parse_and_scales_on_the_queues_own_lists():
    found = [
        one for path in (OPS / "kubernetes").glob("*.yaml") for one in yaml.safe_load_all(path.read_text())
    ]
    deployments = {one["metadata"]["name"]: one for one in found if one["kind"] == "Deployment"}
    scalers = [one["spec"] for one in found if one["kind"] == "ScaledObject"]
    assert len(scalers) == len(QUEUES)
    for scaler in scalers:
        [container] = deployments[scaler["scaleTargetRef"]["name"]]["spec"]["template"]["spec"]["containers"]
        _, command, *flags = container["args"]
        given = cli.get_command(None, command).make_context(command, flags).params
        assert [trigger["metadata"]["listName"] for trigger in scaler["triggers"]] == lists_of(given["queue"])
        assert container["livenessProbe"]["httpGet"]["port"] == given["metrics_port"]
