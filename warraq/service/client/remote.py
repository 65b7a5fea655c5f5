"""Reaching a service over HTTP, with nothing but its address and token."""

import io
import logging
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, BinaryIO, TypeVar
from urllib.parse import quote, unquote

import httpx
import msgspec

from warraq.common.document import Document
from warraq.common.errors import InputError, NoTableError, ServiceError, SettingError, WarraqError
from warraq.common.files import replacing, unwritable
from warraq.common.formats import FORMATS, output_paths, save_each
from warraq.common.formats.contents import DEFAULT_WRITER_OPTIONS, WriterOptions
from warraq.common.inputs.opening import open_source
from warraq.common.store.errors import ConflictError, NotFoundError
from warraq.common.store.records import Priority
from warraq.service.intake import BacklogError
from warraq.service.proxies import proxy_for
from warraq.service.search.matching import Hit
from warraq.service.settings import check_token
from warraq.service.status import OPERATOR_OPTIONS, DocumentStatus
from warraq.service.submission import Submission, plain_name, plain_text
from warraq.service.web import NETWORK_ERRORS, checked_url, open_http
from warraq.workers.queues.messages import QUEUES

log = logging.getLogger(__name__)

T = TypeVar("T")

TIMEOUT = 1800
"""Seconds of silence. A long PDF is made whole before its first byte is sent."""
OUTAGE, RETRY_PAUSE = 60, 2
"""Every request may be repeated, so a restart of the service is waited out."""
_PASSING = (502, 503, 504)
_ERRORS: dict[int, type[WarraqError]] = {
    400: SettingError,
    404: NotFoundError,
    409: ConflictError,
    413: InputError,
    422: InputError,
    429: BacklogError,
}


@dataclass(frozen=True)
class _Found:
    hits: list[Hit]
    next: str | None
    complete: bool
    cause: str | None = None


