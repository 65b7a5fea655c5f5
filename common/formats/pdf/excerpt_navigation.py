"""The destinations, links, bookmarks and page labels of a PDF that has lost pages."""

import bisect
import itertools

import pikepdf
from pikepdf import Array, Dictionary, Name

from warraq.common.formats.pdf.kept import Kept, drop_keys, flat_tree, keep_keys, tree_entries
from warraq.common.inputs.pdf_objects import DEEPEST, dictionaries, entry


class Destinations:
    def __init__(self, pdf: pikepdf.Pdf, kept: Kept) -> None:
        self._pdf, self._kept = pdf, kept
        self._by_string = {
            bytes(name): place
            for name, place in tree_entries(entry(pdf.Root, "/Names", "/Dests"), "/Names")
            if isinstance(name, pikepdf.String) and self._is_on_kept_page(place)
        }
        self._by_name = Dictionary(
            {
                name: place
                for names in dictionaries(entry(pdf.Root, "/Dests"))
                for name, place in names.items()
                if self._is_on_kept_page(place)
            }
        )
        # Viewers look for a name in both lists.
        self._names = {
            *self._by_string,
            *(name[1:].encode(errors="surrogateescape") for name, _ in self._by_name.items()),
        }

    def prune(self) -> None:
        """A destination's name can tell what its page is about, so it goes, and so do the links to it."""
        root = self._pdf.Root
        drop_keys(root, ("/Names", "/Dests"))
        if self._by_string:
            pairs = ((pikepdf.String(name), self._by_string[name]) for name in sorted(self._by_string))
            root.Names = Dictionary(Dests=flat_tree(self._pdf, "/Names", pairs))
        if len(self._by_name):
            root.Dests = self._pdf.make_indirect(self._by_name)
        for page in self._kept.pages:
            for link in (annotations := dictionaries(page.get("/Annots"))):
                if (
                    link.get("/Subtype") == Name.Link
                    and (target := _target(link)) is not None
                    and not self._is_kept(target)
                ):
                    self._kept.drop(link)
            if annotations:
                page.Annots = list(filter(self._kept.has, annotations))

    def points_at_kept_page(self, bookmark: Dictionary) -> bool:
        return self._is_kept(_target(bookmark))

    def leads_away(self, key: object, value: object) -> bool:
        """Whether an entry is a destination on another page, or an action that goes to one."""
        if entry(value, "/S") == Name.GoTo:
            return not self._is_kept(entry(value, "/D"))
        if key == "/Dest" or (key == "/OpenAction" and isinstance(value, Array)):
            return not self._is_kept(value)
        return bool(entry(value, "/S") == Name.Thread)

    def _is_kept(self, destination: object) -> bool:
        if isinstance(destination, pikepdf.String):
            return bytes(destination) in self._names
        if isinstance(destination, Name):
            return bytes(destination)[1:] in self._names
        return self._is_on_kept_page(destination)

    def _is_on_kept_page(self, place: object) -> bool:
        place = place.get("/D") if isinstance(place, Dictionary) else place
        return isinstance(place, Array) and len(place) > 0 and self._kept.has(place[0])


def prune_bookmarks(pdf: pikepdf.Pdf, destinations: Destinations, kept: Kept) -> None:
    """A bookmark to another page gives its place to those under it."""

    def remaining(parent: Dictionary, depth: int) -> list[pikepdf.Object]:
        found, item = [], parent.get("/First")
        while depth < DEEPEST and isinstance(item, Dictionary) and kept.first_visit(item):
            children, following = remaining(item, depth + 1), item.get("/Next")
            if destinations.points_at_kept_page(item) or (children and _target(item) is None):
                found.append(_with_children(pdf, item, children))
            else:
                found += children
                kept.drop(item)
            item = following
        return found

    root = entry(pdf.Root, "/Outlines")
    if isinstance(root, Dictionary) and (items := remaining(root, 0)):
        pdf.Root.Outlines = _with_children(pdf, Dictionary(Type=Name.Outlines), items)
    else:
        drop_keys(pdf.Root, ["/Outlines"])


def renumber_labels(pdf: pikepdf.Pdf, numbers: list[int]) -> None:
    """Each page keeps the label that it had."""
    ranges = {
        start: style
        for start, style in tree_entries(entry(pdf.Root, "/PageLabels"), "/Nums")
        if isinstance(start, int) and isinstance(style, Dictionary)
    }
    drop_keys(pdf.Root, ["/PageLabels"])
    if not ranges:
        return
    ranges.setdefault(0, Dictionary(S=Name.D))
    starts, labels = sorted(ranges), []
    for number in numbers:
        start = starts[bisect.bisect_left(starts, number) - 1]
        label = Dictionary({key: ranges[start][key] for key in ("/S", "/P") if key in ranges[start]})
        first = ranges[start].get("/St")
        label.St = (first if isinstance(first, int) else 1) + number - 1 - start
        labels.append(label)
    pdf.Root.PageLabels = flat_tree(pdf, "/Nums", enumerate(labels))


def _target(link: Dictionary) -> object:
    """The destination in this file of a link or a bookmark, if it has one."""
    return entry(link, "/A", "/D") if entry(link, "/A", "/S") == Name.GoTo else link.get("/Dest")


def _with_children(pdf: pikepdf.Pdf, item: Dictionary, children: list[pikepdf.Object]) -> pikepdf.Object:
    is_closed = isinstance(count := item.get("/Count"), int) and count < 0
    keep_keys(item, ("/Type", "/Title", "/Dest", "/A", "/C", "/F"))
    linked = item if item.is_indirect else pdf.make_indirect(item)
    for child in children:
        child.Parent = linked
    for child, following in itertools.pairwise(children):
        child.Next, following.Prev = following, child
    if children:
        shown = sum(1 + max(0, int(child.get("/Count", 0))) for child in children)
        linked.First, linked.Last, linked.Count = children[0], children[-1], -shown if is_closed else shown
    return linked
