"""Profile intervals: each parameter is moved, with all others refitted, until ln L has fallen.

The walk is steered by the root of twice that fall, which grows nearly in proportion to the move.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from ecosweep.arrays import Array
from ecosweep.categories import IntervalEnd
from ecosweep.statistics.fitting.likelihood import Likelihood
from ecosweep.statistics.fitting.optimisers import Optimum, maximise

LEVEL = 0.95
CROSSING = float(ndtri((1 + LEVEL) / 2))  # of the root; ln L has then fallen by 1.92
AIM, LEAP = 0.55, 1.2  # the root's rise in a step; a greater one may have left the valley
LONGEST_STEP, SHORTEST_STEP = 2.0, 1e-5  # in coordinates; and as a share of the first step
MOST_STEPS = 80
STEP_OF_A_SIZE = 0.1
GAIN, POLISH, EVALUATIONS = 1e-6, 1e-9, 60  # the gains in ln L at which a refit ends, and the best
BETTER = 1e-3  # in ln L: more than a refit gains by chance
MOST_RESTARTS = 8
INWARDS = 0.1, 0.3  # of the likely part of each range, from its ends
ANOTHER_VALLEY = 0.005  # in the root: more than an end is out by
ENDLESS = float(np.log(100))  # the length of an interval on a logarithmic scale
ON_BOUND, PRESSING = 1e-3, 0.05  # a coordinate's distance from its bound, and the slope of ln L


@dataclass(frozen=True)
class Side:
    end: Optimum
    how: IntervalEnd
    walked: list[Optimum]


@dataclass(frozen=True)
class Profiles:
    best: Optimum
    sides: list[tuple[Side, Side]]  # for each coordinate, the lower and the upper
    identified: Array
    replaced: bool  # whether a profile found a better optimum than the search had


class _Better(Exception):
    def __init__(self, optimum: Optimum) -> None:
        self.optimum = optimum


def profile(likelihood: Likelihood, optima: Sequence[Optimum]) -> Profiles | None:
    """``optima`` are those of the search. Return None if the path of none lasts to the end."""
    ranked = sorted(optima, key=lambda each: -each.log_likelihood)
    polished = (_polished(likelihood, each) for each in ranked)
    if not (first := next((each for each in polished if each.log_likelihood > -np.inf), None)):
        return None
    best = first
    restarts = 0
    while True:
        walker = _Walker(likelihood, best, [*optima, first], watchful=restarts < MOST_RESTARTS)
        try:
            sides = [(walker.side(i, -1), walker.side(i, 1)) for i in range(len(best.point))]
        except _Better as better:
            best, restarts = _polished(likelihood, better.optimum), restarts + 1
            continue
        identified = np.array([walker.identifies(i, *pair) for i, pair in enumerate(sides)])
        settled = Optimum(best.point, best.log_likelihood, best.converged and not walker.surpassed)
        replaced = best.log_likelihood > first.log_likelihood + 10 * BETTER
        return Profiles(settled, sides, identified, replaced)


def _polished(likelihood: Likelihood, optimum: Optimum) -> Optimum:
    return maximise(likelihood, optimum.point, gain=POLISH, most=10 * EVALUATIONS)


def covariance(likelihood: Likelihood, point: Array, widening: float = 1) -> Array:
    """Of the parameters' coordinates, from the curvature. A range counts as weak information, so
    that there is one even where the data leave a parameter open."""
    jacobian = likelihood.evaluate(point).jacobian
    weak = np.diag(1 / widening / np.ptp(likelihood.ranges.limits, axis=0))
    _, singular, axes = np.linalg.svd(np.vstack([jacobian, weak]), full_matrices=False)
    return np.asarray(axes.T / singular**2 @ axes)


class _Walker:
    def __init__(
        self, likelihood: Likelihood, best: Optimum, rivals: Sequence[Optimum], *, watchful: bool
    ) -> None:
        self._likelihood, self._best, self._watchful = likelihood, best, watchful
        self._rivals = [each for each in rivals if self._root(each) < CROSSING]
        size, self.surpassed = len(likelihood.ranges), False
        self._covariance = np.eye(len(best.point)) * (STEP_OF_A_SIZE / AIM) ** 2
        self._covariance[:size, :size] = covariance(likelihood, best.point)

    def side(self, index: int, sign: int) -> Side:
        side = self._walk(self._best, index, sign)
        outermost = max(self._rivals, key=lambda each: sign * each.point[index], default=self._best)
        if side.how != IntervalEnd.BOUND and sign * (outermost.point - side.end.point)[index] > 0:
            rival = self._refit(outermost.point, index)
            if self._root(rival) < CROSSING:
                far = self._walk(rival, index, sign)
                how = IntervalEnd.BOUND if far.how == IntervalEnd.BOUND else IntervalEnd.APART
                back = self._walk(rival, index, -sign).walked if how == IntervalEnd.APART else []
                return Side(far.end, how, [*side.walked, *back, rival, *far.walked])
        return side

    def identifies(self, index: int, low: Side, high: Side) -> bool:
        """On a ridge, as of two parameters that only ever multiply, the profile is flat until the
        other meets its bound. The interval then has ends, but the data have set neither."""
        ends = {low.how, high.how} - {IntervalEnd.FOUND}
        if ends != {IntervalEnd.OTHER_BOUND} or index >= len(self._likelihood.ranges):
            return ends <= {IntervalEnd.OTHER_BOUND}
        unbounded = covariance(self._likelihood, self._best.point, widening=100)
        endless = (high.end.point - low.end.point)[index] > ENDLESS
        return bool(unbounded[index, index] < 4 * self._covariance[index, index] and not endless)

    def _root(self, optimum: Optimum) -> float:
        return float(np.sqrt(2 * max(self._best.log_likelihood - optimum.log_likelihood, 0)))

    def _refit(self, point: Array, index: int) -> Optimum:
        found = maximise(self._likelihood, point, [index], gain=GAIN, most=EVALUATIONS)
        if found.log_likelihood > self._best.log_likelihood + BETTER:
            self.surpassed = True
            if self._watchful:
                raise _Better(found)
        return found

    def _walk(self, here: Optimum, index: int, sign: int) -> Side:
        bound, walked = self._likelihood.limits[int(sign > 0), index], list[Optimum]()
        direction = self._covariance[index] / self._covariance[index, index]
        first = step = min(AIM * np.sqrt(self._covariance[index, index]), AIM)
        for _ in range(MOST_STEPS):
            room = sign * (bound - here.point[index])
            if room <= 0:
                return Side(here, IntervalEnd.BOUND, walked)
            step = min(step, room)
            value = bound if step == room else here.point[index] + sign * step
            there = self._step(here, index, value, direction)
            rise = self._root(there) - self._root(here)
            if rise > LEAP and step > SHORTEST_STEP * first:
                step /= 4
                continue
            walked.append(there)
            if self._root(there) >= CROSSING:
                end = self._crossing(here, there, index)
                if self._root(other := self._elsewhere(end, index)) < CROSSING - ANOTHER_VALLEY:
                    walked[-1], here, direction, step = other, other, 0 * direction, first
                    continue
                newly = self._pressing(end, index) - self._pressing(self._best, index)
                return Side(end, IntervalEnd.OTHER_BOUND if newly else IntervalEnd.FOUND, walked)
            direction, here = (there.point - here.point) / (sign * step), there
            step = min(step * np.clip(AIM / max(rise, 1e-9), 0.5, 2.5), LONGEST_STEP)
        return Side(here, IntervalEnd.UNFINISHED, walked)

    def _step(self, here: Optimum, index: int, value: float, direction: Array) -> Optimum:
        """The others move on as they have been moving, or stay if that fits much worse."""
        onward, still = here.point + direction * (value - here.point[index]), here.point.copy()
        onward[index] = still[index] = value
        there = self._refit(np.clip(onward, *self._likelihood.limits), index)
        if self._root(there) > self._root(here) + LEAP:
            return max(there, self._refit(still, index), key=lambda each: each.log_likelihood)
        return there

    def _crossing(self, inner: Optimum, outer: Optimum, index: int) -> Optimum:
        known = {0.0: inner, 1.0: outer}

        def excess(share: float) -> float:
            if share not in known:
                known[share] = self._refit(inner.point + share * (outer.point - inner.point), index)
            return min(self._root(known[share]), 2 * CROSSING) - CROSSING

        return known[brentq(excess, 0, 1, xtol=1e-3)]

    def _elsewhere(self, end: Optimum, index: int) -> Optimum:
        """A walk can stay in a valley that another has since undercut, above all far out, where a
        parameter has no effect left to follow. So refit from nearer the middle too."""
        ranges, found = self._likelihood.ranges, end
        low, high = ranges.coordinates(ranges.likely)
        for share in INWARDS:
            point, margin = end.point.copy(), share * (high - low)
            point[: len(ranges)] = np.clip(point[: len(ranges)], low + margin, high - margin)
            point[index] = end.point[index]
            if (point != end.point).any():
                found = max(found, self._refit(point, index), key=lambda each: each.log_likelihood)
        return found

    def _pressing(self, optimum: Optimum, index: int) -> set[tuple[int, int]]:
        """Return the other parameters that only a bound holds back, each with which bound."""
        ranges = self._likelihood.ranges
        there = self._likelihood.evaluate(optimum.point, [index])
        on_bound = np.abs(ranges.limits - optimum.point[: len(ranges)]) < ON_BOUND
        pressing = on_bound & (np.abs(there.residuals @ there.jacobian) > PRESSING)
        return {(other, end) for end, other in np.argwhere(pressing).tolist() if other != index}
