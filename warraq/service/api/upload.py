"""An upload, raw or multipart, written to disk as it arrives and stopped as soon as it is too large."""

from email.message import Message
from email.utils import collapse_rfc2231_value
from pathlib import Path
from typing import BinaryIO

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import MultipartParser, parse_options_header

from warraq.common.errors import SettingError
from warraq.service.intake import Intake, TooLargeError

FORM_OVERHEAD = 64 * 1024
CHUNK = 1 << 20
ROOM_CHECKED_EVERY = 16 << 20


async def receive(request: Request, spooled: Path, intake: Intake) -> str | None:
    """Fill `spooled`; gives the file name that a form stated."""
    media_type, parameters = parse_options_header(request.headers.get("content-type"))
    is_form = media_type.lower() == b"multipart/form-data"
    limit = intake.settings.max_bytes
    allowed = limit + FORM_OVERHEAD * is_form
    too_large = TooLargeError(
        f"the upload is over the limit of {limit:,} bytes; split it or raise --max-bytes"
    )
    if (declared := int(request.headers.get("content-length", 0))) > allowed:
        raise too_large
    await run_in_threadpool(intake.check_room, declared)
    with spooled.open("wb") as file:
        form = _Form(parameters.get(b"boundary", b""), file) if is_form else None
        write = form.write if form else file.write
        received, checked, pending = 0, 0, bytearray()
        async for chunk in request.stream():
            received += len(chunk)
            if received > allowed:
                raise too_large
            pending += chunk
            if len(pending) >= CHUNK:
                await run_in_threadpool(write, bytes(pending))
                pending.clear()
            if received - checked >= ROOM_CHECKED_EVERY:
                await run_in_threadpool(intake.check_room, 0)
                checked = received
        await run_in_threadpool(write, bytes(pending))
        if file.tell() > limit:
            raise too_large
        return form.finish() if form else None


class _Form:
    """Passes the field "file" on. Others are refused: an option sent as a field must not be ignored."""

    def __init__(self, boundary: bytes, file: BinaryIO) -> None:
        if not boundary:
            raise _bad_form("it has no boundary")
        self._file, self._headers = file, Message()
        self._header, self._value = bytearray(), bytearray()
        self._name: str | None = None
        self._parts, self._complete = 0, False
        try:
            self._parser = MultipartParser(
                boundary,
                {
                    "on_header_field": self._on_header,
                    "on_header_value": self._on_value,
                    "on_header_end": self._on_header_end,
                    "on_headers_finished": self._on_part,
                    "on_part_data": self._on_data,
                    "on_end": self._on_end,
                },
            )
        except FormParserError as error:
            raise _bad_form(str(error)) from error

    def write(self, data: bytes) -> int:
        try:
            return self._parser.write(data)
        except FormParserError as error:
            raise _bad_form(str(error)) from error

    def finish(self) -> str | None:
        if not self._complete or not self._parts:
            raise _bad_form("it is cut short" if self._parts else "it is empty")
        return self._name

    def _on_header(self, data: bytes, start: int, end: int) -> None:
        self._header += data[start:end]

    def _on_value(self, data: bytes, start: int, end: int) -> None:
        self._value += data[start:end]

    def _on_header_end(self) -> None:
        self._headers[self._header.decode("latin-1")] = self._value.decode(errors="replace")
        self._header.clear()
        self._value.clear()

    def _on_part(self) -> None:
        self._parts += 1
        field = collapse_rfc2231_value(self._headers.get_param("name", "", "content-disposition"))
        if field != "file" or self._parts > 1:
            raise _bad_form("it has a second file" if field == "file" else f"it has a field {field[:40]!r}")
        self._name, self._headers = self._headers.get_filename(), Message()

    def _on_data(self, data: bytes, start: int, end: int) -> None:
        self._file.write(data[start:end])

    def _on_end(self) -> None:
        self._complete = True


def _bad_form(cause: str) -> SettingError:
    return SettingError(
        f'the form cannot be used: {cause}; send one field, "file", and put options in the URL'
    )
