"""A study as jobs see it: checked, with every default filled in, and made only of plain values."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    from ecosweep.model.model import Model

Value: TypeAlias = float | str


@dataclass(frozen=True)
class Study:
    kind: str
    seed: int
    model_text: dict[str, Any]  # the model's mapping, with the study's values put in
    sweep: dict[str, list[Value]]
    settings: dict[str, Any]  # those that decide the computed numbers
    replicates: int = 1
    block: int = 1  # replicates that are reduced together
    order: list[str] = field(default_factory=list)  # the variables as the user listed them
    analysis: dict[str, Any] = field(default_factory=dict)
    style: dict[str, Any] = field(default_factory=dict)

    @cached_property
    def model(self) -> Model:
        numeric = [name for name, values in self.sweep.items() if not isinstance(values[0], str)]
        return _parsed(json.dumps(self.model_text, sort_keys=True), tuple(sorted(numeric)))

    @property
    def variables(self) -> list[str]:
        """In the order of computed arrays."""
        return sorted(self.order)

    def as_dict(self) -> dict[str, Any]:
        return asdict(self)


@lru_cache(maxsize=16)
def _parsed(text: str, swept: tuple[str, ...]) -> Model:
    from ecosweep.model.model import build_model  # sympy, which some stages can do without

    return build_model(json.loads(text), swept)


@dataclass(frozen=True)
class Cost:
    """A rough estimate for one cell, with all its replicates."""

    seconds: float
    bytes: float  # in memory
    lane_cells: int = 1  # cells that cost little more together than one does alone
    compressed: float = 0.6  # the share of those bytes that a store takes on disk

    @property
    def stored_bytes(self) -> float:
        """On disk, in the shards and in data.zarr together."""
        return 2 * self.compressed * self.bytes
