"""What kind of file this is, by its first bytes. The names of image kinds are Pillow's."""

import re

HEAD = 1024
"""How many bytes tell the kind: a PDF's header may stand anywhere in the first 1024."""

SUPPORTED = "PNG, JPEG, TIFF, JPEG 2000, WebP, BMP, PNM, HEIC, AVIF, GIF or PDF"

SUFFIXES = frozenset(
    {".png", ".jpg", ".jpeg", ".tif", ".tiff", ".jp2", ".j2k", ".jpx", ".jpf", ".webp", ".bmp"}
    | {".pbm", ".pgm", ".ppm", ".pnm", ".heic", ".heif", ".avif", ".gif", ".pdf"}
)

_SIGNATURES = {
    "PNG": rb"\x89PNG\r\n\x1a\n",
    "JPEG": rb"\xff\xd8\xff",
    "TIFF": rb"II[*+]\0|MM\0[*+]",
    "JPEG2000": rb"\0\0\0\x0cjP  \r\n\x87\n|\xff\x4f\xff\x51",
    "WEBP": rb"RIFF....WEBP",
    "BMP": rb"BM.{12}[\x0c\x28\x34\x38\x40\x6c\x7c]\0\0\0",
    "PPM": rb"P[1-6](?:\s|#[^\r\n]*[\r\n])+\d+(?:\s|#[^\r\n]*[\r\n])+\d",
    "AVIF": rb"....ftyp(?:avi[fs]|mif1(?:....){1,4}avif)",
    "HEIF": rb"....ftyp(?:hei[cxms]|hev[cxms]|m[is]f1)",
    "GIF": rb"GIF8[79]a",
    "PDF": rb".*?%PDF-\d",
}


def kind_of(head: bytes) -> str | None:
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL)), None)
