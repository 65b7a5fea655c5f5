"""Cheap scans, results for them and a receiver for the webhook, for the tests that need no OCR."""

import os
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

from PIL import Image

from ops.harness import as_file
from warraq.common.document import Block, Box, Line, Page, Word
from warraq.common.options import Options
from warraq.common.store.documents import now
from warraq.common.store.records import Progress, Ticket, document_id


def scan(shade=0, pages=1):
    return as_file(*(Image.new("L", (60, 40), shade) for _ in range(pages)))


def crash(_):
    os._exit(70)


def page_of(number, text="كتاب قديم", confidence=0.5):
    box = Box(0, 0, 60, 40)
    words = tuple(Word(word, box, confidence) for word in text.split())
    return Page(number, 60, 40, 300, blocks=(Block(box, lines=(Line(box, words),)),))


def add(store, shade=0, pages=1, priority="normal"):
    with store.blobs.spool() as spooled:
        spooled.write_bytes(scan(shade, pages))
        document = document_id(spooled, Options())
        return store.add(document, spooled, name="a.png", pages=pages, options=Options(), priority=priority)[
            0
        ]


def finish(store, document, failing=()):
    """Leave a document as the workers and the sweeper would."""
    record, progress = store.get(document), Progress()
    for number in range(1, record.pages + 1):
        store.save_result(record, Page(number, 0, 0, error="torn") if number in failing else page_of(number))
        progress = progress.including(store.result(record, number))
    status = "failed" if len(failing) == record.pages else "done"
    record = store.amend(record, lambda old: replace(old, status=status, progress=progress, finished=now()))
    store.discard(Ticket.of(record))
    return record


class Receiver(HTTPServer):
    def __init__(self):
        self.calls, self.status, self.headers = [], 204, {}

        class Handler(BaseHTTPRequestHandler):
            def do_POST(handler):
                self.calls.append(
                    (handler.headers, handler.rfile.read(int(handler.headers["Content-Length"])))
                )
                self.answer(handler)

            def log_message(*_):
                pass

        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/hook"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def answer(self, handler):
        handler.send_response(self.status)
        for header in {"Location": "/elsewhere", **self.headers}.items():
            handler.send_header(*header)
        handler.end_headers()
