import os
import tempfile
import unicodedata
from pathlib import Path

from hypothesis import given
from hypothesis import strategies as st

from tests.formats.documents import encoded
from tests.formats.scans import GREY
from warraq.common.formats import output_paths
from warraq.common.inputs import find_inputs

PNG = encoded(GREY, "PNG")


def make(root, *names, content=PNG):
    for name in names:
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(content)
    return [root / name for name in names]


def stems(*paths, **settings):
    return [item.stem for item in find_inputs(paths, **settings)]


def test_a_folder_gives_its_scans_by_content_in_natural_order(tmp_path):
    make(tmp_path, "p10.png", "p2.dat", "عدد ١/صفحة ١٠.png", "عدد ١/صفحة ٩", ".hidden.png", "out/old.png")
    make(tmp_path, "p2.gt.txt", "notes.docx", "broken.TIF", content=b"text")
    assert stems(tmp_path, skip=[tmp_path / "out"]) == [
        "broken",
        "p2",
        "p10",
        "عدد ١/صفحة ٩",
        "عدد ١/صفحة ١٠",
    ]


def test_equal_stems_keep_their_extension_then_their_folder(tmp_path):
    paths = make(tmp_path, "a.png", "a.tif", "x/b.png", "y/b.png", "z/y/b.png", "c.png", "minutes 3.1994")
    assert stems(*paths) == ["a.png", "a.tif", "x/b.png", "y/b.png", "y/b.png-2", "c", "minutes 3.1994"]
    assert stems(tmp_path / "x", tmp_path / "y") == ["x/b.png", "y/b.png"]


def test_a_file_named_twice_is_read_once(tmp_path):
    (path,) = make(tmp_path, "a.png")
    assert stems(path, tmp_path, tmp_path / ".." / tmp_path.name / "a.png", "-", "-") == ["a", "stdin"]


def test_links_are_followed_but_not_in_circles(tmp_path):
    make(tmp_path, "in/a.png", "elsewhere/b.png")
    (tmp_path / "in/loop").symlink_to(tmp_path / "in")
    (tmp_path / "in/more").symlink_to(tmp_path / "elsewhere")
    (tmp_path / "in/self").symlink_to(tmp_path / "in/self")
    os.mkfifo(tmp_path / "in/pipe")
    assert stems(tmp_path / "in") == ["a", "more/b"]


def test_a_folder_without_scans_is_an_error(tmp_path):
    assert "holds no images" in find_inputs([tmp_path])[0].error


NAMES = [
    "a",
    "A",
    "a.png",
    "a.png-2",
    "a.p0001",
    "آ",
    unicodedata.normalize("NFD", "آ"),
    "ص" * 124,
    "ص" * 123 + "ض",
]


@given(
    st.sets(
        st.tuples(
            st.sampled_from(["x", "y", "y/x"]), st.sampled_from(NAMES), st.sampled_from([".png", ".tif"])
        )
    )
)
def test_no_two_inputs_share_an_output(parts):
    root = Path(tempfile.gettempdir()) / "absent"
    found = stems(*(root / folder / (name + suffix) for folder, name, suffix in sorted(parts)))
    paths = [
        path
        for stem in found
        for numbers in ([1], [1, 2])
        for path in output_paths(Path(f"{stem}.page.xml"), "page", numbers)
    ]
    assert len({unicodedata.normalize("NFC", str(path)).casefold() for path in paths}) == 3 * len(parts)
    assert all(len(os.fsencode(path.name)) <= 255 and not path.is_absolute() for path in paths)
