"""Cutting a PDF down to some of its pages, so that nothing of the others stays in the file.

A PDF is saved with every object that can be reached from its catalogue, and almost anything may point at a
page. So only the known parts of the catalogue stay, each is pruned, and then every path that is left is
followed and cut where it leaves the kept pages.
"""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

import pikepdf
from pikepdf import Array, Dictionary, Name, Stream

from warraq.common.formats.pdf.excerpt_fields import prune_fields
from warraq.common.formats.pdf.excerpt_navigation import Destinations, prune_bookmarks, renumber_labels
from warraq.common.formats.pdf.excerpt_tags import prune_tags
from warraq.common.formats.pdf.kept import Kept, drop_keys, keep_keys
from warraq.common.inputs.pdf_objects import DEEPEST, content_of, dictionaries, entry, listed, used_resources

_CATALOGUE = (
    *("/Type", "/Version", "/Extensions", "/Pages", "/PageLabels", "/PageLayout", "/PageMode", "/Lang"),
    *("/ViewerPreferences", "/Metadata", "/OutputIntents", "/URI", "/OpenAction", "/Outlines", "/Names"),
    *("/Dests", "/AcroForm", "/StructTreeRoot", "/MarkInfo", "/OCProperties"),
)
_SPANNING = ("/PieceInfo", "/B", "/DPart", "/SeparationInfo", "/AF")
"""An editor's private copy, articles, print jobs and source files hang on one page and tell of others."""
_DESCRIPTION = (
    *("dc:title", "dc:creator", "dc:description", "dc:subject", "dc:publisher", "dc:rights", "dc:language"),
    *("pdf:Keywords", "pdf:Producer", "xmp:CreatorTool", "xmp:CreateDate", "xmp:ModifyDate"),
)


def has_attachments(pdf: pikepdf.Pdf) -> bool:
    return entry(pdf.Root, "/Names", "/EmbeddedFiles") is not None or "/AF" in pdf.Root


def keep_pages(pdf: pikepdf.Pdf, numbers: list[int]) -> None:
    sheets, wanted = [page.obj for page in pdf.pages], set(numbers)
    for number in range(len(sheets), 0, -1):
        if number not in wanted:
            del pdf.pages[number - 1]
    kept = Kept(pdf, [sheet for number, sheet in enumerate(sheets, 1) if number not in wanted])
    keep_keys(pdf.trailer, ("/Root", "/Info", "/ID", "/Encrypt", "/Size"))
    keep_keys(pdf.Root, _CATALOGUE)
    keep_keys(pdf.Root.Pages, ("/Type", "/Kids", "/Count"))
    destinations = Destinations(pdf, kept)
    destinations.prune()
    prune_bookmarks(pdf, destinations, kept)
    renumber_labels(pdf, numbers)
    prune_fields(pdf, kept)
    prune_tags(pdf, kept)
    _keep_description(pdf)
    _prune_layers(pdf, kept, _cut_paths(pdf, kept, destinations))
    for preferences in dictionaries(entry(pdf.Root, "/ViewerPreferences")):
        drop_keys(preferences, ["/PrintPageRange"])


def _keep_description(pdf: pikepdf.Pdf) -> None:
    """Metadata can also hold thumbnails of the pages, and their text."""
    if "/Metadata" not in pdf.Root:
        return
    whole = pdf.open_metadata() if isinstance(pdf.Root.Metadata, Stream) else {}
    description = {key: value for key in _DESCRIPTION if (value := whole.get(key))}
    del pdf.Root.Metadata
    with pdf.open_metadata(set_pikepdf_as_editor=False, update_docinfo=False) as metadata:
        metadata.update(description)


def _cut_paths(pdf: pikepdf.Pdf, kept: Kept, destinations: Destinations) -> set[tuple[int, int]]:
    """Gives the objects that are still reached, other than through the list of layers."""
    layers = entry(pdf.Root, "/OCProperties")
    drop_keys(pdf.Root, ["/OCProperties"])
    reached: set[tuple[int, int]] = set()
    pending: list[pikepdf.Object] = [pdf.trailer]
    while pending:
        holder = pending.pop()
        if holder.is_indirect and holder.objgen in reached:
            continue
        reached.add(holder.objgen)
        if not isinstance(holder, Array):
            _narrow(holder)
        entries: Iterable[tuple[Any, Any]] = (
            enumerate(holder) if isinstance(holder, Array) else holder.items()
        )
        for place, value in list(entries):
            if kept.excludes(value) or destinations.leads_away(place, value):
                if isinstance(holder, Array):
                    holder[place] = None
                else:
                    del holder[place]
            elif isinstance(value, Array | Dictionary | Stream):
                pending.append(value)
    if isinstance(layers, Dictionary):
        pdf.Root.OCProperties = layers
    return reached


def _narrow(holder: pikepdf.Object) -> None:
    """Leave a page, or anything that it draws, only what it uses."""
    if holder.get("/Type") == Name.Page or isinstance(holder, Stream):
        drop_keys(holder, _SPANNING)
    if isinstance(resources := holder.get("/Resources"), Dictionary):
        holder.Resources = used_resources(resources, b"\n".join(map(content_of, _users(holder))))


def _users(holder: pikepdf.Object) -> Iterator[pikepdf.Object]:
    """An appearance without resources of its own uses its page's."""
    yield holder
    for annotation in dictionaries(holder.get("/Annots")):
        look = entry(annotation, "/AP", "/N")
        for state in [own for _, own in look.items()] if isinstance(look, Dictionary) else [look]:
            if isinstance(state, Stream) and "/Resources" not in state:
                yield state


def _prune_layers(pdf: pikepdf.Pdf, kept: Kept, used: Collection[tuple[int, int]]) -> None:
    """A layer has a name, and its lists have headings."""

    def prune(holder: pikepdf.Object, depth: int) -> None:
        for key, value in list(holder.items()):
            if isinstance(value, Array):
                holder[key] = Array(remaining(value, depth + 1))
            elif not stays(value, depth + 1):
                del holder[key]

    def remaining(items: Array, depth: int) -> Iterator[object]:
        for item in items if depth < DEEPEST else ():
            if isinstance(item, Array):
                inner = list(remaining(item, depth + 1))
                if any(isinstance(own, Array | Dictionary) for own in inner):
                    yield Array(inner)
            elif stays(item, depth):
                yield item

    def stays(value: object, depth: int) -> bool:
        if not isinstance(value, Dictionary):
            return not isinstance(value, Stream)
        if value.is_indirect and value.objgen in used:
            return True
        if value.get("/Type") == Name.OCG or kept.excludes(value) or depth >= DEEPEST:
            return False
        if kept.first_visit(value):
            prune(value, depth)
        return True

    layers = entry(pdf.Root, "/OCProperties")
    if layers is not None and not (stays(layers, 0) and listed(layers.get("/OCGs"))):
        del pdf.Root.OCProperties
