"""What every kernel needs of a model's jumps, which are its events and the ends of its seasons."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
import sympy

from ecosweep.arrays import Array
from ecosweep.kernels.formulas import Formulas, input_rows
from ecosweep.model.functions import Expr, choose, without_cancellation
from ecosweep.model.model import Model
from ecosweep.model.program import evaluate


def jump_sizes(model: Model) -> dict[str, int]:
    return {"JUMPS": len(model.jumps), "STAGES": len({event.order for event in model.jumps})}


def conditions_of(model: Model) -> list[Expr]:
    """An event that goes by the clock has the condition 0."""
    return [sympy.S(0 if each.condition is None else each.condition) for each in model.jumps]


def add_jumps(
    formulas: Formulas,
    model: Model,
    state: Sequence[Expr],
    extended: Callable[[Sequence[Expr], Expr], list[Expr]] = lambda new, _: list(new),
) -> None:
    """Add `jump`, which takes all the events that are `due` from one state, and their `stages`.

    ``extended`` adds any further rows to a new state, given the delay of a neighbouring path.
    """
    due, (delay,) = input_rows("e", len(model.jumps)), input_rows("l", 1)
    rows = unchanged = extended(state, delay)
    for event, fires in zip(model.jumps, due, strict=True):
        new = [without_cancellation(sympy.S(event.assignments.get(x.name, x))) for x in state]
        changes = zip(extended(new, delay), unchanged, rows, strict=True)
        rows = [old if each == same else choose(fires, each, old) for each, same, old in changes]
    orders = sorted({event.order for event in model.jumps})
    formulas.add("jump", rows, due=due, delay=[delay])
    formulas.add("stages", [orders.index(event.order) for event in model.jumps] or [0])


def clock_rows(model: Model, values: Mapping[str, Array]) -> Array:
    """Return each clock's first time, its interval or inf, and the number of its event from 1."""
    return evaluate(clock_expressions(model), values)


def clock_expressions(model: Model) -> list[Expr]:
    return [
        row
        for number, event in enumerate(model.jumps, 1)
        for clock in event.clocks
        for row in (clock.first, sympy.oo if clock.interval is None else clock.interval, number)
    ]


def held_at(model: Model, begin: Array) -> Array:
    """Return whether each event's condition counts as having held before ``begin``."""
    eager = np.array([event.at_start for event in model.jumps], bool)
    return ~(eager[:, None] & (begin == 0))
