"""The first release was stopped with a page waiting in each queue; tests/released keeps what it left."""

import json
import shutil

import pytest
import redis

from ops.harness import Service, wait_for
from tests.released.test_stored_formats import FIRST

TEXTS = {
    "segment.png": "وصل الكتاب إلى المكتبة",
    "ocr.png": "قرأ الطالب الدرس الأول",
    "vote.png": "فتح المتحف أبوابه اليوم",
}


def restore(keys, server):
    for key, value in keys.items():
        if isinstance(value, list):
            server.rpush(key, *value)
        elif isinstance(value, dict):
            server.hset(key, mapping=value)
        else:
            server.set(key, value)


@pytest.mark.parametrize("keeps_redis", [True, False])
def test_pages_in_flight_under_the_first_release_finish(keeps_redis, redis_url, tmp_path):
    store = shutil.copytree(FIRST / "in-flight/store", tmp_path / "store")
    restore(json.loads((FIRST / "in-flight/redis.json").read_text()), redis.Redis.from_url(redis_url))
    with Service(tmp_path, *("--redis", redis_url) * keeps_redis, store=store) as service:
        service.wait_until_ready()

        def documents():
            return service.http.get("/v1/documents").json()["documents"]

        wait_for(lambda: {document["status"] for document in documents()} == {"done"}, "the old pages")
        texts = {
            document["name"]: service.http.get(f"/v1/documents/{document['id']}/result?format=txt").text
            for document in documents()
        }
    assert {name: text.strip() for name, text in texts.items()} == TEXTS
