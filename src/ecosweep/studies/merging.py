"""Joins the results of ranges of replicates, in a tree that does not depend on the split.

An array's name says how: ``moments`` are pooled, ``sum_…`` added, and ``each_…`` concatenated along
the last axis. Any other describes the cell, and is taken from the first replicates.
"""

from collections.abc import Callable, Iterable

import numpy as np

from ecosweep.arrays import Array, Arrays


def merge(first: Arrays, second: Arrays) -> Arrays:
    merged = dict(first)
    for name, later in second.items():
        if name == "moments":
            merged[name] = _pool(first[name], later)
        elif name.startswith("sum_"):
            merged[name] = first[name] + later
        elif name.startswith("each_"):
            merged[name] = np.concatenate([first[name], later], axis=-1)
    return merged


def _pool(first: Array, second: Array) -> Array:
    """Pool counts, means and sums of squares, which lie along the last axis but one."""
    (n, mean, squares), (m, other_mean, other_squares) = (
        np.moveaxis(each, -2, 0) for each in (first, second)
    )
    with np.errstate(all="ignore"):
        gap, share = other_mean - mean, m / np.maximum(n + m, 1)
        pooled = n + m, mean + gap * share, squares + other_squares + gap * gap * n * share
    return np.stack(pooled, axis=-2)


def merge_in_order(parts: Iterable[tuple[range, Arrays]]) -> Arrays:
    """Merge consecutive nodes, each as soon as its sibling is at hand."""
    waiting: list[tuple[range, Arrays]] = []
    for node, arrays in parts:
        while waiting and len(waiting[-1][0]) == len(node) and node.stop % (2 * len(node)) == 0:
            sibling, earlier = waiting.pop()
            node, arrays = range(sibling.start, node.stop), merge(earlier, arrays)
        waiting.append((node, arrays))
    merged = waiting.pop()[1]
    while waiting:
        merged = merge(waiting.pop()[1], merged)
    return merged


def over_blocks(function: Callable[[range], Arrays], replicates: range, block: int) -> Arrays:
    stop = replicates.stop
    blocks = (range(start, min(start + block, stop)) for start in replicates[::block])
    return merge_in_order((each, function(each)) for each in blocks)
