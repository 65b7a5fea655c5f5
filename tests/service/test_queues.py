"""Real workers, a process for each queue, against the local run."""

import json
import subprocess
from contextlib import ExitStack

import httpx
import redis
from PIL import Image

from ops.harness import WARRAQ, Process, as_file, metric_in, small_pages, unused_port, wait_for
from warraq.service.client import Client


def test_three_workers_give_the_document_of_the_local_run(tmp_path, redis_url):
    (scan := tmp_path / "سجل.tif").write_bytes(as_file(*small_pages(2), Image.new("L", (600, 200), 255)))
    places, port = ["--data", tmp_path / "data", "--redis", redis_url], unused_port()
    workers = {
        "segment": [*places, "--batch-size", 1],
        "ocr": ["--data", tmp_path / "nothing", "--redis", redis_url, "--metrics-port", port],
        "vote": [*places, "--batch-size", 1],
    }
    with ExitStack() as exits:
        for queue, flags in workers.items():
            command = [*WARRAQ, "worker", "--queue", queue, "--jobs", 1, *flags]
            exits.enter_context(Process(command, tmp_path / f"{queue}.log"))
        for command in (["submit", "--wait", *places], ["ocr", "--jobs", "1"]):
            output = ["-o", tmp_path / command[0], "-f", "json", "--profile", "accurate"]
            subprocess.run([*WARRAQ, *command, scan, *output], check=True, timeout=300)
        queued, local = (
            json.loads((tmp_path / name / "سجل.json").read_bytes()) for name in ("submit", "ocr")
        )
        assert queued == local
        assert [bool(page["blocks"]) for page in local["pages"]] == [True, True, False]

        scrape = httpx.get(f"http://127.0.0.1:{port}/metrics", trust_env=False).text
        messages = metric_in(scrape, "warraq_stage_seconds_count", stage="ocr")
        assert messages == metric_in(scrape, "warraq_jobs_total", outcome="read") > 4
        assert not (tmp_path / "nothing").exists()

        client = Client(tmp_path / "data", redis=redis_url)
        whole = as_file(small_pages(1)[0])
        [page] = client.wait(client.submit(whole, model=tmp_path / "absent.onnx"), timeout=300).pages
        assert "absent.onnx" in page.error

        chosen = client.submit(scan, pages="2-", profile="fast")
        assert [page.number for page in client.wait(chosen, timeout=300).pages] == [2, 3]
        assert (client.status(chosen).pages, client.status(chosen).page_numbers) == (2, (2, 3))

        server = redis.Redis.from_url(redis_url)
        wait_for(
            lambda: not server.keys("warraq:stash:*") + server.keys("warraq:flights"), "Redis to be clear"
        )
        assert server.pubsub_channels() == []
