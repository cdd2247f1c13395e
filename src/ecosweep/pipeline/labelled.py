"""Writes zarr groups that xarray opens as labelled datasets."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BloscCodec

from ecosweep.arrays import Array

COMPRESSOR = BloscCodec(cname="zstd", clevel=1, shuffle="shuffle")


def create_array(
    group: Any, name: str, dims: Sequence[str], shape: Sequence[int], dtype: Any, **options: Any
) -> Any:
    """It is one chunk, unless ``chunks`` says otherwise."""
    chunks = tuple(max(length, 1) for length in options.pop("chunks", shape))
    return group.create_array(
        name,
        shape=tuple(shape),
        dtype=str if dtype.kind == "U" else dtype,
        chunks=chunks,
        dimension_names=list(dims),
        compressors=COMPRESSOR,
        config={"write_empty_chunks": True},
        **options,
    )


def write_array(group: Any, name: str, dims: Sequence[str], values: Array, **options: Any) -> None:
    stored = create_array(group, name, dims, values.shape, values.dtype, **options)
    if values.size:
        stored[...] = np.array(values, order="C", copy=None)


def close(group: Any, attributes: dict[str, Any]) -> None:
    group.update_attributes(attributes)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Consolidated metadata")  # xarray looks for it
        zarr.consolidate_metadata(group.store)
