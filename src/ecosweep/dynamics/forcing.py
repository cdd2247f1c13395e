"""When a model's equations repeat in time, and from when on they do."""

from dataclasses import dataclass

import numpy as np
import sympy

from ecosweep.arrays import Array, Arrays, spread_points, total
from ecosweep.model import functions
from ecosweep.model.calculus import at_states
from ecosweep.model.functions import TIME, Expr
from ecosweep.model.model import Model, names_in
from ecosweep.model.program import evaluate
from ecosweep.model.resolution import SHORTEST, Interval, enclose, overreach

LONGEST_MULTIPLE = 400  # of one period in a common one: the days in a year, and a few more
WHOLE = 1e-9  # a ratio of periods this near a whole number is one; values have 12 digits
FAR_FUTURE = 1e30  # in any unit of time
MOST_STRIDES = 4000  # to get there: a few hundred, and a hundred more for each kink
SETTLED = 1e-8  # of all the change in the rates
ROUNDING = 1e-14
SCALES = np.array([1e-6, 1, 1e6])  # of the states tried, as a threshold may hide a term at some


@dataclass(frozen=True)
class Forcing:
    period: Array  # of forcing and seasons together; 0 if in the end there is neither
    repeats: Array  # false where periods have no common multiple; `period` is then one of them
    settled: Array  # when pulses, steps and ramps are over; inf if they never are


def analyse_forcing(model: Model, values: Arrays, sizes: Array) -> Forcing:
    """``sizes`` gives each variable's order of magnitude, with shape (variables, cells)."""
    cells = sizes.shape[1]
    length = evaluate([model.season.length], values)[0] if model.season else np.zeros(cells)
    timed = [part for part in model.dynamics if part.has(TIME)]
    if not timed:
        return Forcing(length, np.ones(cells, bool), np.zeros(cells))
    probe = _Probe(model, values, np.where(sizes > 0, sizes, 1))
    waves = _sinusoids(model, timed)
    still = [part.xreplace(dict.fromkeys(waves, sympy.Rational(3, 7))) for part in timed]
    with np.errstate(all="ignore"):
        period, repeats = np.zeros(cells), np.ones(cells, bool)
        for wave in waves:
            own = 2 * np.pi / np.abs(evaluate([wave.args[0].diff(TIME)], values)[0])
            period, fits = _common(period, np.where(probe.feels(timed, wave), own, 0))
            repeats &= fits
        if waves:
            period = np.where(repeats, probe.least_period(timed, waves, period), period)
        period, fits = _common(length, period)
        settled = probe.settling_time(still) if sympy.Tuple(*still).has(TIME) else np.zeros(cells)
    return Forcing(period, repeats & fits, settled)


def _sinusoids(model: Model, expressions: list[Expr]) -> list[Expr]:
    """Return the sines and cosines whose arguments advance at a constant rate."""
    calls = {call for each in expressions for call in each.atoms(functions.sin, functions.cos)}
    steady = (
        call
        for call in calls
        if call.has(TIME) and names_in([call.args[0].diff(TIME)]) <= set(model.parameters)
    )
    return sorted(steady, key=sympy.default_sort_key)


def _common(one: Array, other: Array) -> tuple[Array, Array]:
    """Return two periods' least common multiple, or else the first, and where they have one."""
    other = np.where(np.isfinite(other), other, 0)
    longer, shorter = np.maximum(one, other), np.minimum(one, other)
    multiples = np.arange(1, LONGEST_MULTIPLE + 1)[:, None] * longer
    whole = np.abs(multiples / shorter / np.rint(multiples / shorter) - 1) < WHOLE
    common = np.rint(longer * (whole.argmax(axis=0) + 1) / one) * one
    fits = whole.any(axis=0)
    return np.where(shorter == 0, longer, np.where(fits, common, one)), fits | (shorter == 0)


@dataclass(frozen=True)
class _Probe:
    """Evaluates the parts of a model that depend on time, at a few states in each cell."""

    model: Model
    values: Arrays
    sizes: Array

    def at(self, expressions: list[Expr], **more: Array | float) -> Array:
        """The shape is (expressions, states, cells)."""
        generic = (1 + np.arange(len(self.sizes)) / 7)[:, None] * self.sizes
        integrals = dict.fromkeys(
            self.model.season.integrals if self.model.season else (), np.ones(())
        )
        given = {f"@{name}": np.asarray(value) for name, value in more.items()} | integrals
        states = generic[:, None] * SCALES[:, None]
        return at_states(self.model, expressions, states, self.values | given)

    def feels(self, expressions: list[Expr], wave: Expr) -> Array:
        """False where the wave's amplitude is zero, or has died away."""
        anywhere = {wave: Interval(sympy.S.Zero, sympy.S.One)}
        radii = [enclose(each, anywhere).radius for each in expressions]
        return np.asarray((self.at(radii, t=FAR_FUTURE) != 0).any(axis=(0, 1)))

    def least_period(self, expressions: list[Expr], waves: list[Expr], period: Array) -> Array:
        """A square or a modulus halves the period of a wave."""
        times = [share * period for share in spread_points(8, 1)[0]]
        for wave in waves:  # a narrow pulse lies where a wave turns or passes zero
            phase, rate = self.at([wave.args[0], wave.args[0].diff(TIME)], t=0.0)[:, 0]
            times += [
                np.nan_to_num((turn - phase) / rate, posinf=0, neginf=0)
                for turn in np.arange(4) * np.pi / 2
            ]
        here = np.array([self.at(expressions, t=time) for time in times])
        swing = np.ptp(here, axis=0)
        for _ in range(2):
            there = np.array([self.at(expressions, t=time + period / 2) for time in times])
            alike = ~(np.abs(there - here) > SETTLED * swing).any(axis=(0, 1, 2))
            period = np.where(alike & (swing > 0).any(axis=(0, 1)), period / 2, period)
        return period

    def settling_time(self, expressions: list[Expr]) -> Array:
        """Stride through time as the solver would, and see when the rates last change."""
        cells = self.sizes.shape[1]
        excesses = overreach(expressions, self.model.symbols) or [sympy.S.Zero]
        sizes = self.at([*map(functions.magnitude, expressions)], t=0.0)
        sizes = np.where(sizes > 0, sizes, 1)

        def level(t: Array) -> Array:
            """One number that changes with any of the expressions, each in its own way."""
            shares = (
                self.at(expressions, t=t) / sizes * (1 + np.arange(len(sizes)) / 7)[:, None, None]
            )
            return total(shares.reshape(-1, cells))

        t, h = np.zeros(cells), np.full(cells, 1 / FAR_FUTURE)
        times = [t]
        while len(times) < MOST_STRIDES and (going := t < FAR_FUTURE).any():
            too_long = (
                (self.at(excesses, t=t, h=h) > 0).any(axis=(0, 1)) & (h > SHORTEST * t) & (t > 0)
            )
            t = np.where(going & ~too_long, t + h, t)
            h = np.where(too_long, h / 2, np.minimum(2 * h, FAR_FUTURE))
            times.append(t)
        final = level(t)
        change = np.abs(np.array([level(time) for time in times[:-1]]) - final)
        changing = change > SETTLED * np.fmax.reduce(change) + ROUNDING * np.abs(final)
        last = np.where(changing, times[1:], 0).max(axis=0)
        endless = (t < FAR_FUTURE) | (last > SETTLED * FAR_FUTURE) | ~np.isfinite(final)
        return np.where(endless, np.inf, last)
