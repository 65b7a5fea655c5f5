"""Reading Word files and books back."""

import io
import zipfile

from lxml import etree

NAMES = {
    "w": "http://schemas.openxmlformats.org/wordprocessingml/2006/main",
    "h": "http://www.w3.org/1999/xhtml",
    "epub": "http://www.idpf.org/2007/ops",
}


def parts_of(data):
    """The XML files of an archive, by their names without folders."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = (name for name in archive.namelist() if name.endswith((".xml", ".xhtml", ".opf")))
        return {name.rpartition("/")[2]: etree.fromstring(archive.read(name)) for name in names}


def find(element, path):
    return element.xpath(path, namespaces=NAMES)


def texts(element, path):
    return ["".join(own.itertext()).strip("\u200e ") for own in find(element, path)]


def word_text(data):
    parts = parts_of(data)
    return "\n".join(
        text
        for name in ("document.xml", "footnotes.xml")
        if name in parts
        for text in texts(parts[name], "//w:p")
    )
