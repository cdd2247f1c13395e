"""A shard on disk: a labelled dataset over its swept values, with a checksum for each array.

An array that is summed or pooled over replicates has one entry for each node of their tree. zarr
reads a missing chunk as fill values, so nothing is trusted until its checksum matches.
"""

import zlib
from collections.abc import Iterable, Mapping
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from ecosweep.arrays import Array, Arrays, free_name
from ecosweep.engine.cells import as_array
from ecosweep.engine.computation import Task
from ecosweep.engine.reducers import Reducer
from ecosweep.engine.region import Region
from ecosweep.pipeline.folders import is_damage, read_json
from ecosweep.pipeline.keys import key_of
from ecosweep.pipeline.labelled import close, write_array

NODE = "first_replicate"  # the dimension along the nodes, which are labelled by where they begin


class DamagedShard(Exception):
    def __init__(self, path: Path) -> None:
        super().__init__(str(path))
        self.path = path


def _checksum(array: Array) -> str:
    return f"{array.dtype.str}{array.shape}{zlib.crc32(np.ascontiguousarray(array).data):08x}"


def write_shard(path: Path, task: Task, region: Region, by_node: Mapping[range, Arrays]) -> None:
    group, nodes = zarr.open_group(path, mode="w", zarr_format=3), list(by_node)
    contents: dict[str, Any] = {}
    dimensions: set[str] = set()
    taken = {*region.axes, *map(str.lower, region.axes)}  # a disk may ignore case
    for name in by_node[nodes[0]]:
        declared = task.computation.arrays[name]
        parts = [by_node[node][name] for node in nodes]
        dims, whole = list(declared.dims), parts[0]
        slices: list[Any] = [None] * len(nodes)  # of the last axis, that each node has
        if declared.reducer is Reducer.FIRST:
            parts = parts[:1] * len(nodes)
        else:
            if declared.reducer is not Reducer.CONCATENATE:
                dims, parts = [*dims, NODE], [part[..., None] for part in parts]
            edges = np.cumsum([0, *(part.shape[-1] for part in parts)]).tolist()
            whole, slices = np.concatenate(parts, axis=-1), list(pairwise(edges))
        stored, shape = free_name(name, taken), region.shape + whole.shape[1:]
        labels = [*region.axes, *(free_name(dim, taken) for dim in dims)]
        chunks = (*shape[:-1], 1) if NODE in dims else shape
        write_array(group, stored, labels, whole.reshape(shape), chunks=chunks)
        dimensions.update(dims)
        by_start = {
            str(node.start): {"slice": where, "checksum": _checksum(part)}
            for node, where, part in zip(nodes, slices, parts, strict=True)
        }
        contents[name] = {"array": stored, "by_node": NODE in dims, "nodes": by_start}

    variables = task.study.variables
    known = {NODE: [n.start for n in nodes], "variable": variables, "other_variable": variables}
    coordinates: dict[str, Any] = {
        free_name(dim, taken): known[dim] for dim in known if dim in dimensions
    }
    for name, values in {**region.axes, **coordinates}.items():
        write_array(group, name, [name], as_array(values))
    close(group, {"kind": task.study.kind, "region": region.as_dict(), "contents": contents})


class StoredShard:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            attributes: dict[str, Any] = read_json(path / "zarr.json")["attributes"]
            self.region, self._contents = Region.of(**attributes["region"]), attributes["contents"]
        except (TypeError, KeyError, ValueError):
            raise DamagedShard(path) from None
        if not (self._contents and path.stem.endswith(key_of(self.region.as_dict()))):
            raise DamagedShard(path)

    def read(self, node: range, names: Iterable[str] = ()) -> Arrays:
        return {name: self._verified(name, str(node.start)) for name in names or self._contents}

    def verify(self) -> None:
        for name, content in self._contents.items():
            for start in content["nodes"]:
                self._verified(name, start)

    def _verified(self, name: str, start: str) -> Array:
        try:
            content = self._contents[name]
            where, checksum = (content["nodes"][start][key] for key in ("slice", "checksum"))
            stored = zarr.open_array(self.path / content["array"], mode="r", zarr_format=3)
            array = np.asarray(stored[..., slice(*where)] if where else stored[...])
            array = array.reshape(self.region.cells, *array.shape[len(self.region.axes) :])
        except Exception as error:  # damaged bytes can trip the reader in any way
            if not is_damage(error):
                raise
            raise DamagedShard(self.path) from None
        if _checksum(array) != checksum:
            raise DamagedShard(self.path)
        return array[..., 0] if content["by_node"] else array


def is_sound(path: Path) -> bool:
    try:
        StoredShard(path).verify()
    except DamagedShard:
        return False
    return True
