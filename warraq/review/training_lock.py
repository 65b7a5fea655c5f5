"""A locked file for each training run. The system frees the lock however the run's processes end."""

import fcntl
import os
from contextlib import suppress
from pathlib import Path


class TrainingLock:
    def __init__(self, folder: Path, started: int) -> None:
        self._path = folder / f"training-{started}.lock"
        self.descriptors: list[int] = []
        """For the training process to inherit, so that it holds the lock too."""

    def take(self) -> None:
        # With a read-only data folder, a dead run is still told by its silence.
        with suppress(OSError):
            self._path.parent.mkdir(parents=True, exist_ok=True)
            self.descriptors.append(os.open(self._path, os.O_RDWR | os.O_CREAT, 0o660))
            fcntl.flock(self.descriptors[0], fcntl.LOCK_EX)

    def remove(self) -> None:
        with suppress(OSError):
            self._path.unlink()
        while self.descriptors:
            os.close(self.descriptors.pop())

    def is_abandoned(self) -> bool:
        """False if there is no such file: the run may be on another machine."""
        with suppress(OSError), self._path.open("rb") as file:
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            return True
        return False
