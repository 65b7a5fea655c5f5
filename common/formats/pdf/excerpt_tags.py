"""The structure tree of a PDF that has lost pages. Screen readers follow it, and it holds text of its own."""

from collections.abc import Iterator

import pikepdf
from pikepdf import Dictionary

from warraq.common.formats.pdf.kept import Kept, drop_keys, flat_tree, keep_keys, tree_entries
from warraq.common.inputs.pdf_objects import DEEPEST, dictionaries, entry, listed

_WORDLESS = ("/Type", "/S", "/P", "/K", "/Pg", "/Lang", "/NS")
"""All that stays of an element that lost a part: its title or description may tell of that part."""


def prune_tags(pdf: pikepdf.Pdf, kept: Kept) -> None:
    root, tags = entry(pdf.Root, "/StructTreeRoot"), _Tags(kept)
    if not isinstance(root, Dictionary) or not kept.first_visit(root) or not tags.prune(root, None, 0):
        drop_keys(pdf.Root, ("/StructTreeRoot", "/MarkInfo"))
        return
    parents = tree_entries(root.get("/ParentTree"), "/Nums")
    names = tree_entries(root.get("/IDTree"), "/Names")
    keep_keys(root, ("/Type", "/K", "/RoleMap", "/ClassMap", "/Namespaces", "/ParentTreeNextKey"))
    root.ParentTree = flat_tree(pdf, "/Nums", (pair for pair in parents if tags.has_any(pair[1])))
    if named := [pair for pair in names if tags.has_any(pair[1]) and "/ID" in pair[1]]:
        root.IDTree = flat_tree(pdf, "/Names", named)
    if isinstance(classes := root.get("/ClassMap"), Dictionary):
        root.ClassMap = Dictionary({name: own for name, own in classes.items() if name in tags.classes})


class _Tags:
    def __init__(self, kept: Kept) -> None:
        self._kept = kept
        self._staying: set[tuple[int, int]] = set()
        self._losses = 0
        self.classes: set[str] = set()

    def has_any(self, elements: object) -> bool:
        return any(element.objgen in self._staying for element in dictionaries(elements))

    def prune(self, element: Dictionary, page: object, depth: int) -> bool:
        """Whether any of the element is left."""
        page, before, losses = element.get("/Pg", page), listed(element.get("/K")), self._losses
        kids = list(self._remaining(before, page, depth))
        self._losses += len(before) - len(kids)
        if not kids and (before or not self._kept.has(page)):
            self._kept.drop(element)
            return False
        if self._losses > losses:
            element.K = kids
            if depth:
                keep_keys(element, _WORDLESS)
        self._staying.add(element.objgen)
        self.classes.update(str(name) for name in listed(element.get("/C")) if isinstance(name, pikepdf.Name))
        return True

    def _remaining(self, kids: list[object], page: object, depth: int) -> Iterator[object]:
        for kid in kids:
            if not isinstance(kid, Dictionary):  # The number of a stretch of the page's content.
                stays = isinstance(kid, int) and self._kept.has(page)
            elif "/Obj" in kid:
                stays = self._kept.has(kid.Obj) or (
                    self._kept.has(kid.get("/Pg", page)) and not self._kept.excludes(kid.Obj)
                )
            elif "/MCID" in kid:
                stays = self._kept.has(kid.get("/Pg", page))
            else:
                stays = depth < DEEPEST and self._kept.first_visit(kid) and self.prune(kid, page, depth + 1)
            if stays:
                yield kid
