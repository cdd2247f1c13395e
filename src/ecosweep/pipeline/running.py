"""Runs a graph of chunks on this job's threads or on a dask cluster."""

from collections.abc import Callable
from concurrent.futures import CancelledError
from typing import Any

import dask
from dask.callbacks import Callback

from ecosweep.arrays import Arrays
from ecosweep.errors import JobError
from ecosweep.pipeline.chunks import Graph


def run_locally(graph: Graph, threads: int, advance: Callable[[], object]) -> dict[range, Arrays]:
    """``advance`` is called as each chunk ends."""
    keys = {chunk.key for chunk in graph.chunks}
    with Callback(posttask=lambda key, *_: advance() if key in keys else None):
        results = dask.compute(
            *graph.roots.values(),
            scheduler="threads" if threads > 1 else "synchronous",
            num_workers=threads,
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


def run_on_cluster(graph: Graph, client: Any, advance: Callable[[], object]) -> dict[range, Arrays]:
    """The scheduler gives the chunks of a worker that dies to the others."""
    from distributed import KilledWorker, as_completed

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
            advance()
        return dict(zip(graph.roots, client.gather(roots), strict=True))
    except (CancelledError, KilledWorker) as error:
        raise JobError(f"the dask cluster gave up: {error} Restart it, and run again.") from None