class RemoteConnection:
    def __init__(self, url: str, token: str) -> None:
        address = checked_url(url, "--url")
        self._place = f"{address.scheme}://{address.netloc.decode()}"
        proxy = proxy_for(address)
        self._way = f" through the proxy {proxy.url.netloc.decode()}" if proxy else ""
        self._http = open_http(url, TIMEOUT)
        self._http.base_url = address
        if token:
            check_token(token)
            self._http.headers["Authorization"] = f"Bearer {token}"
        self._patience = 0  # A wrong address is told at once.
        try:
            self._call("GET", "v1/documents", dict[str, Any], params={"limit": 1})
        except NotFoundError as error:
            raise self._stranger() from error
        self._patience = OUTAGE

    def submit(self, source: Path | bytes, submission: Submission) -> DocumentStatus:
        if paths := [name for name in OPERATOR_OPTIONS if submission.options.get(name)]:
            raise SettingError(f"--{paths[0]} cannot be sent over HTTP; give it to `warraq serve`")
        parameters = {
            k: v if isinstance(v, str) else ",".join(v)
            for k, v in submission.options.items()
            if v is not None
        }
        parameters |= {
            "name": plain_name(submission.name),
            "sender": plain_text(submission.sender),
            "priority": submission.priority,
        }
        if submission.metadata:
            parameters["metadata"] = msgspec.json.encode(submission.metadata).decode()
        name = submission.shown_as(source)
        with open_source(source, name) as file:
            headers = {"Content-Length": str(file.seek(0, os.SEEK_END))}
            try:
                return self._call(
                    "POST", "v1/documents", DocumentStatus, file, params=parameters, headers=headers
                )
            except InputError as error:
                cause = str(error).removeprefix(f"{parameters['name']}: ")
                raise InputError(f"{name}: {cause}") from error

    def status(self, document: str) -> DocumentStatus:
        return self._call("GET", _path(document), DocumentStatus)

    def load(self, document: str) -> Document:
        self.write(document, "json", out := io.BytesIO(), DEFAULT_WRITER_OPTIONS)
        return Document.from_json(out.getvalue(), document)

    def write(
        self, document: str, format: str, out: BinaryIO, options: WriterOptions, page: int | None = None
    ) -> list[str]:
        parameters = {"format": format, **asdict(options)} | ({"page": str(page)} if page else {})
        try:
            with self._answer("GET", f"{_path(document)}/result", params=parameters) as answer:
                out.writelines(answer.iter_bytes())
        except InputError as error:
            raise NoTableError(str(error)) if FORMATS[format].tables_only else error from None
        notices = answer.headers.get_list("Warraq-Notice")
        return [f"{self.status(document).name}: {unquote(notice)}" for notice in notices]

    def save(self, document: str, formats: Sequence[str], stem: Path, options: WriterOptions) -> list[str]:
        numbers, notices = self.status(document).numbers, []

        def save_one(format: str) -> None:
            paths = output_paths(stem.with_name(stem.name + FORMATS[format].suffix), format, numbers)
            for path, number in zip(paths, numbers, strict=False):
                try:
                    with replacing(path) as temporary, temporary.open("wb") as out:
                        page = number if len(paths) > 1 else None
                        notices.extend(self.write(document, format, out, options, page))
                except OSError as error:
                    raise unwritable(path, error) from error

        passed_over = save_each(formats, save_one)
        return notices + passed_over

    def retry(self, document: str, everything: bool) -> None:
        self._call("POST", f"{_path(document)}/retry", DocumentStatus, params={"everything": everything})

    def cancel(self, document: str) -> None:
        self._call("POST", f"{_path(document)}/cancel", DocumentStatus)

    def set_priority(self, document: str, priority: Priority) -> None:
        self._call("PATCH", _path(document), DocumentStatus, json={"priority": priority})

    def delete(self, document: str) -> None:
        with self._answer("DELETE", _path(document)):
            pass

    def search(self, query: str, limit: int) -> list[Hit]:
        hits: list[Hit] = []
        cursor: str | None = ""
        while cursor is not None and len(hits) < limit:
            wanted = {"q": query, "cursor": cursor, "limit": min(limit - len(hits), 200)}
            found = self._call("GET", "v1/search", _Found, params=wanted)
            if not found.complete and not cursor:
                log.warning("some pages may be missing: %s", found.cause or "the search index is behind")
            hits, cursor = hits + found.hits, found.next
        return hits

    def missing_parts(self) -> list[str]:
        with suppress(*NETWORK_ERRORS, ValueError):
            ready = self._http.get("readyz").json()
            return [queue for queue in QUEUES if not ready.get(queue)] if ready.get("redis") else ["redis"]
        return []

    def _call(self, method: str, path: str, kind: type[T], file: BinaryIO | None = None, **details: Any) -> T:
        with self._answer(method, path, file, **details) as answer:
            try:
                return msgspec.json.decode(answer.read(), type=kind)
            except msgspec.DecodeError as error:
                raise self._stranger() from error

    @contextmanager
    def _answer(
        self, method: str, path: str, file: BinaryIO | None = None, **details: Any
    ) -> Iterator[httpx.Response]:
        try:
            with closing(self._send(method, path, file, details)) as answer:
                if not answer.is_success:
                    raise self._refusal(answer)
                yield answer
        except NETWORK_ERRORS as error:
            raise ServiceError(
                f"cannot reach the service at {self._place}{self._way}: {error or type(error).__name__}; "
                "start `warraq serve`, or correct --url"
            ) from error

    def _send(self, method: str, path: str, file: BinaryIO | None, details: dict[str, Any]) -> httpx.Response:
        deadline = time.monotonic() + self._patience
        while True:
            if file:
                file.seek(0)
                details["content"] = iter(lambda: file.read(1 << 20), b"")
            try:
                answer = self._http.send(self._http.build_request(method, path, **details), stream=True)
                if answer.status_code not in _PASSING or time.monotonic() >= deadline:
                    return answer
                answer.close()
            except NETWORK_ERRORS:
                if time.monotonic() >= deadline:
                    raise
            time.sleep(RETRY_PAUSE)

    def _refusal(self, answer: httpx.Response) -> WarraqError:
        if answer.status_code == 401:
            return ServiceError(
                f"the service at {self._place} refuses the token; set WARRAQ_TOKEN to its own"
            )
        try:
            message = msgspec.json.decode(answer.read(), type=dict[str, str])["error"]
        except (msgspec.DecodeError, KeyError):
            message = f"{self._place} answered {answer.status_code}; check --url and any proxy"
        return _ERRORS.get(answer.status_code, ServiceError)(message)

    def _stranger(self) -> ServiceError:
        return ServiceError(f"what answers at {self._place} is not Warraq's API; correct --url")


def _path(document: str) -> str:
    if not document.isalnum():
        raise NotFoundError(f"there is no document {document[:64]!r}")
    return f"v1/documents/{quote(document)}"
