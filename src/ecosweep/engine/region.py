"""A part of a study: some values of each axis, and a range of replicates."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

from ecosweep.engine.axes import axes_from, plain_axes
from ecosweep.engine.spec import Spec
from ecosweep.engine.study import Study, Value

Axis: TypeAlias = tuple[Value, ...] | range


@dataclass(frozen=True)
class Region:
    """Names and values are sorted, so the order in a config changes no region."""

    axes: dict[str, Axis]
    replicates: range = range(1)

    @classmethod
    def of(cls, axes: Mapping[str, Sequence[Any]], replicates: Sequence[int] = (0, 1)) -> Region:
        given = axes_from(axes)
        ordered = {n: given[n] if type(given[n]) is range else (*sorted(given[n]),) for n in given}
        return cls(dict(sorted(ordered.items())), range(*replicates))

    @classmethod
    def whole(cls, study: Study[Spec]) -> Region:
        return cls.of(study.sweep, (0, study.replicates))

    def as_dict(self) -> dict[str, Any]:
        replicates = [self.replicates.start, self.replicates.stop]
        return {"axes": plain_axes(self.axes), "replicates": replicates}

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes.values()))

    @property
    def cells(self) -> int:
        return math.prod(self.shape)

    @property
    def volume(self) -> int:
        return self.cells * len(self.replicates)

    @property
    def longest(self) -> str:
        return longest_first(self.axes)[0]

    def along(self, name: str, values: Sequence[Value]) -> Region:
        axis = values if isinstance(values, range) else tuple(values)
        return Region(self.axes | {name: axis}, self.replicates)

    def over(self, start: int, stop: int) -> Region:
        return Region(self.axes, range(start, stop))

    def __and__(self, other: Region) -> Region:
        axes = {
            name: values if values == other.axes[name] else _common(values, other.axes[name])
            for name, values in self.axes.items()
        }
        mine, theirs = self.replicates, other.replicates
        return Region(axes, range(max(mine.start, theirs.start), min(mine.stop, theirs.stop)))

    def without(self, inner: Region) -> Iterator[Region]:
        """Yield regions that make up the rest of this one, given one that lies inside it."""
        rest = self
        for name, taken in inner.axes.items():
            if len(taken) < len(rest.axes[name]):
                yield from (rest.along(name, part) for part in _others(rest.axes[name], taken))
                rest = rest.along(name, taken)
        before = rest.over(self.replicates.start, inner.replicates.start)
        after = rest.over(inner.replicates.stop, self.replicates.stop)
        yield from (part for part in (before, after) if part.volume)

    def split(self, parts: int, block: int) -> list[Region]:
        """Return up to ``parts`` regions of like size. Cells are parted before replicates."""
        if parts <= 1:
            return [self]
        if self.cells == 1:
            start, stop = self.replicates.start, self.replicates.stop
            edges = _edges(math.ceil((stop - start) / block), parts)
            return [self.over(start + a * block, min(start + b * block, stop)) for a, b in edges]
        values = self.axes[self.longest]
        slabs = [self.along(self.longest, values[a:b]) for a, b in _edges(len(values), parts)]
        shares = [b - a for a, b in _edges(parts, len(slabs))]
        pairs = zip(slabs, shares, strict=True)
        return [region for slab, share in pairs for region in slab.split(share, block)]


def longest_first(axes: Mapping[str, Sequence[Any]]) -> list[str]:
    """The order in which axes are cut."""
    return sorted(axes, key=lambda name: (-len(axes[name]), name))


def _span(values: Sequence[Any], other: Sequence[Any]) -> slice:
    """Where the values lie between the other's ends. A shard spans little of a long axis."""
    return slice(bisect_left(values, other[0]), bisect_right(values, other[-1]))


def _common(one: Sequence[Any], other: Sequence[Any]) -> Axis:
    if isinstance(one, range) and isinstance(other, range):
        return range(max(one.start, other.start), min(one.stop, other.stop))
    if not one or not other or one[-1] < other[0] or other[-1] < one[0]:
        return ()
    return tuple(sorted(set(one[_span(one, other)]).intersection(other[_span(other, one)])))


def _others(values: Sequence[Any], taken: Sequence[Any]) -> list[Sequence[Value]]:
    span = _span(values, taken)
    if isinstance(values, range):
        return [part for part in (values[: span.start], values[span.stop :]) if part]
    between = tuple(sorted(set(values[span]).difference(taken)))
    return [(*values[: span.start], *between, *values[span.stop :])]


def _edges(length: int, parts: int) -> list[tuple[int, int]]:
    parts = min(parts, length)
    return list(pairwise(length * part // parts for part in range(parts + 1)))


def nodes(replicates: range, block: int) -> Iterator[range]:
    """Cover the replicates with nodes of the tree that they are merged in.

    A node is a power of two of blocks, aligned to its size, or a last block that is not full.

    >>> list(nodes(range(10, 85), 10))
    [range(10, 20), range(20, 40), range(40, 80), range(80, 85)]
    """
    start, stop = replicates.start, replicates.stop
    while start < stop:
        size = block
        while start % (2 * size) == 0 and start + 2 * size <= stop:
            size *= 2
        yield range(start, min(start + size, stop))
        start += size
