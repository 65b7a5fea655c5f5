"""How fast /readyz, /metrics and the listing answer while a crowd downloads a book.

    python -m ops.crowd [--clients 50] [--pages 40] [--format docx]

The book repeats the sample page and its reading. A real API serves it, with as many other documents as fill
the listing. The drill fails if any answer takes over a second.
"""

import statistics
import tempfile
import time
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import click
import httpx
from PIL import Image

import warraq
from ops.harness import SAMPLE, Service, as_file
from warraq.common.document import Page
from warraq.common.formats import FORMATS
from warraq.common.options import Options
from warraq.common.store.documents import Store, now
from warraq.common.store.records import Ticket, document_id

PROBES = ("/readyz", "/metrics", "/v1/documents")
SLOWEST_SECONDS, PAUSE = 1.0, 0.1
LISTED = 50


def add_book(store: Store, content: bytes, page: Page, pages: int, name: str) -> str:
    with store.blobs.spool() as spooled:
        spooled.write_bytes(content)
        document = document_id(spooled, Options(), {"name": name})
        record, _ = store.add(document, spooled, name=name, pages=pages, options=Options(), priority="normal")
    for number in record.numbers:
        store.save_result(record, replace(page, number=number))
    store.amend(record, lambda old: replace(old, status="done", finished=now()))
    store.discard(Ticket.of(record))
    return document


def probe(http: httpx.Client, path: str, crowd: list[Future[httpx.Response]]) -> list[float]:
    """The seconds that each answer took, for as long as the crowd downloads."""
    seconds: list[float] = []
    while not seconds or not all(download.done() for download in crowd):
        answer = http.get(path)
        if path != "/readyz":  # That is 503 here, for want of workers.
            answer.raise_for_status()
        seconds.append(answer.elapsed.total_seconds())
        time.sleep(PAUSE)
    return seconds


@click.command(help=__doc__)
@click.option("--clients", default=50, type=click.IntRange(1), show_default=True)
@click.option("--pages", default=40, type=click.IntRange(1), show_default=True)
@click.option("--format", default="docx", type=click.Choice(list(FORMATS)), show_default=True)
def main(clients: int, pages: int, format: str) -> None:
    image, [page] = Image.open(SAMPLE).convert("L"), warraq.ocr(SAMPLE, Options(profile="fast")).pages
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder, "data", "store"))
        for number in range(LISTED):
            add_book(store, SAMPLE.read_bytes(), page, 1, f"{number}.png")
        book = add_book(store, as_file(*[image] * pages), page, pages, "book.tif")
        with (
            Service(Path(folder), "--only", "redis,api") as service,
            httpx.Client(timeout=None, limits=httpx.Limits(max_connections=None), trust_env=False) as client,
            ThreadPoolExecutor(clients + len(PROBES)) as threads,
        ):
            http = service.wait_until_ready("sweeper", "segment", "ocr", "vote").http
            url, started = (
                http.base_url.join(f"/v1/documents/{book}/result?format={format}"),
                time.monotonic(),
            )
            crowd = [threads.submit(client.get, url) for _ in range(clients)]
            probes = {path: threads.submit(probe, http, path, crowd) for path in PROBES}
            files = {download.result().raise_for_status().content for download in crowd}
            print(f"{clients} downloads of {pages} pages as {format}: {time.monotonic() - started:.1f} s")
            times = {path: probing.result() for path, probing in probes.items()}
    for path, own in times.items():
        print(
            f"{path:14} {len(own):4} answers, median {statistics.median(own):.3f} s, slowest {max(own):.3f} s"
        )
    if len(files) > 1:
        raise click.ClickException("the downloads differ")
    if max(map(max, times.values())) > SLOWEST_SECONDS:
        raise click.ClickException(f"an answer took over {SLOWEST_SECONDS:g} s")


if __name__ == "__main__":
    main()
