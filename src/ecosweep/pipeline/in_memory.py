"""One study from start to result, by the workflow's own steps but with no files."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from tqdm import tqdm
from zarr.storage import MemoryStore

from ecosweep.arrays import Arrays
from ecosweep.engine.computation import Task
from ecosweep.engine.pieces import Part, Pieces, by_cell
from ecosweep.engine.prepare import Prepared, prepare
from ecosweep.engine.region import Region
from ecosweep.errors import InputError
from ecosweep.kinds import KINDS
from ecosweep.model.fields import validated
from ecosweep.pipeline.analysing import analyse, export, open_data
from ecosweep.pipeline.chunks import Graph
from ecosweep.pipeline.config import Config
from ecosweep.pipeline.gathering import gather
from ecosweep.pipeline.results import result_of
from ecosweep.pipeline.running import run_locally
from ecosweep.result import Result

SECONDS_BEFORE_BAR = 3  # a first call compiles for about so long, which is no long work
BAR = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} so far, {remaining} left"


def prepared_from(written: Mapping[str, Any], seed: int) -> Prepared:
    seed = validated(Config, {"seed": seed, "studies": {"": None}}).seed
    if not isinstance(written, Mapping) or ("studies" in written and "kind" not in written):
        example = '{"kind": "regimes", "model": "model.yaml"}'
        raise InputError(f"Give one study as a mapping, such as {example}, and not a whole config.")
    return prepare(_plain(written), Path(), seed, KINDS)


def _plain(value: Any) -> Any:
    """Turn the arrays and numbers of NumPy, pandas and xarray into Python's own."""
    if isinstance(value, Mapping):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if getattr(value, "ndim", 2) < 2:
        return np.asarray(value).tolist()
    return value


def run_prepared(prepared: Prepared, *, progress: bool = False) -> Result:
    kind, study = prepared.kind, prepared.study
    threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    chunks = sum(len(Graph(task).add(Region.whole(task.study)).chunks) for task in prepared.tasks)
    finished: list[tuple[Task, list[Part]]] = []
    look: dict[str, Any] = {"desc": kind.name, "bar_format": BAR, "leave": False}
    with tqdm(total=chunks, delay=SECONDS_BEFORE_BAR, disable=not progress, **look) as bar:
        for task in prepared.tasks:
            whole, earlier = Region.whole(task.study), {}
            if task.computation.follows:
                own = [each for each in finished if each[0].computation is kind.compute]
                earlier = by_cell(*own[-1], whole)
            graph = Graph(task, earlier=earlier).add(whole)
            by_node = run_locally(graph, threads or 1, bar.update)
            finished.append((task, [Part(whole, whole, partial(_read, by_node))]))
    store = MemoryStore()
    gather(kind, study.before_analysis(), Pieces(finished), store)
    data = open_data(store).load().drop_encoding()
    result = result_of(study, data, analyse(kind, study, data, store), export(kind, study, data))
    return replace(result, reading=prepared.reading)


def _read(by_node: dict[range, Arrays], node: range, names: Iterable[str]) -> Arrays:
    return {name: by_node[node][name] for name in names or by_node[node]}
