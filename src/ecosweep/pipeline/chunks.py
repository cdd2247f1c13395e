"""Computes a box as a dask graph of chunks. How it is cut changes no bit of the result."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import dask

from ecosweep.arrays import Arrays, join
from ecosweep.errors import JobError
from ecosweep.pipeline.keys import source_key
from ecosweep.studies import stage_of
from ecosweep.studies.box import Box, nodes
from ecosweep.studies.cells import columns
from ecosweep.studies.merging import merge
from ecosweep.studies.study import Cost, Study

BYTES_PER_CHUNK = 24e6


@dataclass
class Graph:
    """``roots`` gives the arrays of each node of the box's replicates, with a row per cell."""

    study: Study
    cost: Cost
    seconds_per_chunk: float
    roots: dict[range, Any] = field(default_factory=dict)
    chunks: list[Any] = field(default_factory=list)

    def add(self, box: Box) -> "Graph":
        for node in nodes(box.replicates, self.study.block):
            self.roots[node] = self._task(box.over(node.start, node.stop))
        return self

    def _task(self, box: Box) -> Any:
        cost, replicates = self.cost, box.replicates
        seconds = cost.seconds * box.volume / self.study.replicates
        parts = math.ceil(
            max(seconds / self.seconds_per_chunk, cost.bytes * box.cells / BYTES_PER_CHUNK)
        )
        if parts > 1 and box.cells >= 2 * cost.lane_cells:
            axis, values = list(box.axes).index(box.longest), box.axes[box.longest]
            # Whole groups of lanes, where one axis is all there is.
            unit = cost.lane_cells if len(values) == box.cells else 1
            step = unit * math.ceil(len(values) / min(parts, box.cells // cost.lane_cells) / unit)
            slabs = [
                box.along(box.longest, values[i : i + step]) for i in range(0, len(values), step)
            ]
            tasks = [self._task(slab) for slab in slabs]
            return dask.delayed(_join_slabs)(math.prod(box.shape[:axis]), tasks)
        if parts > 1 and len(replicates) > self.study.block:
            middle = replicates.start + len(replicates) // 2
            halves = box.over(replicates.start, middle), box.over(middle, replicates.stop)
            return dask.delayed(merge)(*map(self._task, halves))
        chunk = _Chunk(self.study, box, source_key("compute", self.study.kind))
        self.chunks.append(dask.delayed(_Chunk.compute)(chunk))
        return self.chunks[-1]


class _Chunk:
    """An object that dask does not look into, as an axis can have a million values."""

    def __init__(self, study: Study, box: Box, source: str) -> None:
        self.study, self.box, self.source = study, box, source

    def compute(self) -> Arrays:
        if source_key("compute", self.study.kind) != self.source:
            raise JobError("a dask worker has another version of ecosweep. Install the same one.")
        study = replace(
            self.study, sweep={name: [*values[:1]] for name, values in self.box.axes.items()}
        )
        return stage_of(study.kind, "compute").compute(
            study, columns(self.box), self.box.replicates
        )


def _join_slabs(before: int, slabs: list[Arrays]) -> Arrays:
    """``before`` is the number of cells along the axes that precede the one that was cut."""
    folded = [
        {name: a.reshape(before, len(a) // before, *a.shape[1:]) for name, a in slab.items()}
        for slab in slabs
    ]
    joined = join(folded, axis=1)
    return {name: a.reshape(before * a.shape[1], *a.shape[2:]) for name, a in joined.items()}
