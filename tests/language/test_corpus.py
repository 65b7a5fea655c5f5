import bz2
import gzip
import lzma
from xml.sax.saxutils import escape

import pytest
from filelock import FileLock

from warraq.common import text_files
from warraq.common.errors import InputError, OutputError
from warraq.common.ngram import open_model
from warraq.lm_build.ngram import build_model, corpus_files, pieces, read_corpus
from warraq.lm_build.ngram.mediawiki import prose

LINES = ["ذهب الولد إلى المدرسة", "ثم عاد"]


def dump(*pages):
    return f'<mediawiki xmlns="http://www.mediawiki.org/xml/export-0.11/">{"".join(pages)}</mediawiki>'


def page(*revisions, namespace=0):
    texts = "".join(
        f"<revision><comment>تعليق</comment><text>{escape(text)}</text></revision>" for text in revisions
    )
    return f"<page><title>عنوان</title><ns>{namespace}</ns>{texts}</page>"


@pytest.mark.parametrize("compress", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("utf-16", "\r\n"), ("cp1256", "\r")])
def test_every_kind_of_file_gives_the_same_paragraphs(tmp_path, monkeypatch, compress, encoding, line_end):
    monkeypatch.setattr(text_files, "_BLOCK_BYTES", 7)
    path = tmp_path / "corpus"
    path.write_bytes(compress(line_end.join(LINES).encode(encoding)))
    progress = []
    assert list(read_corpus([path], progress.append)) == LINES
    assert sum(progress) == path.stat().st_size


def test_a_dump_gives_the_latest_text_of_articles_only(tmp_path):
    pages = page("قديم", "\n".join(LINES)), page("نقاش", namespace=1), page("#تحويل [[مدرسة]]")
    (tmp_path / "wiki.xml.bz2").write_bytes(bz2.compress(dump(*pages).encode()))
    assert list(read_corpus([tmp_path / "wiki.xml.bz2"])) == LINES


@pytest.mark.parametrize(
    ("wikitext", "text"),
    [
        ("'''مصر''' و[[نهر النيل|النيل]] ب[[القاهرة]]", "مصر والنيل بالقاهرة"),
        ("قبل{{صندوق|اسم={{لغة|x}}\n|}} بعد", "قبل بعد"),
        ("[[ملف:a.jpg|صورة [[نهر]]]]نص[[تصنيف:أنهار]]", "نص"),
        ('نص<ref name="a" /> باق<ref>مرجع</ref><!-- تعليق -->', "نص باق"),
        ("{|\n| خلية\n|}\n[https://example.org موقع]&nbsp;<b>هنا</b>", "\nموقع\u00a0هنا"),
        ("قالب {{لم يغلق", "قالب لم يغلق"),
    ],
)
def test_markup_is_removed(wikitext, text):
    assert prose(wikitext) == text


@pytest.mark.parametrize(
    "content",
    [
        dump(page("نص")).encode()[:-20],
        b'<!DOCTYPE mediawiki [<!ENTITY a "aa">]><mediawiki>&a;</mediawiki>',
        b'<?xml version="1.0"?><alto/>',
        gzip.compress("نص طويل".encode() * 99)[:-12],
        b"\x89PNG\0\0\0\x0dIHDR",
    ],
)
def test_a_bad_file_is_named(tmp_path, content):
    (tmp_path / "bad.txt").write_bytes(content)
    with pytest.raises(InputError, match=r"bad\.txt"):
        list(read_corpus([tmp_path / "bad.txt"]))


def test_folders_give_each_text_file_once(tmp_path):
    for name in ("a.txt", "scan.png", ".git/HEAD", "deep/b.TXT", "deep/wiki_00", "my.lm.building/lock"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert [file.name for file in corpus_files([tmp_path, tmp_path / "a.txt"])] == [
        "a.txt",
        "b.TXT",
        "wiki_00",
    ]


def test_an_interrupted_build_resumes_and_notices_changed_text(tmp_path, monkeypatch):
    def interrupted():
        yield from ("الفقرة الأولى", "الفقرة القديمة")
        raise KeyboardInterrupt

    monkeypatch.setattr(pieces, "PIECE_CHARACTERS", 1)
    with pytest.raises(KeyboardInterrupt):
        build_model(interrupted(), tmp_path / "my.lm")
    tokenised, tokenise = [], pieces._tokenise
    monkeypatch.setattr(
        pieces, "_tokenise", lambda text: tokenised.append(text.strip(" .")) or tokenise(text)
    )
    build_model(["الفقرة الأولى", "الفقرة الجديدة"], tmp_path / "my.lm")
    assert tokenised == ["الفقرة الجديدة"]
    assert open_model(tmp_path / "my.lm").followers("الفقرة") == {"الاولي": 1, "الجديدة": 1}
    assert [path.name for path in tmp_path.iterdir()] == ["my.lm"]


def test_two_builds_do_not_share_a_name(tmp_path):
    with FileLock(tmp_path / "my.lm.building" / "lock"), pytest.raises(OutputError, match="another build"):
        build_model(LINES, tmp_path / "my.lm")


@pytest.mark.parametrize("paragraphs", [[], ["... 12"]])
def test_a_corpus_without_words_leaves_the_old_model(make_model, paragraphs):
    old = make_model(LINES)
    with pytest.raises(InputError, match="no words"):
        build_model(paragraphs, old.path, base=old)
    assert list(old.path.parent.iterdir()) == [old.path]
    assert open_model(old.path) is old


def test_the_command_builds_on_a_base(warraq, make_model, tmp_path):
    corpus = tmp_path / "corpus.txt"
    corpus.write_text("ذهب الوراق", "utf-8")
    result = warraq("lm", "build", corpus, "--base", make_model(LINES).path, "-o", tmp_path / "new" / "my.lm")
    assert (result.returncode, result.stderr) == (0, "")
    assert open_model(tmp_path / "new" / "my.lm").followers("ذهب") == {"الولد": 1, "الوراق": 1}


def test_the_command_never_overwrites_text(warraq, tmp_path):
    for name in ("a.txt", "b.txt"):
        (tmp_path / name).write_text("نص", "utf-8")
    result = warraq("lm", "build", "-o", tmp_path / "a.txt", tmp_path / "b.txt")
    assert result.returncode == OutputError.exit_status
    assert (tmp_path / "a.txt").read_text("utf-8") == "نص"
