"""Evenly spaced measurements cannot tell a cycle from one that goes round once more between them.

Such an alias has the same likelihood, and rounding would decide which of the two is the best fit.
"""

from collections.abc import Sequence

import numpy as np

from ecosweep.arrays import Array, spread_points
from ecosweep.statistics.fitting.likelihood import Likelihood
from ecosweep.statistics.fitting.optimisers import Optimum
from ecosweep.statistics.fitting.profiles import CROSSING

FASTER = 2  # times the distance that the calmest path travels
POINTS_IN_A_GAP, MOST_GAPS = 12, 200
BATCH = 64  # paths at a time


def without_aliases(likelihood: Likelihood, optima: Sequence[Optimum]) -> list[Optimum]:
    """Of the fits that are nearly the best, drop those that travel far more than the calmest."""
    ranked = sorted(optima, key=lambda each: -each.log_likelihood)
    least = ranked[0].log_likelihood - CROSSING**2 / 2 if ranked else 0
    rivals = [each for each in ranked if each.log_likelihood > least]
    if len(rivals) < 2:
        return ranked
    distances = _distances(likelihood, np.array([each.point for each in rivals]))
    is_alias = (distances > FASTER * distances.min(axis=1, keepdims=True)).all(axis=0)
    calm = [each for each, alias in zip(rivals, is_alias, strict=True) if not alias]
    return calm + ranked[len(rivals) :]


def _distances(likelihood: Likelihood, points: Array) -> Array:
    """Return the total variation of each measured column along each point's path."""
    times = likelihood.times[: MOST_GAPS + 1]
    count = POINTS_IN_A_GAP * len(times)
    # At uneven times, which no cycle can keep step with.
    places = (np.arange(count) + spread_points(count, 1)[0]) * (len(times) - 1) / count
    between = np.interp(places, np.arange(len(times)), times)
    values = likelihood.ranges.values(points[:, : len(likelihood.ranges)]).T
    batches = np.array_split(values, -(-len(points) // BATCH), axis=1)
    paths = (likelihood.predict(batch, between, likelihood.tolerance) for batch in batches)
    distances = np.hstack([np.abs(np.diff(each, axis=0)).sum(axis=0) for each in paths])
    return np.asarray(distances[np.unique(likelihood.columns)])
