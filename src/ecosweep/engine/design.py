"""A design as jobs see it. The Snakefile imports this, so it imports nothing heavy itself."""

from dataclasses import dataclass, field
from typing import Any

VALUES = "@design {}"  # the name among a study's inputs of a column of the user's table


@dataclass(frozen=True)
class Design:
    """Gives some names their values together, at each whole number along one dimension.

    It does not say how many points there are, so more of them change no key.
    """

    dimension: str  # `point`, unless the user has that name
    names: list[str]  # sorted
    # For each name its `from`, `to` and `scale`. Without them, the points are the rows of a table.
    ranges: dict[str, dict[str, Any]] = field(default_factory=dict)
    seed: int = 0
    # Whether the points come in Saltelli's groups: two independent ones, and then the first with
    # each name in turn taken from the second.
    grouped: bool = False
    labels: list[str] = field(default_factory=list)  # the table's columns that the model ignores

    @property
    def group(self) -> int:
        return len(self.names) + 2 if self.grouped else 1

    @property
    def columns(self) -> list[str]:
        """Those that stand beside its dimension in each table."""
        return [*self.labels, *self.names]
