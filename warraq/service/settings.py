"""The service's settings. Each is also a flag and a WARRAQ_* variable."""

import ipaddress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import platformdirs

from warraq.common.errors import ServiceError, SettingError
from warraq.common.formats.contents import CSV_SEPARATORS, DEFAULT_CSV_SEPARATOR, WriterOptions
from warraq.common.inputs.limits import DEFAULT_LIMITS, Limits
from warraq.common.options import Options
from warraq.common.store.documents import Store
from warraq.workers.processes import usable_cores

SHORTEST_TOKEN = 16


def _setting(default: Any, text: str, **details: Any) -> Any:
    return field(default=default, metadata={"help": text, **details})


@dataclass(frozen=True, kw_only=True)
class Settings:
    data: str = _setting("", "The service's folder; by default, this user's data folder.", metavar="DIR")
    store: str = _setting("", "A folder or s3://BUCKET/PREFIX, instead of DATA/store.", metavar="PLACE")
    redis: str = _setting("", "redis://:PASSWORD@HOST:PORT/0, instead of the private one.", metavar="URL")
    redis_host: str = _setting("127.0.0.1", "A further address for the private Redis.", metavar="ADDRESS")
    redis_port: int = _setting(0, "The private Redis's port; 0 picks one and keeps it.", least=0, most=65535)
    host: str = _setting(
        "127.0.0.1", "The address for HTTP; all but loopback need --token.", metavar="ADDRESS"
    )
    port: int = _setting(8420, "The port of the HTTP API.", least=1, most=65535)
    metrics_port: int = _setting(0, "Serve /metrics on this port; 0 for none.", least=0, most=65535)
    token: str = _setting("", "The bearer token that HTTP clients must send.", metavar="SECRET")
    read_token: str = _setting(
        "", "A second token, which can look and download but change nothing.", metavar="SECRET"
    )
    webhook: str = _setting("", "POST each finished document's status here.", metavar="URL")
    webhook_secret: str = _setting(
        "", "Sign those calls with this, instead of DATA/webhook.secret.", metavar="SECRET"
    )
    retain: float = _setting(
        0.0,
        "Delete documents this many days after their last change; 0 keeps them.",
        least=0,
        most=36500,
        metavar="DAYS",
    )
    index: str = _setting("", "A local folder for the search index, instead of DATA/search.", metavar="DIR")
    watch: str = _setting("", "Read the scans that arrive in this folder.", metavar="DIR")
    settle: float = _setting(5.0, "Seconds that a watched file must stay unchanged.", least=0.1)
    formats: tuple[str, ...] = ("txt",)
    csv_separator: str = _setting(
        DEFAULT_CSV_SEPARATOR,
        "Excel with Arabic regional settings expects a semicolon.",
        metavar=f"[{'|'.join(CSV_SEPARATORS)}]",
    )
    flow: bool = _setting(False, "Write one document: pages joined, footnotes linked, no running heads.")
    show_doubt: bool = _setting(False, "Mark doubtful words, and the places that were not read.")
    jobs: int = _setting(0, "Processes for each queue; 0 for one a core.", least=0, short="-j")
    batch_size: int = _setting(200, "About how many words go in one ocr message.", least=1)
    window: int = _setting(0, "Pages in Redis at a time; 0 follows the number of workers.", least=0)
    attempts: int = _setting(3, "How often a page is tried before it fails.", least=1)
    patience: float = _setting(20.0, "Seconds without a sign of life before a page is queued again.", least=6)
    time_limit: float = _setting(1800.0, "Seconds that one task may run.", least=1)
    backlog: int = _setting(100_000, "Refuse new documents while this many pages are unfinished.", least=1)
    reserve: int = _setting(200_000_000, "Bytes of the store's disk to keep free for results.", least=0)
    max_bytes: int = _setting(DEFAULT_LIMITS.bytes, "The largest file.", least=1)
    max_pages: int = _setting(DEFAULT_LIMITS.pages, "The most pages in a file.", least=1)
    max_pixels: int = _setting(DEFAULT_LIMITS.pixels, "The most pixels on a page.", least=1)
    log_level: str = _setting(
        "info", "The least that is logged.", choices=("debug", "info", "warning", "error")
    )
    options: Options = field(default_factory=Options)
    store_id: str = ""
    """Once it is known, a store that is away is waited for, and no new one is started in its place."""

    def __post_init__(self) -> None:
        WriterOptions(self.csv_separator)  # This refuses an unknown separator.

    @property
    def writer_options(self) -> WriterOptions:
        return WriterOptions(self.csv_separator, self.flow, self.show_doubt)

    @property
    def folder(self) -> Path:
        return Path(self.data or platformdirs.user_data_path("warraq")).absolute()

    @property
    def store_location(self) -> str:
        return self.store or str(self.folder / "store")

    @property
    def redis_file(self) -> Path:
        """Holds the private Redis's address and password, for the other commands on this machine."""
        return self.folder / "redis.url"

    @property
    def index_folder(self) -> Path:
        return Path(self.index).absolute() if self.index else self.folder / "search"

    @property
    def limits(self) -> Limits:
        return Limits(pixels=self.max_pixels, pages=self.max_pages, bytes=self.max_bytes)

    @property
    def processes(self) -> int:
        return self.jobs or usable_cores()

    def open_store(self) -> Store:
        return Store(self.store_location, self.store_id)

    def find_redis(self) -> str:
        try:
            return self.redis or self.redis_file.read_text().strip()
        except (FileNotFoundError, NotADirectoryError) as error:
            raise ServiceError(
                f"no service has run in {self.folder}; start `warraq serve`, or give --data or --redis"
            ) from error
        except OSError as error:
            raise ServiceError(
                f"{self.redis_file}: {error.strerror}; run as the service's user, or give --redis"
            ) from error

    def check_exposure(self) -> None:
        for token in filter(None, (self.token, self.read_token)):
            check_token(token)
        if self.read_token and self.token in ("", self.read_token):
            raise SettingError("--read-token limits nothing without another --token; set WARRAQ_TOKEN too")
        if not self.token and not is_loopback(self.host):
            raise SettingError(
                f"--host {self.host} is open to other machines, which needs a token; set WARRAQ_TOKEN"
            )


def check_token(token: str) -> None:
    if len(token) < SHORTEST_TOKEN or not all("!" <= char <= "~" for char in token):
        raise SettingError(
            f"the token must be {SHORTEST_TOKEN} or more ASCII characters without spaces; "
            "make one with `openssl rand -hex 24`"
        )


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
