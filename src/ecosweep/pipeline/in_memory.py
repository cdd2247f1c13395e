"""One study from start to dataset, by the workflow's own steps but with no files."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import xarray as xr
from zarr.storage import MemoryStore

from ecosweep.arrays import Arrays
from ecosweep.model.fields import validated
from ecosweep.pipeline.chunks import Graph
from ecosweep.pipeline.config import Config
from ecosweep.pipeline.gathering import Part, gather
from ecosweep.pipeline.running import run_locally
from ecosweep.studies.box import Box
from ecosweep.studies.prepare import prepare
from ecosweep.studies.study import Cost, Study


def compute_dataset(written: Mapping[str, Any], seed: int) -> xr.Dataset:
    seed = validated(Config, {"seed": seed, "studies": {"": None}}).seed
    prepared = prepare(written, Path(), seed)
    return dataset_of(prepared.study, prepared.cost)


def dataset_of(study: Study, cost: Cost) -> xr.Dataset:
    whole = Box.whole(study)
    threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    graph = Graph(study, cost, seconds_per_chunk=0.5).add(whole)
    by_node = run_locally(graph, threads or 1, log=lambda _: None)

    def read(node: range, names: Iterable[str]) -> Arrays:
        return {name: by_node[node][name] for name in names or by_node[node]}

    store = MemoryStore()
    gather(study, [Part(whole, whole, read)], store)
    return xr.open_zarr(store, chunks=None).load().drop_encoding()
