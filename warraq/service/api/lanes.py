"""Separate threads for each kind of work, so that a crowd of one kind holds up no other.

FastAPI runs all plain routes on one set of forty threads. A request that waits for its lane holds none.
"""

import functools
from collections.abc import Awaitable, Callable
from typing import ParamSpec, TypeVar

from anyio import CapacityLimiter, to_thread
from anyio.lowlevel import RunVar

P = ParamSpec("P")
T = TypeVar("T")


class Lane:
    def __init__(self, width: int) -> None:
        self.width = width
        self._limiter = RunVar[CapacityLimiter]("lane")  # Each event loop needs its own.

    def __call__(self, work: Callable[P, T]) -> Callable[P, Awaitable[T]]:
        """The same function or route, run in this lane."""

        @functools.wraps(work)
        async def in_lane(*arguments: P.args, **named: P.kwargs) -> T:
            if (limiter := self._limiter.get(None)) is None:
                self._limiter.set(limiter := CapacityLimiter(self.width))
            return await to_thread.run_sync(functools.partial(work, *arguments, **named), limiter=limiter)

        return in_lane


PROBES, LISTINGS = Lane(8), Lane(8)
UPLOADS, ORIGINALS, TILES = Lane(16), Lane(16), Lane(8)

SCAN_DOWNLOADS, TEXT_DOWNLOADS = Lane(4), Lane(4)
"""Formats that hold the scan or its pictures take far longer than the others."""

THUMBNAILS, EXPORTS = Lane(2), Lane(2)
"""Narrower than the pool that decodes scans, which uploads need too."""

SEARCHES, BOOK_SEARCHES = Lane(4), Lane(2)
"""Narrow, since they keep the API's own interpreter busy."""
