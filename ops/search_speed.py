"""How fast GET /v1/search answers on a large collection of made-up documents.

    python -m ops.search_speed [--pages 100000]

Words are drawn as often as the language model has seen them. The pages go straight into the index, and a
real API then serves it.
"""

import random
import statistics
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate
from pathlib import Path

import click
from tqdm import tqdm

from ops.harness import Service, wait_for
from warraq.common.ngram import open_model
from warraq.common.options import Options
from warraq.common.store.documents import Store, now
from warraq.common.store.records import Ticket
from warraq.service.search.index import Index, IndexedPage
from warraq.service.search.indexer import stamp_of
from warraq.service.search.matching import PageWords

VOCABULARY, WORDS_ON_A_PAGE, PAGES_IN_A_DOCUMENT = 200_000, 250, 100
DOUBTED = 0.03
QUERIES = 150


def made_up_pages(chance: random.Random) -> Iterator[PageWords]:
    model = open_model()
    words = [word for word in model.frequent(VOCABULARY) if word.isalpha()]
    weights = list(accumulate(map(model.count, words)))
    boxes = [
        (n % 12 * 150, n // 12 * 80, n % 12 * 150 + 130, n // 12 * 80 + 60) for n in range(WORDS_ON_A_PAGE)
    ]
    while True:
        doubted = chance.sample(range(WORDS_ON_A_PAGE), round(DOUBTED * WORDS_ON_A_PAGE))
        texts = chance.choices(words, cum_weights=weights, k=WORDS_ON_A_PAGE)
        yield PageWords(texts, boxes, {at: [chance.choice(words)] for at in doubted})


def fill(store: Store, index: Index, documents: int, chance: random.Random) -> list[tuple[str, list[str]]]:
    """Gives each document's id, with the words of one of its pages."""
    pages, samples = made_up_pages(chance), []
    index.create()
    for _ in tqdm(range(documents), "indexing", disable=None):
        with store.blobs.spool() as spooled:
            record, _ = store.add(
                chance.randbytes(16).hex(),
                spooled,
                name="made-up",
                pages=PAGES_IN_A_DOCUMENT,
                options=Options(),
                priority="normal",
            )
        record = store.amend(record, lambda old: replace(old, status="done", finished=now())) or record
        store.discard(Ticket.of(record))
        own = [IndexedPage(number, 0, next(pages)) for number in record.numbers]
        index.put(record.id, record.name, own, stamp_of(record))
        samples.append((record.id, own[0].words.texts))
    return samples


def queries(texts: list[str], chance: random.Random) -> dict[str, str]:
    at = chance.randrange(len(texts) - 4)
    return {
        "a word": texts[at],
        "three words": " ".join(chance.sample(texts, 3)),
        "a phrase of two": '"{} {}"'.format(*texts[at:]),
        "a phrase of four": '"{} {} {} {}"'.format(*texts[at:]),
        "a word that is nowhere": texts[at] + "ظظ",
    }


@click.command(help=__doc__)
@click.option("--pages", default=100_000, type=click.IntRange(PAGES_IN_A_DOCUMENT), show_default=True)
def main(pages: int) -> None:
    chance = random.Random(0)
    with tempfile.TemporaryDirectory() as folder:
        store = Store(Path(folder, "data", "store"))
        path = Path(folder, "data", "search", f"{store.id}.sqlite")
        started, samples = time.process_time(), fill(store, Index(path), pages // PAGES_IN_A_DOCUMENT, chance)
        print(
            f"{pages:,} pages: {time.process_time() - started:.0f} CPU s, {path.stat().st_size / 1e6:.0f} MB"
        )
        with Service(Path(folder), "--only", "redis,api") as service:
            http = service.wait_until_ready("sweeper", "segment", "ocr", "vote").http
            wait_for(lambda: http.get("/v1/search?q=").json()["complete"], "the index")
            times: dict[str, list[float]] = {}
            for _, texts in chance.choices(samples, k=QUERIES):
                for kind, query in queries(texts, chance).items():
                    answer = http.get("/v1/search", params={"q": query}).raise_for_status()
                    if bool(answer.json()["hits"]) == ("nowhere" in kind):
                        raise click.ClickException(f"{kind}, {query}, gave {answer.text[:200]}")
                    times.setdefault(kind, []).append(1000 * answer.elapsed.total_seconds())
            times["all"] = [one for own in times.values() for one in own]
            for kind, own in times.items():
                cuts = statistics.quantiles(own, n=20)
                print(f"{kind:24} median {cuts[9]:4.0f} ms, 95th percentile {cuts[18]:4.0f} ms")
            document, texts = samples[0]
            http.delete(f"/v1/documents/{document}").raise_for_status()
            hits = http.get("/v1/search", params={"q": " ".join(texts[:8])}).json()["hits"]
            print(f"hits in a deleted document: {sum(hit['id'] == document for hit in hits)}")


if __name__ == "__main__":
    main()
