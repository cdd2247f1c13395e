"""The kinds of study. Each is a package with one module per stage; see docs/architecture.md."""

from importlib import import_module
from typing import Any

KINDS = (
    "trajectories",
    "regimes",
    "basins",
    "noise",
    "gillespie",
    "spectrum",
    "orbits",
    "observed",
)


def stage_of(kind: str, stage: str) -> Any:
    """Import one stage of one kind, and nothing that only the others need."""
    return import_module(f"{__name__}.{kind}.{stage}")
