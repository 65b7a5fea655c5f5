"""Which objects of a PDF belong to the pages that are kept."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

import pikepdf
from pikepdf import Array, Dictionary, Name, Stream

from warraq.common.inputs.pdf_objects import dictionaries, entry, listed


class Kept:
    """Made once the other pages are out of the page tree."""

    def __init__(self, pdf: pikepdf.Pdf, others: Iterable[pikepdf.Object]) -> None:
        self.pages = [page.obj for page in pdf.pages]
        for page in self.pages:
            if "/Annots" in page:
                page.Annots = [
                    pdf.make_indirect(own) if not own.is_indirect else own
                    for own in dictionaries(page.Annots)
                ]
        self._own = {part.objgen for page in self.pages for part in _parts(page)}
        self._gone = {part.objgen for page in others for part in _parts(page)} - self._own
        self._visited = {own.objgen for own in (pdf.Root, pdf.Root.Pages, *self.pages)}

    def has(self, value: object) -> bool:
        """Whether it is a kept page, or the content or an annotation of one."""
        return isinstance(value, Dictionary | Stream) and value.objgen in self._own

    def drop(self, value: pikepdf.Object) -> None:
        if value.is_indirect:
            self._own.discard(value.objgen)
            self._gone.add(value.objgen)

    def excludes(self, value: object) -> bool:
        """Also pages and annotations that an earlier edit left behind."""
        if not isinstance(value, Dictionary | Stream) or self.has(value):
            return False
        is_annotation = "/Rect" in value and "/Subtype" in value
        return (
            value.objgen in self._gone
            or is_annotation
            or value.get("/Type") in (Name.Page, Name.Bead, Name.Thread)
        )

    def first_visit(self, node: pikepdf.Object) -> bool:
        """A damaged tree may lead back into itself, or out to the catalogue or a page."""
        is_new = not node.is_indirect or node.objgen not in self._visited
        self._visited.add(node.objgen)
        return is_new


def keep_keys(holder: pikepdf.Object, keys: Collection[str]) -> None:
    drop_keys(holder, set(holder.keys()) - set(keys))


def drop_keys(holder: pikepdf.Object, keys: Iterable[str]) -> None:
    for key in keys:
        if key in holder:
            del holder[key]


def tree_entries(root: object, key: str) -> Iterator[tuple[Any, Any]]:
    """The pairs of a tree of /Names or of /Nums, in order."""
    pending, seen = dictionaries(root), set()
    while pending:
        node = pending.pop()
        if not node.is_indirect or node.objgen not in seen:
            seen.add(node.objgen)
            pairs = listed(entry(node, key))
            yield from zip(pairs[::2], pairs[1::2], strict=False)
            pending += dictionaries(node.get("/Kids"))[::-1]


def flat_tree(pdf: pikepdf.Pdf, key: str, pairs: Iterable[tuple[object, object]]) -> pikepdf.Object:
    return pdf.make_indirect(Dictionary({key: Array([part for pair in pairs for part in pair])}))


def _parts(page: pikepdf.Object) -> Iterator[pikepdf.Object]:
    for part in (page, *listed(page.get("/Contents")), *listed(page.get("/Annots"))):
        if isinstance(part, Dictionary | Stream) and part.is_indirect:
            yield part
