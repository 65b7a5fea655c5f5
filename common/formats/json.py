"""The page document itself, and its JSON Schema."""

import re
from typing import Any, BinaryIO

import msgspec

from warraq.common.document import FORMAT, VERSION, Document
from warraq.common.formats.contents import Contents


def write(contents: Contents, out: BinaryIO) -> None:
    """The bytes of `Document.to_json`, a page at a time."""
    empty = Document(contents.name, contents.profile, ()).to_json().encode()
    before, _, after = empty.rpartition(b"[]")
    out.write(before + b"[")
    for index, page in enumerate(contents.pages):
        out.write(b"," * (index > 0) + msgspec.json.encode(page))
    out.write(b"]" + after + b"\n")


def schema() -> dict[str, Any]:
    """What docs/document.schema.json holds."""
    found = msgspec.json.schema(Document)
    for definition in found["$defs"].values():
        definition["description"] = re.sub(r"\s+", " ", definition["description"])
    document = found["$defs"]["Document"]
    document["properties"] |= {"format": {"const": FORMAT}, "version": {"const": VERSION}}
    document["required"] += ["format", "version"]
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "Warraq page document",
        **found,
    }
