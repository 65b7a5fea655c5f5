"""The form of a PDF that has lost pages."""

import pikepdf
from pikepdf import Dictionary, Name

from warraq.common.formats.pdf.kept import Kept, drop_keys, keep_keys
from warraq.common.inputs.pdf_objects import DEEPEST, dictionaries, entry, inherited, lineage, listed

_VALUES = ("/V", "/DV", "/RV", "/Opt")


def prune_fields(pdf: pikepdf.Pdf, kept: Kept) -> None:
    """Only fields that show on a kept page stay. XFA, a second copy of the whole form, does not."""
    form = entry(pdf.Root, "/AcroForm")
    widgets = [
        annotation
        for page in kept.pages
        for annotation in dictionaries(page.get("/Annots"))
        if annotation.get("/Subtype") == Name.Widget
    ]
    # From the widgets too, because the form may not list their fields.
    tops = dictionaries(entry(form, "/Fields")) + [list(lineage(widget))[-1] for widget in widgets]
    needed = {field.objgen for widget in widgets for field in lineage(widget)}
    fields = _remaining(tops, needed, kept, 0)
    if not isinstance(form, Dictionary) or not fields or not kept.first_visit(form):
        drop_keys(pdf.Root, ["/AcroForm"])
        return
    keep_keys(form, ("/NeedAppearances", "/SigFlags", "/CO", "/DR", "/DA", "/Q"))
    form.Fields = fields
    if "/CO" in form:
        form.CO = [field for field in dictionaries(form.CO) if field.objgen in needed]
    if "/DR" in form:
        # These may be the very resources that the pages share.
        form.DR = Dictionary(
            {key: own for key in ("/Font", "/Encoding") if (own := entry(form.DR, key)) is not None}
        )


def _remaining(
    fields: list[Dictionary], needed: set[tuple[int, int]], kept: Kept, depth: int
) -> list[Dictionary]:
    found = []
    for field in filter(kept.first_visit, fields if depth < DEEPEST else ()):
        before = dictionaries(field.get("/Kids"))
        kids = _remaining(before, needed, kept, depth + 1)
        if not kids and field.objgen not in needed:
            kept.drop(field)
            continue
        found.append(field)
        if len(kids) < len(before):
            _forget_lost_choices(field, before, kids)
            field.Kids = kids
            drop_keys(field, [key for key in _VALUES if kids and all(key in kid for kid in kids)])
    return found


def _forget_lost_choices(field: Dictionary, before: list[Dictionary], kids: list[Dictionary]) -> None:
    """A group of buttons lists their meanings, and its value names the one that is on."""
    if inherited(field, "/FT") != Name.Btn:
        return
    staying = {kid.objgen for kid in kids}
    if "/Opt" in field:
        field.Opt = [
            own for own, kid in zip(listed(field.Opt), before, strict=False) if kid.objgen in staying
        ]
    for key in ("/V", "/DV"):
        state = field.get(key)
        looks = (entry(kid, "/AP", "/N") for kid in kids)
        if isinstance(state, Name) and not any(isinstance(own, Dictionary) and state in own for own in looks):
            field[key] = Name.Off
