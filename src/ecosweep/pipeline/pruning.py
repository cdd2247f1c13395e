"""What in the results folder a plan has no use for."""

import re
from pathlib import Path

from ecosweep.pipeline.plan import Plan

_SHARD = re.compile(r"[0-9a-f]{20}-[0-9a-f]{20}\.zarr")


def unused(plan: Plan) -> list[Path]:
    """Return only shards, by their own naming, that lie inside the results folder."""
    folder = plan.folder
    if not folder.shards.is_dir() or not folder.shards.resolve().is_relative_to(
        folder.root.resolve()
    ):
        return []
    needed = set(plan.shards)
    found = (path for path in folder.shards.iterdir() if _SHARD.fullmatch(path.name))
    return sorted(path for path in found if path.stem not in needed)
