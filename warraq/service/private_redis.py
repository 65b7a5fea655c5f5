"""The Redis that `warraq serve` runs for itself."""

import fcntl
import secrets
import shutil
import socket
from contextlib import suppress
from typing import IO
from urllib.parse import urlsplit

from warraq.common.errors import ServiceError, SettingError
from warraq.common.files import replacing
from warraq.service.settings import Settings

LOOPBACK = "127.0.0.1"


class PrivateRedis:
    """It keeps its port and password from run to run, so that workers elsewhere find it again."""

    def __init__(self, settings: Settings) -> None:
        self.folder = settings.folder / "redis"
        self.command = [redis_program(), str(self.folder / "redis.conf")]
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            self._lock = self._claim()
            self._remove_log()
            self.url = self._configure(settings)
        except OSError as error:
            raise ServiceError(
                f"{settings.folder}: {error.strerror}; give --data a folder with room"
            ) from error

    def _remove_log(self) -> None:
        """Earlier releases had Redis log to disk, where the lines of deleted documents stayed."""
        shutil.rmtree(self.folder / "appendonlydir", ignore_errors=True)
        (self.folder / "appendonly.aof").unlink(missing_ok=True)

    def _claim(self) -> IO[bytes]:
        lock = (self.folder / "lock").open("ab")
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            lock.close()
            raise ServiceError(
                f"a service is already running in {self.folder.parent}; stop it, or give another --data"
            ) from error
        return lock

    def _configure(self, settings: Settings) -> str:
        password, port = secrets.token_hex(24), 0
        with suppress(FileNotFoundError, ValueError, SettingError):
            earlier = urlsplit(settings.redis_file.read_text().strip())
            password = earlier.password or password
            port = free_port(settings.redis_host, earlier.port or 0, "--redis-port")
        port = free_port(settings.redis_host, settings.redis_port or port, "--redis-port")
        hosts = {settings.redis_host} if settings.redis_host == "0.0.0.0" else {LOOPBACK, settings.redis_host}
        url = f"redis://:{password}@{LOOPBACK}:{port}/0"
        configuration = [
            f"bind {' '.join(sorted(hosts))}",
            f"port {port}",
            f"requirepass {password}",
            # It holds nothing that the store cannot give again, and a full disk cannot stop it.
            "appendonly no",
            'save ""',
            "maxmemory-policy noeviction",
            "logfile redis.log",
            "loglevel warning",
        ]
        for path, lines in ((self.folder / "redis.conf", configuration), (settings.redis_file, [url])):
            text = "".join(f"{line}\n" for line in lines)
            # Left alone if unchanged: the service must start on a full disk, to let documents be deleted.
            if not path.exists() or path.read_text() != text:
                with replacing(path) as temporary:
                    temporary.touch(mode=0o600)
                    temporary.write_text(text)
        return url


def redis_program() -> str:
    if program := shutil.which("redis-server") or shutil.which("valkey-server"):
        return program
    raise ServiceError("redis-server is not installed; install it with apt or brew, or give --redis")


def free_port(host: str, port: int, flag: str) -> int:
    """The port, or any for 0, if a server could listen on it."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.create_server((host, port), family=family) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        cause = str(error.strerror).partition(" (while")[0]
        raise SettingError(
            f"cannot listen on {host}:{port}: {cause}; choose another address or {flag}"
        ) from error
