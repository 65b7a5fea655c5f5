"""The package as users get it: a wheel, installed outside the checkout."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest

from warraq.evaluation import count_errors

ROOT = Path(__file__).parent.parent
PACKAGE_FOLDERS = ("warraq", "common", "workers", "lm_build")
PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check")


def run(*command, folder=None):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """What a clone holds: none of the links or build products of this checkout."""
    copy = tmp_path_factory.mktemp("source")
    ignored = shutil.ignore_patterns("__pycache__", ".*", *PACKAGE_FOLDERS)
    for folder in PACKAGE_FOLDERS:
        shutil.copytree(ROOT / folder, copy / folder, ignore=ignored)
    for file in ROOT.iterdir():
        if file.is_file():
            shutil.copy(file, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    run(*PIP, "wheel", "--no-deps", "--no-build-isolation", "--no-index", "--wheel-dir", folder, source)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_every_module_and_data_file(source, wheel):
    files = (file for folder in PACKAGE_FOLDERS for file in (source / folder).rglob("*") if file.is_file())
    expected = {"warraq/" + file.relative_to(source).as_posix().removeprefix("warraq/") for file in files}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


def test_the_installed_command_reads_a_page(wheel, sample_page, sample_text, tmp_path):
    home = tmp_path / "environment"
    venv.create(home, symlinks=True)
    run(
        *PIP, "--python", home / "bin" / "python", "install", "--no-deps", "--no-index", "--no-compile", wheel
    )
    # This lends the dependencies, but not the editable install, whose own .pth file is not run.
    (next(home.glob("lib/*/site-packages")) / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    shutil.copy(sample_page, tmp_path / "page.png")

    where = run(
        home / "bin" / "python", "-c", "import warraq.common as c; print(c.__file__)", folder=tmp_path
    )
    assert Path(where.strip()).resolve().is_relative_to(home.resolve())
    text = run(home / "bin" / "warraq", "ocr", "page.png", folder=tmp_path)
    assert count_errors(sample_text, text).rate("wer") < 10
