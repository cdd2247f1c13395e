"""The nearest maximum of a likelihood, by SciPy's least-squares solvers.

Both stop when a step gains less than ``gain`` in ln L, and leave the ``held`` coordinates alone.
"""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares, leastsq

from ecosweep.arrays import Array
from ecosweep.statistics.fitting.likelihood import Evaluation, Likelihood

INSIDE = 1e-9  # of a coordinate: the trust-region method must start strictly within its bounds
OFF_THE_BOUND = 0.02  # radians, as on a bound the sine has no slope to follow
NEAR_A_BOUND = 0.1  # radians, within which it converges slowly
COST_OF_A_MEASUREMENT = 10  # about, which turns a gain in ln L into the solvers' relative one
IMPOSSIBLE = 1e100  # the residual of a path that has ended
SHORTEST_STEP, FLATTEST = 1e-10, 1e-12


@dataclass(frozen=True)
class Optimum:
    point: Array
    log_likelihood: float  # −inf if the path ends before the last measurement
    converged: bool = False


def maximise(
    likelihood: Likelihood, start: Array, held: Collection[int] = (), *, gain: float, most: int
) -> Optimum:
    """By the trust-region reflective method, which also finds a maximum on a bound."""
    squares = _Squares(likelihood, start, held)
    low, high = squares.limits
    origin = np.clip(start[squares.free], low + INSIDE, high - INSIDE)
    with np.errstate(all="ignore"):
        if not (squares.free and squares.has_slopes(origin)):
            return squares.optimum(origin, converged=not squares.free)
        # The unknown is the shift from the start, so the first trust region has the radius 1.
        found = least_squares(
            lambda shift: squares.residuals(origin + shift),
            0 * origin,
            lambda shift: squares.jacobian(origin + shift),
            bounds=(low - origin, high - origin),
            ftol=squares.relative(gain),
            xtol=SHORTEST_STEP,
            gtol=FLATTEST,
            max_nfev=most,
        )
        return squares.optimum(origin + found.x, converged=found.status > 0)


def approach(
    likelihood: Likelihood, start: Array, held: Collection[int] = (), *, gain: float, most: int
) -> Optimum:
    """By MINPACK's Levenberg-Marquardt method, whose steps cost half as much. It knows no bounds,
    so each coordinate is written as a sine. Beside a bound it never counts as converged."""
    squares = _Squares(likelihood, start, held)
    middle, reach = squares.limits.mean(axis=0), np.ptp(squares.limits, axis=0) / 2
    widest = np.cos(OFF_THE_BOUND)
    angles = np.arcsin(np.clip((start[squares.free] - middle) / reach, -widest, widest))

    def place(turn: Array) -> Array:
        return np.asarray(middle + reach * np.sin(angles + turn))

    with np.errstate(all="ignore"):
        if not squares.has_slopes(place(0 * angles)):
            return squares.optimum(place(0 * angles), converged=False)
        turn, *_, status = leastsq(
            lambda turn: squares.residuals(place(turn)),
            0 * angles,
            Dfun=lambda turn: squares.jacobian(place(turn)) * (reach * np.cos(angles + turn)),
            full_output=True,
            ftol=squares.relative(gain),
            xtol=SHORTEST_STEP,
            maxfev=most,
            factor=1,
            diag=reach,
        )
        inside = (np.abs(np.cos(angles + turn)) > NEAR_A_BOUND).all()
        return squares.optimum(place(turn), converged=bool(inside and 1 <= status <= 4))


class _Squares:
    """−2 ln L, less a constant, as a sum of squares in the coordinates that are free.

    The rest that the residuals leave is one square more. The sizes of the errors are always the
    best, so their change adds nothing to the gradient, and that square has no slope.
    """

    def __init__(self, likelihood: Likelihood, start: Array, held: Collection[int]) -> None:
        self._likelihood, self._start, self._held = likelihood, start, held
        self.free = [index for index in range(len(likelihood.ranges)) if index not in held]
        self.limits = likelihood.limits[:, self.free]
        self._count = len(likelihood.rows)
        self._length = max(self._count + 1, len(self.free))  # MINPACK needs one for each unknown
        self._seen: dict[bytes, Evaluation] = {}

    def _at(self, place: Array) -> Evaluation:
        if (key := place.tobytes()) not in self._seen:
            point = self._start.copy()
            point[self.free] = place
            self._seen = dict([*self._seen.items()][-3:])
            self._seen[key] = self._likelihood.evaluate(point, self._held)
        return self._seen[key]

    def relative(self, gain: float) -> float:
        return max(gain / (COST_OF_A_MEASUREMENT * self._count), 1e-15)

    def has_slopes(self, place: Array) -> bool:
        here = self._at(place)
        return here.log_likelihood > -np.inf and bool(np.isfinite(here.jacobian**2).all())

    def residuals(self, place: Array) -> Array:
        here, residuals = self._at(place), np.zeros(self._length)
        if not self.has_slopes(place):
            return residuals + IMPOSSIBLE
        residuals[: self._count] = here.residuals
        residuals[-1] = np.sqrt(max(here.rest - self._likelihood.errors.least_rest, 0))
        return residuals

    def jacobian(self, place: Array) -> Array:
        slopes = np.zeros((self._length, len(self.free)))
        slopes[: self._count] = self._at(place).jacobian[:, self.free]
        return slopes

    def optimum(self, place: Array, *, converged: bool) -> Optimum:
        here = self._at(place)
        return Optimum(here.point, here.log_likelihood, converged)
