"""A study's computed arrays, merged over their replicates and handed out a region at a time."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ecosweep.arrays import Arrays, join, select
from ecosweep.engine.axes import places_in
from ecosweep.engine.cells import positions
from ecosweep.engine.computation import Task
from ecosweep.engine.reducers import merge_in_order
from ecosweep.engine.region import Region, longest_first, nodes
from ecosweep.engine.spec import Spec
from ecosweep.engine.study import SpecT, Study


@dataclass(frozen=True)
class Part:
    """What a study uses of one shard."""

    held: Region
    used: Region
    read: Callable[[range, Iterable[str]], Arrays]  # a node's arrays: those named, or else all


@dataclass(frozen=True)
class Pieces:
    finished: Sequence[tuple[Task, list[Part]]]  # the study's own grid first
    report: Callable[[int, int], None] = lambda done, parts: None

    def __call__(self, *names: str) -> Iterator[tuple[Region, Arrays]]:
        """Yield the arrays of the study's own grid: those that are named, or else all."""
        own = self.finished[0][0].computation
        for task, parts in self.finished:
            if task.computation == own:
                yield from self._merged(task, parts, names)

    def of(self, spec: type[SpecT]) -> Iterator[tuple[SpecT, Region, Arrays]]:
        """Yield the arrays of the further tasks that have such a spec."""
        for task, parts in self.finished:
            if type(task.study.spec) is spec:
                yield from ((task.study.spec, *piece) for piece in self._merged(task, parts, ()))

    def _merged(
        self, task: Task, parts: list[Part], names: Sequence[str]
    ) -> Iterator[tuple[Region, Arrays]]:
        stacks = _stacks(task.study, parts)
        for done, (region, stack) in enumerate(stacks, 1):
            by_node = _nodes_of(region, stack, task.study.block, names)
            axes = region.axes | {name: (label,) for name, label in task.labels.items()}
            labelled = Region(dict(sorted(axes.items())), region.replicates)
            yield labelled, merge_in_order(task.computation.arrays, by_node)
            self.report(done, len(stacks))


def by_cell(task: Task, parts: list[Part], region: Region) -> Arrays:
    """Return a task's arrays in the cells of a region, merged over all replicates."""
    within = replace(task.study, sweep=dict(region.axes))
    whole = Region.whole(within)
    used = [replace(part, used=part.used & whole) for part in parts]
    pieces = Pieces([(replace(task, study=within, labels={}), [p for p in used if p.used.volume])])
    regions, arrays = zip(*pieces(), strict=True)
    rows = np.concatenate([positions(each, whole) for each in regions])
    return select(join(list(arrays)), np.argsort(rows))


def _stacks(study: Study[Spec], parts: list[Part]) -> list[tuple[Region, list[Part]]]:
    """Group the cells by the parts that hold their replicates, from the first to the last."""
    starting = defaultdict(list)
    for part in parts:
        starting[part.used.replicates.start].append(part)
    whole = Region.whole(study)
    stacks, growing = [], [(part.used, [part]) for part in starting[0]]
    while growing:
        region, stack = growing.pop()
        if region.replicates.stop == study.replicates:
            stacks.append((region, stack))
            continue
        rest = region.over(region.replicates.stop, study.replicates)
        following = (
            (rest & part.used, [*stack, part]) for part in starting[region.replicates.stop]
        )
        growing += [each for each in following if each[0].volume]
    if sum(region.cells for region, _ in stacks) != whole.cells:
        raise RuntimeError("the shards do not cover the study")
    # In the order that the store's slabs are filled.
    places = {name: places_in(study.sweep[name]) for name in longest_first(whole.axes)}
    stacks.sort(key=lambda each: [place[each[0].axes[name][0]] for name, place in places.items()])
    return stacks


def _nodes_of(
    region: Region, stack: list[Part], block: int, names: Iterable[str]
) -> Iterator[tuple[range, Arrays]]:
    for part in stack:
        for node in nodes(part.used.replicates, block):
            arrays = part.read(node, names)
            whole = region.axes == part.held.axes
            yield node, arrays if whole else select(arrays, positions(region, part.held))
