from dataclasses import dataclass
from typing import TypedDict

from ecosweep.engine.reducers import Computed
from ecosweep.engine.spec import PathSpec


class SampledStarts(TypedDict):
    samples: int
    box: dict[str, list[float]]


@dataclass(frozen=True, kw_only=True)
class BasinsSpec(PathSpec):
    time: float | None
    starts: SampledStarts | None  # or else each cell is one start
    levels_vary: bool | None = None  # whether the starts differ in a conserved total


COMPUTED = {
    # A start's `trap` and `slot` number its attractor among those of its cell.
    **dict.fromkeys(("fate", "doubt", "fate_time", "trap", "slot"), Computed(("start",))),
    "final_state": Computed(("start", "variable")),
    "traps": Computed(("trap_number", "variable")),
    "signature": Computed(("slot_number", "feature")),
    "shock": Computed(("slot_number", "variable")),
}
