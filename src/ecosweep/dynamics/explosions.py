"""Whether a path of a reaction model is bound to outgrow any exact simulation.

A large population follows its rate equations, and those are solved in no time.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
import sympy

from ecosweep.arrays import Array, Arrays, select
from ecosweep.categories import Outcome
from ecosweep.kernels.flow import integrate
from ecosweep.model.functions import Expr
from ecosweep.model.model import Model

LARGE = 500  # individuals, from whom a growing population does not die out by chance
GROWN = 20  # times its present size, and
STILL = 1.05  # so much of that in the last tenth of the run
MOST_STEPS = 100_000


@lru_cache(maxsize=8)
def _mean_field(model: Model, kicks: tuple[tuple[str, Expr], ...]) -> tuple[Model, Expr]:
    """Return the rate equations with the mean of the kicks, and the rate of all events."""
    events = sympy.Add(*(reaction.rate for reaction in model.reactions.values()))
    pushed = {name: model.equations[name] + events * kick / 2 for name, kick in kicks}
    return replace(model, equations=model.equations | pushed), events


def explodes(
    model: Model,
    kicks: Mapping[str, Expr],
    values: Arrays,
    floors: Array,
    end: float,
    states: Array,
    times: Array,
    events_left: Array,
) -> Array:
    """Mark the paths of one cell that grow without bound, or are still growing at the ``end``
    after more events than they have left."""
    mean_field, events = _mean_field(model, tuple(sorted(kicks.items())))
    ahead = integrate(
        mean_field,
        select(values, np.zeros(len(times), int)),
        states,
        floors=floors[:, None],
        begin=times,
        first=end - (end - times) / 10,
        end=end,
        samples=2,
        observables=[events],
        tolerance=1e-6,
        budget=MOST_STEPS,
    )
    grown = (states >= LARGE) & (ahead.end > GROWN * states)
    growing = (ahead.end > STILL * ahead.saved[0]) & (ahead.end > ahead.whole.high[:-1] / STILL)
    too_many = ahead.whole.mean[-1] * (end - times) > events_left
    unbounded = ahead.outcome == Outcome.UNBOUNDED
    return np.asarray((grown & (unbounded | (growing & too_many))).any(axis=0))
