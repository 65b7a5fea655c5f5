"""Rehearse docker-compose.yml without Docker: its very commands, each on a network host of its own.

    sudo .venv/bin/python -m ops.rehearsal

A real Prometheus finds the workers by DNS, with its configuration as shipped. A second OCR worker, which
cannot see the store, joins in mid-run. Everything happens in private network and mount namespaces that end
with this command. It needs Linux and Debian's iproute2, dnsmasq-base, prometheus and redis-server.
"""

import json
import math
import os
import re
import secrets
import shlex
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import httpx
import yaml

from ops.harness import OPS, Process, as_file, small_pages, wait_for
from warraq.common.resources import cache_folder

NETWORK = "10.231.0"
PAGES_EACH = 2
IMAGE_WORKDIRS = {"redis": "/data", "prometheus": "/prometheus"}


def shell(script: str) -> None:
    subprocess.run(["sh", "-ec", script], check=True)


def load_compose(variables: dict[str, str]) -> Any:
    text = (OPS.parent / "docker-compose.yml").read_text()
    filled = re.sub(r"\$\{(\w+)(?::-([^}]*)|:\?[^}]*)?\}", lambda m: variables.get(m[1]) or m[2], text)
    return yaml.safe_load(filled)


class Stack:
    """What Compose would provide: a bridge, DNS by service name, volumes and a secret."""

    def __init__(self, folder: Path, exits: ExitStack) -> None:
        self._folder, self._exits, self._hosts = folder, exits, 1
        self.token = secrets.token_hex(24)
        passwords = {name: secrets.token_hex(24) for name in ("REDIS_PASSWORD", "GRAFANA_PASSWORD")}
        self._services = load_compose({"WARRAQ_TOKEN": self.token, "WARRAQ_JOBS": "1", **passwords})[
            "services"
        ]
        image = re.search(r"^ENV PATH=\S+ (.*)", (OPS / "Dockerfile").read_text(), re.MULTILINE)
        self._image_variables = image[1].split() if image else []
        (folder / "hosts").touch()
        (folder / "resolv.conf").write_text(f"nameserver {NETWORK}.1\n")
        shell(f"""
            mkdir -p /run/netns /run/secrets
            mount -t tmpfs none /run/netns; mount -t tmpfs none /run/secrets
            mount --bind {folder}/resolv.conf /etc/resolv.conf
            ip link set lo up; ip link add stack type bridge
            ip address add {NETWORK}.1/24 dev stack; ip link set stack up
        """)
        Path("/run/secrets/token").write_text(self.token)
        dns = ["dnsmasq", "--no-daemon", "--conf-file", "--no-resolv", "--no-hosts", "--local=/#/", "-H"]
        self._dns = exits.enter_context(Process([*dns, folder / "hosts"], folder / "dns.log"))

    def up(self, name: str) -> str:
        """Start one more container of a service, and give its address."""
        self._hosts += 1
        service, host, address = self._services[name], f"host{self._hosts}", f"{NETWORK}.{self._hosts}"
        shell(f"""
            ip netns add {host}; ip link add {host} type veth peer name eth0 netns {host}
            ip link set {host} master stack up
            ip -n {host} address add {address}/24 dev eth0
            ip -n {host} link set eth0 up; ip -n {host} link set lo up
        """)
        with (self._folder / "hosts").open("a") as hosts:
            hosts.write(f"{address} {name}\n")
        self._dns.process.send_signal(signal.SIGHUP)
        variables = [
            f"PATH={Path(sys.executable).parent}:{os.environ['PATH']}",
            f"WARRAQ_CACHE={cache_folder()}",
            *self._image_variables,
            *(f"{key}={value}" for key, value in service.get("environment", {}).items()),
        ]
        entry_point = [name] if name == "prometheus" else []
        command = shlex.join(["env", "-i", *variables, *entry_point, *service["command"]])
        script = f"{self._mounts(name)}; exec {command}"
        self._exits.enter_context(
            Process(["ip", "netns", "exec", host, "sh", "-ec", script], self._folder / f"{name}-{host}.log")
        )
        return address

    def _mounts(self, name: str) -> str:
        """A container sees only its own volumes: the folder that holds them all is covered afterwards."""
        volumes, steps = self._folder / "volumes", ["mount -t tmpfs none /srv", "cd /srv"]
        for volume in self._services[name].get("volumes", []):
            source, target = volume.split(":")[:2]
            path = OPS.parent / source if source.startswith(".") else volumes / source
            path.mkdir(parents=True, exist_ok=True)
            is_workdir = target == IMAGE_WORKDIRS.get(name)
            steps.append(f"cd {path}" if is_workdir else f"mkdir -p {target}; mount --bind {path} {target}")
        return "; ".join([*steps, *([] if name in IMAGE_WORKDIRS else [f"mount -t tmpfs none {volumes}"])])


