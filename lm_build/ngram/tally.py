"""Counting more n-grams than fit in memory: spread them over files by hash, then add up each file."""

from pathlib import Path

import numpy as np

from warraq.common.ngram.counts import Array, Table

SHARD_NGRAMS = 4_000_000
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)


class Tally:
    """Adds up at most `expected` n-grams in an empty folder of its own."""

    def __init__(self, folder: Path, expected: int) -> None:
        folder.mkdir()
        self._shards = [folder / str(n) for n in range(expected // SHARD_NGRAMS + 1)]

    def add(self, table: Table) -> None:
        homes = (table.codes.astype(np.uint64) * _GOLDEN_RATIO >> np.uint64(32)) % len(self._shards)
        order = np.argsort(homes.astype(np.uint16), kind="stable")
        rows = np.column_stack([table.codes, table.counts])[order]
        bounds = np.searchsorted(homes[order], np.arange(1, len(self._shards), dtype=np.uint64))
        for shard, part in zip(self._shards, np.split(rows, bounds), strict=True):
            with shard.open("ab") as file:
                file.write(part.tobytes())

    def total(self, min_count: int, max_size: int) -> Table:
        """N-grams seen `min_count` times, or as many more times as it takes to keep within `max_size`."""
        rows = np.empty((0, 2), np.int64)
        for shard in self._shards:
            summed = _sum_by_code(np.fromfile(shard, np.int64).reshape(-1, 2))
            shard.unlink()
            rows = np.concatenate([rows, summed[summed[:, 1] >= min_count]])
            if len(rows) > max_size:
                min_count = int(np.partition(rows[:, 1], -max_size - 1)[-max_size - 1]) + 1
                rows = rows[rows[:, 1] >= min_count]
        order = np.argsort(rows[:, 0])
        return Table(rows[order, 0], rows[order, 1])


def _sum_by_code(rows: Array) -> Array:
    rows = rows[np.argsort(rows[:, 0])]
    starts = np.flatnonzero(np.diff(rows[:, 0], prepend=-1))
    return np.column_stack([rows[starts, 0], np.add.reduceat(rows[:, 1], starts)])
