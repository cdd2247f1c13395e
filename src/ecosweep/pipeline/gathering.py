"""From the shards of a study to its dataset."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any

from ecosweep import __version__
from ecosweep.arrays import Arrays, select
from ecosweep.pipeline.progress import Progress
from ecosweep.pipeline.store import Store
from ecosweep.studies import stage_of
from ecosweep.studies.box import Box, nodes
from ecosweep.studies.cells import positions
from ecosweep.studies.merging import merge_in_order
from ecosweep.studies.study import Study

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Part:
    held: Box
    used: Box
    read: Callable[[range, Iterable[str]], Arrays]  # a node's arrays: those named, or else all


def gather(
    study: Study, parts: list[Part], target: Any, log: Callable[[str], None] = lambda _: None
) -> None:
    stacks = _stacks(study, parts)

    def pieces(*names: str) -> Iterator[tuple[Box, Arrays]]:
        progress = Progress(len(stacks), "parts scanned" if names else "parts", log)
        for box, stack in stacks:
            yield box, merge_in_order(_nodes_of(box, stack, study.block, names))
            progress.advance()

    store = Store(target, study, _attributes(study))
    for box, arrays in stage_of(study.kind, "gather").gather(study, pieces):
        store.write(box, arrays)
    store.close()


def _stacks(study: Study, parts: list[Part]) -> list[tuple[Box, list[Part]]]:
    """Group the cells by the parts that hold their replicates, from the first to the last."""
    starting = defaultdict(list)
    for part in parts:
        starting[part.used.replicates.start].append(part)
    whole = Box.whole(study)
    stacks, growing = [], [(part.used, [part]) for part in starting[0]]
    while growing:
        box, stack = growing.pop()
        if box.replicates.stop == study.replicates:
            stacks.append((box, stack))
            continue
        rest = box.over(box.replicates.stop, study.replicates)
        following = ((rest & part.used, [*stack, part]) for part in starting[box.replicates.stop])
        growing += [each for each in following if each[0].volume]
    if sum(box.cells for box, _ in stacks) != whole.cells:
        raise RuntimeError("the shards do not cover the study")
    if whole.axes:  # in the order that the store's slabs are filled
        longest = whole.longest
        place = {value: index for index, value in enumerate(study.sweep[longest])}
        stacks.sort(key=lambda each: place[each[0].axes[longest][0]])
    return stacks


def _nodes_of(
    box: Box, stack: list[Part], block: int, names: Iterable[str]
) -> Iterator[tuple[range, Arrays]]:
    for part in stack:
        for node in nodes(part.used.replicates, block):
            arrays = part.read(node, names)
            whole = box.axes == part.held.axes
            yield node, arrays if whole else select(arrays, positions(box, part.held))


def _attributes(study: Study) -> dict[str, Any]:
    settings = {name: value for name, value in study.settings.items() if not name.startswith("_")}
    if study.block > 1:
        settings["replicates"] = study.replicates
    libraries = {name: version(name) for name in ("numpy", "numba", "sympy", "zarr")}
    # As JSON text, which every writer that xarray has can store again.
    return {
        "format_version": FORMAT_VERSION,
        "kind": study.kind,
        "model": json.dumps(study.model_text, sort_keys=True, ensure_ascii=False),
        "settings": json.dumps(settings, sort_keys=True, ensure_ascii=False),
        "swept": " ".join(study.sweep),
        "seed": study.seed,
        "versions": json.dumps({"ecosweep": __version__} | libraries),
    }