def answer(client: httpx.Client, path: str, **parameters: str) -> Any:
    """None until the server is up and says yes."""
    with suppress(httpx.HTTPError):
        return client.get(path, params=parameters).raise_for_status().json()
    return None


def rehearse(stack: Stack) -> list[str]:
    stack.up("redis")
    headers = {"Authorization": f"Bearer {stack.token}"}
    api = httpx.Client(
        base_url=f"http://{stack.up('api')}:8420", headers=headers, timeout=60, trust_env=False
    )
    for worker in ("segment", "vote", "ocr"):
        stack.up(worker)
    prometheus = httpx.Client(base_url=f"http://{stack.up('prometheus')}:9090", timeout=60, trust_env=False)

    def values(query: str) -> list[float]:
        found = answer(prometheus, "/api/v1/query", query=query.replace("$__rate_interval", "10m"))
        return [float(series["value"][1]) for series in found["data"]["result"]] if found else []

    wait_for(lambda: answer(api, "/readyz"), "the service")
    wait_for(lambda: values("up") == [1] * 4, "Prometheus to scrape four containers")
    pages, sent = small_pages(1000), 0

    def listing() -> Any:
        return answer(api, "/v1/documents", limit="500")["documents"]

    def keep_busy() -> int:
        nonlocal sent
        if sum(document["finished"] is None for document in listing()) < 3:
            api.post("/v1/documents", content=as_file(*pages[sent : sent + PAGES_EACH])).raise_for_status()
            sent += PAGES_EACH
        return sent

    wait_for(lambda: keep_busy() > 4 * PAGES_EACH, "the first documents")
    its_jobs = f'sum(warraq_jobs_total{{instance="{stack.up("ocr")}:9420"}})'
    wait_for(lambda: keep_busy() and sum(values(its_jobs)), "the second OCR worker to take work", 600)
    wait_for(lambda: all(document["status"] == "done" for document in listing()), "the documents")
    expected = {
        'sum(warraq_submissions_total{outcome="accepted"})': sent // PAGES_EACH,
        'sum(warraq_documents_total{status="done"})': sent // PAGES_EACH,
        "sum(warraq_pages_total)": sent,
        "sum(warraq_words_total)": sum(document["words"] for document in listing()),
        'count(up{service="ocr"} == 1)': 2,
    }
    with suppress(TimeoutError):
        wait_for(lambda: all(values(query) == [value] for query, value in expected.items()), "a scrape", 40)
    for query, value in expected.items():
        print(f"{query} = {values(query)}, expected {value}")
    print(f"the OCR worker that joined did {values(its_jobs)} of {values('sum(warraq_jobs_total)')} jobs")
    panels = json.loads((OPS / "grafana" / "dashboards" / "warraq.json").read_text())["panels"]
    queries = [target["expr"] for panel in panels for target in panel["targets"]]
    empty = [query for query in queries if all(map(math.isnan, values(query)))]
    print(f"{len(queries) - len(empty)} of {len(queries)} dashboard queries return data")
    return [*(query for query, value in expected.items() if values(query) != [value]), *empty]


def main() -> None:
    if sys.argv[1:] != ["inside"]:
        os.execvp("unshare", ["unshare", "--net", "--mount", sys.executable, "-m", "ops.rehearsal", "inside"])
    with tempfile.TemporaryDirectory() as folder, ExitStack() as exits:
        try:
            problems = rehearse(Stack(Path(folder), exits))
        except TimeoutError:
            for log in sorted(Path(folder).glob("*.log")):
                print(f"{log.name}:", *log.read_text().splitlines()[-8:], sep="\n  ")
            raise
    print(f"{len(problems)} problems", *problems, sep="\n")
    sys.exit(bool(problems))


if __name__ == "__main__":
    main()
