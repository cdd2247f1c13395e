"""The layout of the results folder, and the ways of writing to it that survive a crash."""

import errno
import json
import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ecosweep.errors import JobError

_NOT_THERE = (errno.ENOENT, errno.ENOTDIR, errno.EISDIR)


@dataclass(frozen=True)
class Results:
    root: Path

    @classmethod
    def named(cls, text: str) -> "Results":
        root = Path(os.path.expanduser(text))  # noqa: PTH111, which raises at an unknown ~name
        # The rules' patterns need some folder before `shards`.
        return cls(root if root.parts else Path.cwd())

    @property
    def shards(self) -> Path:
        return self.root / "shards"

    @property
    def own(self) -> Path:
        """The pipeline's bookkeeping. Losing it costs no shard."""
        return self.root / ".pipeline"

    @property
    def dask(self) -> Path:
        """Where the run that is under way sends its chunks. No key covers it."""
        return self.own / "dask.json"

    def shard(self, key: str) -> Path:
        return self.shards / f"{key}.zarr"

    def has_shard(self, key: str) -> bool:
        return (self.shard(key) / "zarr.json").is_file()

    def spec(self, key: str) -> Path:
        return self.own / "specs" / f"{key}.json"

    def input(self, key: str) -> Path:
        """An array that was read from a data file."""
        return self.own / "inputs" / f"{key}.npy"

    def stamp(self, study: str, stage: str, key: str) -> Path:
        return self.own / "stamps" / study / f"{stage}-{key}.json"

    @property
    def lock(self) -> Path:
        return self.own / "lock"

    @property
    def unfinished(self) -> Path:
        """The studies that a failed run left, for its report."""
        return self.own / "unfinished.json"

    @contextmanager
    def scratch(self, key: str, bound_for: Path | None = None) -> Iterator[Path]:
        """Give a folder on the same file system, and clear what a killed run of this job left."""
        parent = self.own / "scratch"
        if bound_for and bound_for.is_dir() and bound_for.stat().st_dev != self.own.stat().st_dev:
            parent = bound_for / ".scratch"  # nothing can be renamed onto another disk
        for leftover in parent.glob(f"{key}.*"):
            # Its job may have outlived its Snakemake. That job must lose all or nothing.
            (leftover / "claimed").unlink(missing_ok=True)
            remove(leftover)
        folder = parent / f"{key}.{uuid.uuid4().hex[:8]}"
        (folder / "files").mkdir(parents=True)
        try:
            (folder / "claimed").touch()
            yield folder / "files"
        finally:
            remove(folder)


def require_whole(scratch: Path) -> None:
    """zarr makes a deleted folder anew and writes on, so ask before publishing what it wrote."""
    if not (scratch.parent / "claimed").exists():
        raise JobError("a later run has taken this job over.")


def remove(path: Path) -> None:
    """Delete a file or folder. A link is removed, and never followed."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def is_full(error: Exception) -> bool:
    """Whether a failure to write is for want of space."""
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def is_damage(error: Exception) -> bool:
    """Whether a failure to read is the file's own, and not a fault of the disk that may pass."""
    of_the_disk = isinstance(error, OSError) and error.errno not in (None, *_NOT_THERE)
    return not (of_the_disk or isinstance(error, MemoryError))


def read_json(path: Path) -> Any:
    """Return None for a file that is missing or damaged."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        if is_damage(error):
            return None
        raise


def write_json(path: Path, content: Any) -> None:
    write_whole(path, json.dumps(content).encode())


def write_whole(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def sizes_under(path: Path, root: Path) -> dict[str, int]:
    """Return the size of each file at or under ``path``, by its path from ``root``."""
    files = [Path(folder, name) for folder, _, names in os.walk(path) for name in names]
    sizes = {}
    for file in files if path.is_dir() else [path]:
        with suppress(OSError):
            sizes[file.relative_to(root).as_posix()] = file.stat().st_size
    return sizes


def publish(scratch: Path, folder: Path, stamp: Path, **notes: Any) -> None:
    """Move what a stage wrote into place, instead of what it wrote the last time.

    The stamp comes last and the older ones go first, so a stamp never vouches for other files.
    """
    require_whole(scratch)
    written = sorted(scratch.iterdir())
    files = sizes_under(scratch, scratch)
    stage = stamp.name.partition("-")[0]
    # The folder keeps its own list of what the stage wrote, as stamps may be deleted without it.
    listing, names = folder / f".{stage}-files.json", [path.name for path in written]
    replaced = {*names, *(read_json(listing) or ())}
    for older in filter(Path.is_file, stamp.parent.glob(f"{stage}-*")):
        replaced |= {Path(name).parts[0] for name in (read_json(older) or {}).get("files", [])}
        older.unlink()
    write_json(listing, sorted(replaced))
    for present in folder.iterdir():
        if present.name in replaced and (present.is_dir() or scratch / present.name not in written):
            present.rename(scratch / f".replaced.{present.name}")
    for path in written:
        path.replace(folder / path.name)
    write_json(listing, names)
    write_json(stamp, {"files": files, **notes})


def is_intact(stamp: Path, folder: Path) -> bool:
    """Whether every file that a stamp lists is there, and of its size."""
    try:
        files = read_json(stamp)["files"]
        return all((folder / name).stat().st_size == size for name, size in files.items())
    except (OSError, TypeError, KeyError, AttributeError):
        return False
