"""A shard on disk: a zarr group with an array per node of replicates and name, and their checksums.

zarr reads a missing chunk as fill values, so nothing is trusted until its checksum matches.
"""

import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BloscCodec

from ecosweep.arrays import Array, Arrays
from ecosweep.pipeline.folders import read_json
from ecosweep.pipeline.keys import key_of
from ecosweep.studies.box import Box

COMPRESSOR = BloscCodec(cname="zstd", clevel=1, shuffle="shuffle")


class DamagedShard(Exception):
    def __init__(self, path: Path) -> None:
        super().__init__(str(path))
        self.path = path


def _checksum(array: Array) -> str:
    return f"{array.dtype.str}{array.shape}{zlib.crc32(np.ascontiguousarray(array).data):08x}"


def _array_name(node: range, name: str) -> str:
    return f"{node.start}-{node.stop}.{name}"


def write_shard(path: Path, box: Box, by_node: Mapping[range, Arrays]) -> None:
    group, checksums = zarr.open_group(path, mode="w", zarr_format=3), {}
    for node, arrays in by_node.items():
        for name, array in arrays.items():
            stored = group.create_array(
                _array_name(node, name),
                shape=array.shape,
                dtype=array.dtype,
                chunks=tuple(max(length, 1) for length in array.shape),
                compressors=COMPRESSOR,
                config={"write_empty_chunks": True},
            )
            contiguous = np.ascontiguousarray(array)
            if array.size:
                stored[...] = contiguous
            checksums[_array_name(node, name)] = _checksum(contiguous)
    group.update_attributes({"box": box.as_dict(), "checksums": checksums})


class StoredShard:
    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            attributes: dict[str, Any] = read_json(path / "zarr.json")["attributes"]
            self.box, self._checksums = Box.of(**attributes["box"]), attributes["checksums"]
        except (TypeError, KeyError, ValueError):
            raise DamagedShard(path) from None
        if not path.stem.endswith(key_of(self.box.as_dict())):
            raise DamagedShard(path)

    def read(self, node: range, names: Iterable[str] = ()) -> Arrays:
        prefix = _array_name(node, "")
        held = [name.removeprefix(prefix) for name in self._checksums if name.startswith(prefix)]
        if not held:
            raise DamagedShard(self.path)
        return {name: self._verified(prefix + name) for name in names or held}

    def verify(self) -> None:
        for name in self._checksums:
            self._verified(name)

    def _verified(self, name: str) -> Array:
        try:
            array = np.asarray(zarr.open_array(self.path / name, mode="r", zarr_format=3)[...])
        except (MemoryError, PermissionError):
            raise
        except Exception:  # damaged bytes can trip the reader in any way
            raise DamagedShard(self.path) from None
        if _checksum(array) != self._checksums.get(name):
            raise DamagedShard(self.path)
        return array


def is_sound(path: Path) -> bool:
    try:
        StoredShard(path).verify()
    except DamagedShard:
        return False
    return True
