"""Computes a region as a dask graph of chunks. How it is cut changes no bit of the result."""

import math
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import dask

from ecosweep.arrays import Arrays, join, select
from ecosweep.engine.cells import positions
from ecosweep.engine.computation import Task
from ecosweep.engine.reducers import merge
from ecosweep.engine.region import Region, nodes
from ecosweep.errors import JobError
from ecosweep.pipeline.keys import source_key

SECONDS_PER_CHUNK, BYTES_PER_CHUNK = 0.5, 24e6


@dataclass
class Graph:
    """``roots`` gives the arrays of each node of the region's replicates, with a row per cell."""

    task: Task
    source: tuple[str, ...] = ()  # files that every worker must have as this process has them
    earlier: Arrays = field(default_factory=dict)  # if the task follows another; a row per cell
    roots: dict[range, Any] = field(default_factory=dict)
    chunks: list[Any] = field(default_factory=list)

    def add(self, region: Region) -> "Graph":
        self._whole = region
        for node in nodes(region.replicates, self.task.study.block):
            self.roots[node] = self._subgraph(region.over(node.start, node.stop))
        return self

    def _subgraph(self, region: Region) -> Any:
        cost, replicates = self.task.cost, region.replicates
        seconds = cost.seconds * region.volume / self.task.study.replicates
        parts = math.ceil(
            max(seconds / SECONDS_PER_CHUNK, cost.bytes * region.cells / BYTES_PER_CHUNK)
        )
        if parts > 1 and region.cells >= 2 * cost.lane_cells:
            axis, values = list(region.axes).index(region.longest), region.axes[region.longest]
            # Whole groups of lanes, where one axis is all there is.
            unit = cost.lane_cells if len(values) == region.cells else 1
            step = unit * math.ceil(
                len(values) / min(parts, region.cells // cost.lane_cells) / unit
            )
            slabs = [
                region.along(region.longest, values[i : i + step])
                for i in range(0, len(values), step)
            ]
            tasks = [self._subgraph(slab) for slab in slabs]
            return dask.delayed(_join_slabs)(math.prod(region.shape[:axis]), tasks)
        if parts > 1 and len(replicates) > self.task.study.block:
            middle = replicates.start + len(replicates) // 2
            halves = region.over(replicates.start, middle), region.over(middle, replicates.stop)
            return dask.delayed(partial(merge, self.task.computation.arrays))(
                *map(self._subgraph, halves)
            )
        earlier = select(self.earlier, positions(region, self._whole)) if self.earlier else {}
        chunk = _Chunk(self.task, region, earlier, self.source, source_key(self.source))
        # As a method, which dask does not look into: an axis can have a million values.
        self.chunks.append(dask.delayed(chunk.__call__)())
        return self.chunks[-1]


@dataclass(eq=False)
class _Chunk:
    task: Task
    region: Region
    earlier: Arrays
    source: tuple[str, ...]
    source_key: str

    def __call__(self) -> Arrays:
        if source_key(self.source) != self.source_key:
            raise JobError("a dask worker has another version of ecosweep. Install the same one.")
        return self.task.computation(self.task.study, self.region, self.earlier)


def _join_slabs(before: int, slabs: list[Arrays]) -> Arrays:
    """``before`` is the number of cells along the axes that precede the one that was cut."""
    folded = [
        {name: a.reshape(before, len(a) // before, *a.shape[1:]) for name, a in slab.items()}
        for slab in slabs
    ]
    joined = join(folded, axis=1)
    return {name: a.reshape(before * a.shape[1], *a.shape[2:]) for name, a in joined.items()}
