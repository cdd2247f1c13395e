"""Joins the results of ranges of replicates, in a tree that does not depend on the split."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias, assert_never

import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.statistics.comoments import pool_comoments
from ecosweep.statistics.moments import pool
from ecosweep.statistics.quantiles import merge_sketches


class Reducer(Enum):
    FIRST = auto()  # it describes the cell, or its first replicates
    SUM = auto()
    POOL = auto()  # counts, means and sums of squares, along the last axis but one
    COMOMENTS = auto()  # counts, means and sums of products, along the last two axes
    SKETCH = auto()  # of quantiles, likewise
    CONCATENATE = auto()  # along the last axis

    def __call__(self, earlier: Array, later: Array) -> Array:
        match self:
            case Reducer.FIRST:
                return earlier
            case Reducer.SUM:
                return earlier + later
            case Reducer.POOL:
                return pool(earlier, later)
            case Reducer.COMOMENTS:
                return pool_comoments(earlier, later)
            case Reducer.SKETCH:
                return merge_sketches(earlier, later)
            case Reducer.CONCATENATE:
                return np.concatenate([earlier, later], axis=-1)
            case _:
                assert_never(self)


@dataclass(frozen=True)
class Computed:
    """An array that a computation returns. It has a row per cell, and then ``dims``."""

    dims: tuple[str, ...] = ()
    reducer: Reducer = Reducer.FIRST


Declared: TypeAlias = Mapping[str, Computed]


def merge(declared: Declared, earlier: Arrays, later: Arrays) -> Arrays:
    return {name: declared[name].reducer(earlier[name], later[name]) for name in earlier}


def merge_in_order(declared: Declared, parts: Iterable[tuple[range, Arrays]]) -> Arrays:
    """Merge consecutive nodes, each as soon as its sibling is at hand."""
    waiting: list[tuple[range, Arrays]] = []
    for node, arrays in parts:
        while waiting and len(waiting[-1][0]) == len(node) and node.stop % (2 * len(node)) == 0:
            sibling, earlier = waiting.pop()
            node, arrays = range(sibling.start, node.stop), merge(declared, earlier, arrays)
        waiting.append((node, arrays))
    merged = waiting.pop()[1]
    while waiting:
        merged = merge(declared, waiting.pop()[1], merged)
    return merged


def over_blocks(
    declared: Declared, function: Callable[[range], Arrays], replicates: range, block: int
) -> Arrays:
    stop = replicates.stop
    blocks = (range(start, min(start + block, stop)) for start in replicates[::block])
    return merge_in_order(declared, ((each, function(each)) for each in blocks))
