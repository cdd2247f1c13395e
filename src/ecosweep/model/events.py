"""Events: jumps of the state at given times, at regular ones, or when a condition turns true."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import sympy

from ecosweep.model.functions import Expr
from ecosweep.model.printing import to_text


class Clock(NamedTuple):
    """Rings at ``first``, and then after each ``interval`` unless that is None."""

    first: Expr
    interval: Expr | None = None


@dataclass(frozen=True)
class Event:
    """It has either ``clocks`` or a ``condition``."""

    assignments: dict[str, Expr]
    order: int  # among events at one time; those of equal order all start from the same state
    clocks: list[Clock] = field(default_factory=list)
    condition: Expr | None = None
    at_start: bool = False  # whether a condition that holds at time 0 counts as turning true

    @property
    def parts(self) -> list[Expr]:
        times = (time for clock in self.clocks for time in clock)
        return [
            each
            for each in (*self.assignments.values(), self.condition, *times)
            if each is not None
        ]

    def substituted(self, replaced: Mapping[Expr, Expr]) -> "Event":
        """Replace symbols in what it does and in its condition. Its times stay."""
        assignments = {name: each.xreplace(replaced) for name, each in self.assignments.items()}
        condition = None if self.condition is None else sympy.S(self.condition.xreplace(replaced))
        return replace(self, assignments=assignments, condition=condition)

    def as_mapping(self) -> dict[str, Any]:
        assignments = {name: to_text(value) for name, value in self.assignments.items()}
        mapping = {"set": assignments, "order": self.order}
        if self.condition is not None:
            return mapping | {"when": to_text(self.condition), "at_start": self.at_start}
        first, interval = self.clocks[0]
        if interval is not None:
            return mapping | {"every": to_text(interval), "from": to_text(first)}
        return mapping | {"at": sorted(to_text(clock.first) for clock in self.clocks)}
