"""What this machine has of what Warraq needs. Each check does the real thing, and says what it found."""

import importlib.util
import shutil
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from warraq.common.errors import ModelError, WarraqError
from warraq.common.options import Options
from warraq.common.resources import cache_folder


@dataclass(frozen=True)
class Finding:
    name: str
    detail: str
    """What was found, or the cause and the remedy."""
    error: WarraqError | None = None
    needed_for: str = ""
    """Empty if nothing works as it should without it."""


def examine(options: Options, redis_url: str | None) -> Iterator[Finding]:
    yield _check("cache", _cache, "unpacking models")
    yield _check("language model", lambda: _language_model(options))
    yield _check("reader", lambda: _reader(options))
    yield _check("detector", lambda: _detector(options))
    yield _check("voter", lambda: _voter(options))
    yield _check("Tesseract", _tesseract)
    if redis_url:
        yield _check("Redis", lambda: _redis_at(redis_url))
    else:
        yield _check("Redis", _redis_program, "warraq serve")
    yield _check("fonts", _fonts, "warraq synth and warraq train")
    yield _check("PyTorch", lambda: _extra("train", "torch", "onnx"), "warraq train")
    yield _check("S3", lambda: _extra("s3", "boto3"), "a store on S3")


def _check(name: str, check: Callable[[], str], needed_for: str = "") -> Finding:
    try:
        return Finding(name, check(), None, needed_for)
    except WarraqError as error:
        return Finding(name, str(error), error, needed_for)
    except ImportError as error:
        broken = ModelError(f"a library does not load ({error}); reinstall Warraq")
        return Finding(name, str(broken), broken, needed_for)


def _cache() -> str:
    folder = cache_folder()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise ModelError(f"{folder}: {error.strerror}; set WARRAQ_CACHE to a writable folder") from error
    return f"{folder}, {shutil.disk_usage(folder).free / 1e9:.1f} GB free"


def _language_model(options: Options) -> str:
    from warraq.common.ngram import open_model

    model = open_model(options.lm)
    return f"{model.vocabulary_size:,} words in {model.path}"


def _reader(options: Options) -> str:
    from warraq.workers.recognition.line_reader import open_line_reader

    open_line_reader(options.model)
    return options.model or "the shipped one"


def _detector(options: Options) -> str:
    from warraq.common.resources import DETECTOR_FILE, model_file
    from warraq.workers.segmentation import open_detector

    open_detector(options.model)
    return str(model_file(options.model, DETECTOR_FILE))


def _voter(options: Options) -> str:
    from warraq.workers.voting import vote_page
    from warraq.workers.voting.learned.model import voter_path

    vote_page([], options)
    return str(voter_path(options))


def _tesseract() -> str:
    from warraq.workers.recognition.tesseract import find_tessdata, open_tesseract

    open_tesseract()
    return f"Arabic data in {find_tessdata()}"


def _redis_program() -> str:
    from warraq.service.private_redis import redis_program

    return redis_program()


def _redis_at(url: str) -> str:
    from warraq.workers.queues.redis_state import RedisState, without_password

    RedisState(url).check()
    return f"answers at {without_password(url)}"


def _fonts() -> str:
    from warraq.lm_build.synth.fonts import find_fonts

    return f"{len(find_fonts().families)} Arabic families"


def _extra(extra: str, *modules: str) -> str:
    if absent := [module for module in modules if importlib.util.find_spec(module) is None]:
        raise ModelError(f"no {' or '.join(absent)}; install Warraq with its [{extra}] extra")
    return "installed"
