"""Splits a study into shards, using again what earlier runs have finished."""

import math
from contextlib import suppress
from dataclasses import dataclass

from ecosweep.engine.region import Region, nodes
from ecosweep.engine.spec import Spec
from ecosweep.engine.study import Cost, Study
from ecosweep.pipeline.folders import Results, read_json
from ecosweep.pipeline.keys import key_of

SECONDS_PER_SHARD = 30
BYTES_PER_SHARD = 96e6
MOST_SHARDS = 1000


@dataclass(frozen=True)
class Share:
    """The part of one shard that a study uses."""

    key: str
    held: Region
    used: Region


def shard_key(family: str, region: Region) -> str:
    """``family`` is the key of everything but the cells and replicates."""
    return f"{family}-{key_of(region.as_dict())}"


def seconds_for(region: Region, study: Study[Spec], cost: Cost) -> float:
    return (
        cost.seconds
        * max(region.cells, cost.lane_cells)
        * len(region.replicates)
        / study.replicates
    )


def plan_shards(
    study: Study[Spec], cost: Cost, family: str, results: Results, jobs: int | None
) -> list[Share]:
    whole = Region.whole(study)
    shares, left = [], [whole]
    for key, held in _finished(family, results):
        used = _usable(held, whole, study.block)
        overlaps = [part & used for part in left]
        if used.volume and sum(overlap.volume for overlap in overlaps) == used.volume:
            shares.append(Share(key, held, used))
            pairs = zip(left, overlaps, strict=True)
            left = [r for part, o in pairs for r in (part.without(o) if o.volume else [part])]

    volume = sum(part.volume for part in left)
    if jobs is None:
        wanted = math.ceil(cost.seconds * volume / study.replicates / SECONDS_PER_SHARD)
        # A power of two keeps a few cores evenly busy.
        jobs = min(1 << max(wanted - 1, 0).bit_length() if wanted < 64 else wanted, MOST_SHARDS)
        jobs = min(jobs, max(volume // (cost.lane_cells * study.block), 1))
    for part in left:
        fitting = math.ceil(cost.bytes * part.cells / BYTES_PER_SHARD)
        parts = max(round(jobs * part.volume / volume), min(fitting, part.cells))
        shares += [
            Share(shard_key(family, region), region, region)
            for region in part.split(parts, study.block)
        ]
    return shares


def _finished(family: str, results: Results) -> list[tuple[str, Region]]:
    found = []
    for path in sorted(results.shards.glob(f"{family}-*.zarr")):
        with suppress(TypeError, KeyError, ValueError):  # a damaged shard is not used
            region = Region.of(**read_json(path / "zarr.json")["attributes"]["region"])
            if shard_key(family, region) == path.stem:
                found.append((path.stem, region))

    def place(shard: tuple[str, Region]) -> tuple[object, ...]:
        region = shard[1]
        corner = [values[0] for values in region.axes.values()]
        return region.replicates.start, -region.replicates.stop, corner, -region.cells

    return sorted(found, key=place)


def _usable(held: Region, whole: Region, block: int) -> Region:
    """Keep the cells that are wanted, and the nodes that the whole study's tree has too."""
    stop = held.replicates.start
    for node in nodes(held.replicates, block):
        if node.stop == whole.replicates.stop or (
            node.stop < whole.replicates.stop and node.stop % block == 0
        ):
            stop = node.stop
    return held.over(held.replicates.start, stop) & whole
