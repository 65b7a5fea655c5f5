"""The directions in which the packages may import each other."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
STAGES = ("segmentation", "recognition", "structure", "voting")
MAY_IMPORT = {
    "common": ["common"],
    "workers": ["common", "workers"],
    "lm_build": ["common", "workers", "lm_build"],
    **{f"workers/{stage}": ["common", f"workers.{stage}"] for stage in STAGES},
}
# Under these names they exist in a checkout, but not in an installation.
CHECKOUT_ONLY = {"common", "workers", "lm_build", "ops", "tests"}


def imported(source, package):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def forbidden(source, package, layers):
    allowed = tuple(f"warraq.{layer}." for layer in layers)
    return [
        name
        for name in imported(source, package)
        if name.partition(".")[0] in CHECKOUT_ONLY
        or (layers and name.startswith("warraq.") and not f"{name}.".startswith(allowed))
    ]


@pytest.mark.parametrize("folder", [*MAY_IMPORT, "warraq"])
def test_imports_point_downwards(folder):
    files = [file.relative_to(ROOT) for file in (ROOT / folder).rglob("*.py")]
    assert files
    for file in files:
        package = ".".join(("warraq", *file.parent.parts)).replace("warraq.warraq", "warraq")
        assert not forbidden((ROOT / file).read_text("utf-8"), package, MAY_IMPORT.get(folder, [])), file


@pytest.mark.parametrize(
    "source",
    [
        "from warraq import ocr",
        "from ..recognition import edt",
        "def f(): import warraq.cli",
        "import common",
    ],
)
def test_the_check_sees_each_way_of_importing(source):
    assert forbidden(source, "warraq.workers.voting", MAY_IMPORT["workers/voting"])
