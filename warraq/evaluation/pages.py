"""Pairing transcriptions with outputs by name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from warraq.common.errors import InputError
from warraq.common.formats.transcription import read_transcription
from warraq.common.ngram import NgramModel
from warraq.common.text_files import read_text
from warraq.evaluation.measures import Errors, count_errors

# Where one name has files of several kinds, the first kind is used.
_XML_KINDS = (".page.xml", ".alto.xml", ".xml")
_TRUTH_KINDS = (".gt.txt", ".gt.xml", *_XML_KINDS)
_OUTPUT_KINDS = (".txt", *_XML_KINDS)
_PAGE_NUMBER = re.compile(r"\.p\d{4,}$")
_XML_ROOT = re.compile(rb"<(\w+:)?(PcGts|alto)\b")


@dataclass(frozen=True)
class Evaluation:
    output: Path
    pages: dict[str, Errors]
    absent: tuple[str, ...]
    """Pages that have no output, and were scored as empty."""

    @property
    def total(self) -> Errors:
        return sum(self.pages.values(), Errors())


def evaluate(
    truth: Path, output: Path, strict: bool = False, lexicon: NgramModel | None = None
) -> Evaluation:
    """Score a folder of outputs against a folder of transcriptions, or one file against another."""
    try:
        truths, outputs = _pair(truth, output)
    except OSError as error:
        raise InputError(f"cannot read {error.filename}: {error.strerror}; check the path") from error
    pages = {
        name: count_errors(_text(files), _text(outputs.get(name, [])), strict, lexicon)
        for name, files in sorted(truths.items())
    }
    if not any(page.words for page in pages.values()):
        raise InputError(f"{truth} holds no transcribed words; give NAME.gt.txt, PAGE or ALTO files")
    return Evaluation(output, pages, tuple(name for name in pages if name not in outputs))


def _pair(truth: Path, output: Path) -> tuple[dict[str, list[Path]], dict[str, list[Path]]]:
    if truth.is_file():
        truths = {_split_name(truth, (*_TRUTH_KINDS, ".txt"))[0]: [truth]}
        if output.is_file():
            return truths, {name: [output] for name in truths}
    else:
        truths = _by_name(truth, _TRUTH_KINDS)
    return truths, _by_name(output, _OUTPUT_KINDS)


def _by_name(folder: Path, kinds: Sequence[str]) -> dict[str, list[Path]]:
    """Each name's file, or its files if it has one for each page."""
    found: dict[str, dict[str, list[Path]]] = defaultdict(dict)
    for file in sorted(folder.iterdir()):
        name, kind = _split_name(file, kinds)
        if kind and file.is_file() and not name.startswith(".") and (kind != ".xml" or _is_page_xml(file)):
            found[name].setdefault(kind, []).append(file)
    return {name: files[min(files, key=kinds.index)] for name, files in found.items()}


def _split_name(file: Path, kinds: Sequence[str]) -> tuple[str, str]:
    # macOS stores hamza in file names as a separate mark.
    full = unicodedata.normalize("NFC", file.name)
    kind = next((kind for kind in kinds if full.lower().endswith(kind)), "")
    name = full[: len(full) - len(kind)]
    return _PAGE_NUMBER.sub("", name) if kind in _XML_KINDS else name, kind


def _is_page_xml(file: Path) -> bool:
    """Exports hold other XML too, such as mets.xml."""
    with file.open("rb") as stream:
        return _XML_ROOT.search(stream.read(1 << 14).replace(b"\0", b"")) is not None


def _text(files: list[Path]) -> str:
    return "\n".join(
        "\n".join(page.text for page in read_transcription(file))
        if file.suffix.lower() == ".xml"
        else read_text(file)
        for file in files
    )
