"""The prose of a MediaWiki XML dump's articles."""

import html
import itertools
import re
from collections.abc import Iterable, Iterator
from xml.parsers import expat

from warraq.common.errors import InputError

_HIDDEN = re.compile(
    r"<!--.*?(?:-->|\Z)|<(ref|math|gallery|timeline|syntaxhighlight|source|score)\b[^<>]*(?<!/)>.*?(?:</\1\s*>|\Z)",
    re.DOTALL | re.IGNORECASE,
)
_BRACKETS = re.compile(r"(\{\{|\}\}|^[ :]*\{\||^ *\|\}(?!\})|\[\[|\]\])", re.MULTILINE)
_CLOSERS = {"{{": "}}", "{|": "|}", "[[": "]]"}
_WEB_LINK = re.compile(r"\[(?:https?:)?//[^\s\[\]]*+ ?([^\[\]\n]*)\]|https?://\S+")
_LINE_BREAK = re.compile(r"<br\b[^<>]*>", re.IGNORECASE)
_DECORATION = re.compile(r"</?[a-zA-Z][^<>]*>|'{2,}|__[^\W_]+__")
_REDIRECT = re.compile(r"\s*#(REDIRECT|تحويل)", re.IGNORECASE)


def dump_paragraphs(blocks: Iterable[str], name: str) -> Iterator[str]:
    """Paragraphs of the latest revision of each article; redirects and other namespaces are left out."""
    articles = _Articles()
    parser = expat.ParserCreate(namespace_separator="}")
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = articles.start, articles.end
    parser.CharacterDataHandler, parser.EntityDeclHandler = articles.data, _refuse_entity
    try:
        for block in itertools.chain(blocks, [None]):
            parser.Parse(block or "", block is None)
            for wikitext in articles.finished:
                yield from prose(wikitext).splitlines()
            articles.finished.clear()
    except expat.ExpatError as error:
        raise InputError(f"{name} is not a sound MediaWiki dump ({error}); download it again") from error


def _refuse_entity(*_: object) -> None:
    raise expat.ExpatError("it declares an entity")


class _Articles:
    """The parser's handlers, which keep no tree, only the wikitext of the pages just finished."""

    def __init__(self) -> None:
        self.finished: list[str] = []
        self._page: dict[str, str] = {}
        self._characters: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self._characters.clear()

    def data(self, characters: str) -> None:
        self._characters.append(characters)

    def end(self, tag: str) -> None:
        name = tag.rpartition("}")[2]
        self._page[name] = "".join(self._characters)
        if name == "page":
            text = self._page.get("text", "")
            if (
                self._page.get("ns", "0") == "0"
                and "redirect" not in self._page
                and not _REDIRECT.match(text)
            ):
                self.finished.append(text)
            self._page = {}


def prose(wikitext: str) -> str:
    """What a reader of the article sees, less templates, tables, references, pictures and categories."""
    text = _without_brackets(_HIDDEN.sub("", wikitext))
    text = _WEB_LINK.sub(lambda link: link[1] or "", text)
    return html.unescape(_DECORATION.sub("", _LINE_BREAK.sub("\n", text)))


def _without_brackets(text: str) -> str:
    """One pass over nested templates, tables and links."""
    stack: list[tuple[str, list[str]]] = [("", [])]
    for i, part in enumerate(_BRACKETS.split(text)):
        bracket = part.lstrip(" :") if i % 2 else None
        if bracket is None:
            stack[-1][1].append(part)
        elif bracket in _CLOSERS:
            stack.append((_CLOSERS[bracket], []))
        elif bracket == stack[-1][0]:
            inside = "".join(stack.pop()[1])
            if bracket == "]]":
                stack[-1][1].append(_link_label(inside))
    return "".join(part for _, parts in stack for part in parts)


def _link_label(link: str) -> str:
    target, _, label = link.partition("|")
    # A prefix marks a picture, a category or another language.
    return "" if ":" in target else label or target
