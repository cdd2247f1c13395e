"""Runs a graph of chunks on this job's threads or on a dask cluster, and logs its progress."""

import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

import dask
from dask.callbacks import Callback

from ecosweep.arrays import Arrays
from ecosweep.errors import JobError
from ecosweep.pipeline.chunks import Graph
from ecosweep.units import duration

SECONDS_BETWEEN_LINES = 5


class Progress:
    def __init__(self, chunks: int, log: Callable[[str], None]) -> None:
        self._chunks, self._log, self._done = chunks, log, 0
        self._began = self._logged = self._first = time.monotonic()

    def advance(self) -> None:
        now, self._done = time.monotonic(), self._done + 1
        if self._done == 1:
            self._first = now  # the first chunk also compiles, so it does not set the pace
        if self._done == self._chunks or now - self._logged >= SECONDS_BETWEEN_LINES:
            pace = (now - self._first) / (self._done - 1) if self._done > 1 else now - self._began
            left = duration((self._chunks - self._done) * pace)
            done = f"{self._done} of {self._chunks} chunks ({self._done / self._chunks:.0%})"
            self._log(f"{done} after {duration(now - self._began)}, about {left} left")
            self._logged = now


def run_locally(graph: Graph, threads: int, log: Callable[[str], None]) -> dict[range, Arrays]:
    progress, keys = Progress(len(graph.chunks), log), {chunk.key for chunk in graph.chunks}
    callback = Callback(posttask=lambda key, *_: progress.advance() if key in keys else None)
    results = dask.compute(
        *graph.roots.values(),
        scheduler="threads" if threads > 1 else "synchronous",
        num_workers=threads,
        callbacks=[callback._callback],
        optimize_graph=False,
    )
    return dict(zip(graph.roots, results, strict=True))


def connect(address: str, timeout: float) -> Any:
    from distributed import Client

    try:
        client = Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError) as error:
        reason = "nothing answers there" if isinstance(error, OSError) else str(error)
        remedy = "Start `dask scheduler` and correct the address, or remove `dask` from the config."
        raise JobError(f"dask.scheduler: cannot reach {address}: {reason}. {remedy}") from None
    try:
        client.wait_for_workers(1, timeout=6 * timeout)
    except TimeoutError:
        client.close()
        remedy = f"Start some with `dask worker {address}`."
        raise JobError(f"dask.scheduler: {address} has no workers. {remedy}") from None
    return client


def run_on_cluster(graph: Graph, client: Any, log: Callable[[str], None]) -> dict[range, Arrays]:
    """The scheduler gives the chunks of a worker that dies to the others."""
    from distributed import KilledWorker, as_completed

    progress = Progress(len(graph.chunks), log)
    futures = client.compute([*graph.roots.values(), *graph.chunks], optimize_graph=False)
    roots, chunks = (
        futures[: len(graph.roots)],
        as_completed(futures[len(graph.roots) :], client.loop),
    )
    del futures  # so that a chunk's result is freed once it is merged
    try:
        for chunk in chunks:
            if chunk.status != "finished":
                chunk.result()
            progress.advance()
        return dict(zip(graph.roots, client.gather(roots), strict=True))
    except (CancelledError, KilledWorker) as error:
        raise JobError(f"the dask cluster gave up: {error} Restart it, and run again.") from None
