"""What in the results folder is of no more use."""

import re
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from ecosweep.pipeline.folders import Results, remove

_SHARD = re.compile(r"[0-9a-f]{20}-[0-9a-f]{20}\.zarr")
DAYS_KEPT = 30  # longer than a job waits in a queue


def unused(results: Results, needed: Collection[str]) -> list[Path]:
    """Return only shards, by their own naming, that lie inside the results folder."""
    if not results.shards.is_dir() or not _is_inside(results.shards, results):
        return []
    found = (path for path in results.shards.iterdir() if _SHARD.fullmatch(path.name))
    return sorted(path for path in found if path.stem not in needed)


def tidy(results: Results, keep: Collection[str]) -> None:
    """Delete old bookkeeping, except that of the keys to keep. Planning a job renews its spec."""
    oldest, kept = time.time() - DAYS_KEPT * 86400, set(keep)
    for pattern in ("specs/*", "inputs/*", "plans/*", "scratch/*", "logs/*/*"):
        for path in results.own.glob(pattern):
            with suppress(OSError):
                in_use = kept & {path.stem, path.stem.rpartition("-")[2]}
                if not in_use and path.lstat().st_mtime < oldest and _is_inside(path, results):
                    remove(path)


def _is_inside(path: Path, results: Results) -> bool:
    return path.resolve().is_relative_to(results.root.resolve())
