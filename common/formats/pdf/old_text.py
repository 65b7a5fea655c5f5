"""Taking an earlier OCR's text layer out of a PDF page, so that each word is found once."""

import zlib

import pikepdf
from pikepdf import Name

from warraq.common.formats.pdf.muting import parsed

_INVISIBLE = 3
_SHOWING = ("Tj", "TJ", "'", '"')
_DEEPEST_FORM = 30


def remove_invisible_text(pdf: pikepdf.Pdf, sheet: pikepdf.Page) -> None:
    content = _without_invisible_text(sheet.obj, sheet.obj.get("/Resources"), 0, set(), 0)
    if content is not None:
        sheet.obj.Contents = pdf.make_stream(content, Filter=Name.FlateDecode)


def _without_invisible_text(
    holder: pikepdf.Object, resources: object, mode: object, seen: set[tuple[int, int]], depth: int
) -> bytes | None:
    """A page's or form's new content, compressed, or None if it needs none. Its forms change in place."""
    instructions = parsed(holder)
    saved_modes = []
    dropped: set[int] = set()
    invisible: list[int] = []
    shows = False
    for index, instruction in enumerate(instructions):
        operator, operands = instruction.operator.unparse().decode("latin-1"), instruction.operands
        if operator == "q":
            saved_modes.append(mode)
        elif operator == "Q" and saved_modes:
            mode = saved_modes.pop()
        elif operator == "Tr" and operands:
            mode = operands[0]
        elif operator in _SHOWING:
            invisible += [index] * (mode == _INVISIBLE)
            shows |= mode != _INVISIBLE
        elif operator == "ET":
            # Invisible text also moves the visible text that follows it in the same object.
            dropped.update(() if shows else invisible)
            invisible, shows = [], False
        elif operator == "Do" and operands and depth < _DEEPEST_FORM:
            form = _form(resources, operands[0])
            if form is not None and form.objgen not in seen:
                seen.add(form.objgen)
                content = _without_invisible_text(
                    form, form.get("/Resources", resources), mode, seen, depth + 1
                )
                if content is not None:
                    form.write(content, filter=Name.FlateDecode)
    if not dropped:
        return None
    kept = [instruction for index, instruction in enumerate(instructions) if index not in dropped]
    return zlib.compress(pikepdf.unparse_content_stream(kept))


def _form(resources: object, name: object) -> pikepdf.Stream | None:
    objects = resources.get("/XObject") if isinstance(resources, pikepdf.Dictionary) else None
    found = objects.get(name) if isinstance(objects, pikepdf.Dictionary) and isinstance(name, Name) else None
    return found if isinstance(found, pikepdf.Stream) and found.get("/Subtype") == Name.Form else None
