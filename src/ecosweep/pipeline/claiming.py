"""Takes a results folder for one run, and makes it ready for that run's jobs."""

import fcntl
import os
from contextlib import suppress
from pathlib import Path

from ecosweep.errors import InputError
from ecosweep.pipeline.folders import Results, is_full, read_json, write_json
from ecosweep.pipeline.plan_cache import Planning

_held: dict[Path, int] = {}  # open until this process ends, however it ends


def claim(planning: Planning, *, idle: bool) -> None:
    """An ``idle`` run has nothing to do, so it can do without writing."""
    plan = planning.plan
    try:
        _lock(plan.folder)
        planning.save()
        if read_json(plan.folder.dask) != plan.dask:
            write_json(plan.folder.dask, plan.dask)
    except OSError as error:
        if not idle:
            remedy = "Free some space" if is_full(error) else "Make it writable"
            problem = f"cannot be written: {error.strerror}. {remedy}, or choose another `results`."
            raise InputError(problem, file=plan.folder.root) from None


def _lock(results: Results) -> None:
    """Snakemake locks only the files that a run names, and two runs may name different ones."""
    if (path := results.lock.resolve()) in _held:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    _held[path] = os.open(path, os.O_RDWR | os.O_CREAT, 0o666)
    with suppress(OSError):  # some network disks have no locks
        try:
            fcntl.flock(_held[path], fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            problem = "is locked by another run. Wait for that to end, or choose another `results`."
            raise InputError(problem, file=results.root) from None
