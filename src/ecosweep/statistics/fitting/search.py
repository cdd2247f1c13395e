"""The search for the best fit, from many starts.

Over many cycles a path that is slightly too fast fits worse than a flat line, so the likelihood has
a maximum for every number of cycles. A short stretch has few. So a start is fitted first to the
beginning of the series, in a window that grows until it holds it all. Starts differ in their
first window too: a short one forgets where it began, and would lead them all the same way. Half of
them begin within the lowest quarter of the lengths, on a logarithmic scale.
"""

import math

import numpy as np
from scipy.stats import qmc

from ecosweep.arrays import Array
from ecosweep.statistics.fitting.likelihood import Likelihood
from ecosweep.statistics.fitting.optimisers import Optimum, approach, maximise

GROWTH = 1.5  # of the window
SPARE_POINTS = 3  # in the shortest window, beyond the number of parameters
CANDIDATES = 16  # for a start whose path ends early. The one that lasts longest takes its place.
ROUGH_GAIN, FEW_EVALUATIONS = 0.01, 15  # for a window that will grow
GAIN, EVALUATIONS, MORE_EVALUATIONS = 1e-4, 20, 5  # the last is for each parameter


def search(likelihood: Likelihood, given: Array, numbers: range, seed: int) -> list[Optimum]:
    """Start 0 is the ``given`` values. The others are the points of a Sobol sequence."""
    ranges, times = likelihood.ranges, len(likelihood.times)
    sobol = qmc.Sobol(len(ranges) + 1, rng=seed)
    points = sobol.random_base2((numbers.stop - 1).bit_length())[numbers.start : numbers.stop]
    shortest = likelihood.rows[min(len(ranges) + SPARE_POINTS, len(likelihood.rows)) - 1] + 1
    found = []
    for number, (*unit, length) in zip(numbers, points, strict=True):
        start, window = (
            ranges.drawn(np.array(unit)),
            round(shortest * (times / shortest) ** length**2),
        )
        if number == 0:
            start, window = ranges.coordinates(np.clip(given, *ranges.bounds)), times
        optimum = _climb(likelihood, start, window)
        if optimum.log_likelihood == -np.inf:
            others = np.random.default_rng([seed, number]).random((CANDIDATES, len(ranges)))
            candidates = ranges.drawn(others)
            optimum = _climb(likelihood, candidates[likelihood.reach(candidates).argmax()], window)
        found.append(optimum)
    return found


def _climb(likelihood: Likelihood, start: Array, window: int) -> Optimum:
    size, times, fitted = len(start), len(likelihood.times), 0
    point = np.append(start, np.log(likelihood.errors.rough))
    most = EVALUATIONS + MORE_EVALUATIONS * size
    while window > fitted:
        if window < times:
            # A few points can be met exactly, so they say nothing of the errors' sizes.
            early, sizes = likelihood.window(window), range(size, len(point))
            found = approach(early, point, sizes, gain=ROUGH_GAIN, most=FEW_EVALUATIONS)
        else:
            found = approach(likelihood, point, gain=GAIN, most=most)
            if found.log_likelihood > -np.inf and not found.converged:
                found = maximise(likelihood, found.point, gain=GAIN, most=most)
        if found.log_likelihood == -np.inf:
            # A path that blows up is fitted as far as it lasts, which leads it away from that.
            window = min(int(likelihood.reach(point[None, :size])[0]), window - 1)
        elif window < times:
            point, fitted, window = found.point, window, min(math.ceil(GROWTH * window), times)
        else:
            return found
    return Optimum(point * np.nan, -np.inf)
