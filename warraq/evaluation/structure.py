"""Scoring Markdown as a whole document: how much of its structure would a person still have to rebuild?"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import lxml.html
from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.footnote import footnote_plugin
from rapidfuzz.distance import Levenshtein

from warraq.common.arabic import scored_words
from warraq.common.errors import InputError
from warraq.common.text_files import read_text

KINDS = ("heading", "text", "table", "footnote")
MEASURES = ("structure", *KINDS, "links", "bold", "wer")
_SAME_TEXT = 0.85
"""The share of two items' letters that must agree."""
_MARKDOWN = (
    MarkdownIt("commonmark").enable("table").use(footnote_plugin, move_to_end=False, always_match_refs=True)
)


@dataclass
class _Item:
    kind: str
    size: int = 0
    """A heading's level, or a table's rows."""
    words: list[str] = field(default_factory=list)
    bold: list[str] = field(default_factory=list)
    linked: list[str] = field(default_factory=list)
    """The word before each footnote mark."""


@dataclass(frozen=True)
class Tally:
    """For each measure, what was wrong and out of how much. Documents add up."""

    wrong: Counter[str] = field(default_factory=Counter)
    among: Counter[str] = field(default_factory=Counter)

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.wrong + other.wrong, self.among + other.among)

    def scores(self) -> dict[str, float]:
        """F-scores in per cent, and the word error rate. What neither side has is left out."""
        shares = {name: 100 * self.wrong[name] / self.among[name] for name in MEASURES if self.among[name]}
        return {name: round(share if name == "wer" else 100 - share, 1) for name, share in shares.items()}


def evaluate_structure(truth: Path, output: Path) -> dict[str, Tally]:
    """Each NAME.gt.md against NAME.md, or one file against another. An absent output counts as empty."""
    truths = [truth] if truth.is_file() else sorted(truth.glob("*.gt.md"))
    if not truths or not output.exists():
        raise InputError(f"{output}: no such file or folder" if truths else f"{truth} holds no NAME.gt.md")
    found = {}
    for file in truths:
        name = re.sub(r"(\.gt)?\.md$", "", file.name)
        written = output if output.is_file() else output / f"{name}.md"
        found[name] = compare(read_text(file), read_text(written) if written.exists() else "")
    return found


def compare(truth: str, output: str) -> Tally:
    wanted, written, tally = _items(truth), _items(output), Tally()
    spare, lost = list(written), []
    for item in wanted:
        rivals = [other for other in spare if (other.kind, other.size) == (item.kind, item.size)]
        likeness = [
            Levenshtein.normalized_similarity(" ".join(item.words), " ".join(r.words)) for r in rivals
        ]
        if max(likeness, default=0) >= _SAME_TEXT:
            spare.remove(rivals[likeness.index(max(likeness))])
        else:
            lost.append(item)
    for counts, items in ((tally.among, wanted + written), (tally.wrong, lost + spare)):
        counts.update(name for item in items for name in ("structure", item.kind))
    for name, (ours, theirs) in {
        "links": [
            Counter(w for item in side if item.kind != "footnote" for w in item.linked)
            for side in (wanted, written)
        ],
        "bold": [
            Counter(w for item in side if item.kind == "text" for w in item.bold)
            for side in (wanted, written)
        ],
    }.items():
        tally.among[name], tally.wrong[name] = (
            (ours + theirs).total(),
            ((ours - theirs) + (theirs - ours)).total(),
        )
    true_words, words = ([word for item in side for word in item.words] for side in (wanted, written))
    tally.among["wer"], tally.wrong["wer"] = (
        len(true_words),
        Levenshtein.distance(true_words, words, score_hint=64),
    )
    return tally


def _items(markdown: str) -> list[_Item]:
    """In reading order, with the footnotes last. A heading's level is its rank among those that are used."""
    items = [item for item in _parsed(_MARKDOWN.parse(markdown)) if item.words]
    levels = sorted({item.size for item in items if item.kind == "heading"})
    for item in items:
        item.size = levels.index(item.size) if item.kind == "heading" else item.size
    return sorted(items, key=lambda item: item.kind == "footnote")


def _parsed(tokens: Sequence[Token]) -> Iterator[_Item]:
    whole: _Item | None = None  # A table or a footnote, which is one item however many parts it has.
    own, number, row_start = _Item("text"), "", 0
    for token in tokens:
        match token.type:
            case "table_open" | "footnote_reference_open":
                whole = _Item(token.type.partition("_")[0])
            case "table_close" | "footnote_reference_close" if whole:
                yield whole
                whole = None
            case "tr_close" if whole:
                whole.size, row_start = whole.size + (len(whole.words) > row_start), len(whole.words)
            case "heading_open":
                own = _Item("heading", int(token.tag[1]))
            case "list_item_open":
                number = token.info
            case "html_block":
                yield from _html_items(token.content)
            case "inline":
                (whole or own).words += scored_words(number)
                _add_text(whole or own, token.children or ())
                yield own
                own, number = _Item("text"), ""
        row_start *= whole is not None


def _add_text(item: _Item, tokens: Sequence[Token]) -> None:
    text, bold_from = "", 0
    for token in tokens:
        match token.type:
            case "text" | "code_inline":
                text += token.content
            case "softbreak" | "hardbreak":
                text += " "
            case "strong_open":
                bold_from = len(text)
            case "strong_close":
                item.bold += scored_words(text[bold_from:])
            case "footnote_ref":
                item.linked.append("".join(scored_words(text)[-1:]))
                text += " "
    item.words += scored_words(text)


def _html_items(html: str) -> Iterator[_Item]:
    root = lxml.html.fragment_fromstring(html, create_parent=True)
    rows = [words for row in root.iter("tr") if (words := scored_words(" ".join(map(str, row.itertext()))))]
    words = [word for row in rows for word in row] or scored_words(
        " ".join(map(str, root.xpath(".//text()")))
    )
    yield _Item("table" if rows else "text", len(rows), words)
