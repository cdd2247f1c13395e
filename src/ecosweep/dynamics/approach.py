"""How long the way from a start to its attractor spoils the variance of a stationary record."""

from collections.abc import Sequence

import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.kernels.flow import integrate
from ecosweep.model.model import Model

# What the way may add to the mean square: of the noise's variance, and of a cycle's own, which a
# record of a few cycles gets no better.
OF_NOISE, OF_CYCLE = 0.005, 0.2
MOVING = 1e-5  # of its size: a smaller swing may be the solver's error
MARGIN = 1.25  # as noise delays some paths
MOST_STEPS = 2_000_000


def burn_in_for(
    model: Model,
    values: Arrays,
    starts: Array,
    variances: Array,
    time: float,
    choices: Sequence[float],
) -> float:
    """Return the least of the rising ``choices`` after which a record of this ``time`` is settled,
    in each cell where any is. ``variances`` are those that noise will add, or 0."""

    def record(since: float) -> Array:
        paths = integrate(
            model,
            values,
            starts,
            floors=np.full((len(starts), 1), -np.inf),
            since=since,
            end=since + time,
            tolerance=1e-8,
            budget=MOST_STEPS,
        )
        return np.where(paths.end_time > since + time / 2, [paths.late.mean, paths.sd], np.nan)

    level, swing = record(2 * choices[-1])
    swing = np.where(swing > MOVING * np.fmax(np.abs(level), np.abs(starts)), swing, 0)
    with np.errstate(all="ignore"):
        allowed = OF_NOISE * variances + OF_CYCLE * swing**2
        waiting, needed = (allowed > 0).any(axis=0), choices[0]
        for choice in choices:
            if not waiting.any():
                break
            mean, sd = record(choice if choice == choices[0] else choice / MARGIN)
            excess = np.abs((mean - level) ** 2 + sd**2 - swing**2)
            settled = waiting & ((excess <= allowed) | (allowed == 0)).all(axis=0)
            waiting, needed = waiting & ~settled, choice if settled.any() else needed
    return needed
