"""PDF/A-2b for archives. It is built anew from the pages' images, so that nothing breaks the claim."""

import struct
from typing import BinaryIO

import pikepdf
from pikepdf import Dictionary, Name
from PIL import ImageCms

from warraq.common.formats.contents import Contents
from warraq.common.formats.pdf import add_layer, original_of, pictures_as_pdf
from warraq.common.formats.pdf.font import Fonts
from warraq.common.formats.tidy import tidy_page


def write(contents: Contents, out: BinaryIO) -> None:
    with pictures_as_pdf(contents, original_of(contents), archival=True) as pdf:
        fonts = Fonts(pdf)
        for sheet, page in zip(list(pdf.pages), contents.pages, strict=True):
            add_layer(pdf, sheet, tidy_page(page), fonts)
        fonts.embed()
        srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
        srgb = srgb[:24] + struct.pack(">6H", *contents.time.timetuple()[:6]) + srgb[36:]  # Its date.
        pdf.Root.OutputIntents = [
            Dictionary(
                Type=Name.OutputIntent,
                S=Name.GTS_PDFA1,
                OutputConditionIdentifier="sRGB",
                DestOutputProfile=pdf.make_stream(srgb, N=3),
            )
        ]
        title, producer = str(pdf.docinfo.Title), str(pdf.docinfo.Producer)
        with pdf.open_metadata(set_pikepdf_as_editor=False) as metadata:
            metadata.update(
                {"dc:title": title, "pdf:Producer": producer, "pdfaid:part": "2", "pdfaid:conformance": "B"}
            )
        pdf.save(
            out,
            force_version="1.7",
            compress_streams=False,
            fix_metadata_version=False,
            object_stream_mode=pikepdf.ObjectStreamMode.disable,
            deterministic_id=True,
        )
