import socket

from warraq.common.errors import ModelError


def verdicts(result):
    return {line[8:24].strip(): (line[:8].strip(), line[24:]) for line in result.stdout.splitlines()}


def test_a_sound_machine_passes_without_the_optional_parts(warraq, monkeypatch):
    monkeypatch.setenv("PATH", "")
    result = warraq("doctor")
    found = verdicts(result)
    assert result.returncode == 0
    assert {found[name][0] for name in ("cache", "language model", "reader", "voter", "Tesseract")} == {"ok"}
    assert found["Redis"][0] == "absent"


def test_every_fault_gets_a_line_with_its_remedy(warraq, monkeypatch, tmp_path):
    (tmp_path / "cache").touch()
    monkeypatch.setenv("WARRAQ_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("WARRAQ_TESSDATA", str(tmp_path))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"redis://:secret@127.0.0.1:{closed.getsockname()[1]}"
        result = warraq("doctor", "--redis", url, "--model", tmp_path / "absent")
    found = verdicts(result)
    remedies = {
        "language model": "WARRAQ_CACHE",
        "reader": "--model",
        "Tesseract": "tesseract-ocr-ara",
        "Redis": "--redis",
    }
    for name, remedy in remedies.items():
        assert found[name][0] == "FAILED"
        assert remedy in found[name][1]
    assert (result.returncode, result.stderr) == (ModelError.exit_status, "")
    assert "secret" not in result.stdout
