"""Searchable PDF: the scan as it is, and the words as invisible text at their places."""

import tempfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import BinaryIO

import pikepdf
from pikepdf import Name

from warraq.common.document import Page
from warraq.common.errors import InputError, SettingError
from warraq.common.formats.contents import Contents
from warraq.common.formats.markup import version
from warraq.common.formats.pdf.claims import is_signed, withdraw_conformance
from warraq.common.formats.pdf.excerpt import has_attachments, keep_pages
from warraq.common.formats.pdf.font import Fonts
from warraq.common.formats.pdf.layer import numbers, text_layer
from warraq.common.formats.pdf.muting import Muter
from warraq.common.formats.pdf.old_text import remove_invisible_text
from warraq.common.formats.pdf.own_text import lacking
from warraq.common.formats.pdf.pictures import write_pictures
from warraq.common.formats.tidy import clean, tidy_page
from warraq.common.inputs import DEFAULT_LIMITS
from warraq.common.inputs.kinds import HEAD, kind_of
from warraq.common.inputs.opening import open_source
from warraq.common.inputs.pdf import PdfScans
from warraq.common.inputs.pdf_objects import is_number, rectangle

_LETTER = (0, 0, 612, 792)
"""What viewers take a page to be if its size is missing or empty."""


def write(contents: Contents, out: BinaryIO) -> None:
    try:
        with _scan_as_pdf(contents, original_of(contents)) as (pdf, scans):
            fonts, muter = Fonts(pdf), Muter(pdf)
            for sheet, page in zip(list(pdf.pages), map(tidy_page, contents.pages), strict=True):
                if page.error is None and any(page.words()) and page.width and page.height:
                    remove_invisible_text(pdf, sheet)
                    missing = (
                        lacking(page, scans.text(page.number, page.width, page.height)) if scans else page
                    )
                    if missing is None:
                        muter.mute_page(sheet)
                    muter.mute_annotations(sheet)
                    add_layer(pdf, sheet, missing or page, fonts)
            muter.finish()
            fonts.embed()
            pdf.save(
                out,
                min_version="1.5",
                compress_streams=False,
                fix_metadata_version=False,
                encryption=pdf.is_encrypted,
                deterministic_id=not pdf.is_encrypted,
            )
    except (pikepdf.PdfError, pikepdf.PasswordError) as error:
        raise InputError(
            f"{contents.name}: the PDF is too damaged to take a text layer; save a copy from a PDF viewer"
        ) from error


def original_of(contents: Contents) -> Path | bytes:
    if contents.original is None:
        raise SettingError(f"{contents.name}: a PDF is made from the scan; give the original file too")
    return contents.original


@contextmanager
def pictures_as_pdf(
    contents: Contents, original: Path | bytes, archival: bool = False
) -> Iterator[pikepdf.Pdf]:
    """In a file, from which images are copied as they are needed."""
    with tempfile.TemporaryFile() as pictures:
        write_pictures(contents, original, pictures, archival)
        with pikepdf.open(pictures) as pdf:
            pdf.Root.Lang = "ar"
            pdf.docinfo.Title, pdf.docinfo.Producer = clean(contents.name), f"Warraq {version()}"
            yield pdf


@contextmanager
def _scan_as_pdf(contents: Contents, original: Path | bytes) -> Iterator[tuple[pikepdf.Pdf, PdfScans | None]]:
    """The scan's pages that `contents` has, and if it is a PDF, the way to its own text."""
    name = contents.name
    with open_source(original, name) as file:
        if kind_of(file.read(HEAD)) == "PDF":
            with pikepdf.open(file) as pdf, open_source(original, name) as again:
                if is_signed(pdf):
                    contents.notices.append(
                        f"{name}: it is signed, and the signature does not hold for the new PDF"
                    )
                if withdraw_conformance(pdf):
                    contents.notices.append(
                        f"{name}: the new PDF claims no standard; for PDF/A, ask for the pdfa format"
                    )
                _keep_pages(pdf, contents)
                with closing(PdfScans(again, name, DEFAULT_LIMITS)) as scans:
                    yield pdf, scans
            return
    with pictures_as_pdf(contents, original) as pdf:
        yield pdf, None


def _keep_pages(pdf: pikepdf.Pdf, contents: Contents) -> None:
    kept, name = list(contents.numbers), contents.name
    wanted = set(kept)
    if kept != sorted(wanted) or not wanted <= set(range(1, len(pdf.pages) + 1)):
        raise InputError(f"{name}: the PDF's pages are not the document's; give the file that was read")
    if len(wanted) < len(pdf.pages):
        if has_attachments(pdf):
            contents.notices.append(
                f"{name}: its attachments are left out, since they may tell of other pages"
            )
        keep_pages(pdf, kept)


def add_layer(pdf: pikepdf.Pdf, sheet: pikepdf.Page, page: Page, fonts: Fonts) -> None:
    if not any(page.words()) or not page.width or not page.height:
        return
    layer = text_layer(page, _from_pixels(sheet, page), fonts)
    form = pdf.make_stream(
        zlib.compress(layer.content),
        Type=Name.XObject,
        Subtype=Name.Form,
        Filter=Name.FlateDecode,
        BBox=layer.bounds.as_array(),
        Resources=fonts.resources(),
    )
    objects: pikepdf.Object = sheet.obj
    for key in ("/Resources", "/XObject"):
        if not isinstance(objects.get(key), pikepdf.Dictionary):
            objects[key] = pikepdf.Dictionary()
        objects = objects[key]
    name = f"/Warraq{page.number}"
    while name in objects:
        name += "X"
    objects[name] = form
    # First, so that no transformation that the page's own content leaves in force can move it.
    sheet.contents_add(f"q {numbers(layer.to_pdf)} cm {name} Do Q\n".encode(), prepend=True)


def _from_pixels(sheet: pikepdf.Page, page: Page) -> pikepdf.Matrix:
    """From the pixels of the page as it is shown to the PDF's own coordinates."""
    media = rectangle(sheet.obj.get("/MediaBox")) or pikepdf.Rectangle(*_LETTER)
    crop = rectangle(sheet.obj.get("/CropBox")) or media
    left, right = max(media.llx, crop.llx), min(media.urx, crop.urx)
    bottom, top = max(media.lly, crop.lly), min(media.ury, crop.ury)
    width, height = right - left, top - bottom
    rotation = sheet.obj.get("/Rotate")
    from_unit_square = (
        (width, 0, 0, -height, left, top),
        (0, height, width, 0, left, bottom),
        (-width, 0, 0, height, right, bottom),
        (0, -height, -width, 0, right, top),
    )[int(float(rotation) / 90) % 4 if is_number(rotation) else 0]
    return pikepdf.Matrix(1 / page.width, 0, 0, 1 / page.height, 0, 0) @ pikepdf.Matrix(*from_unit_square)
