"""When a model's equations repeat in time, and from when on they do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import sympy

from ecosweep.arrays import Array, Arrays, spread_points, total
from ecosweep.kernels.jumps import clock_rows
from ecosweep.model.calculus import at_states
from ecosweep.model.functions import JUMPING, TIME, Expr, choose, cos, floor, magnitude, mod, sin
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
    period: Array  # of forcing, seasons and events together; 0 if in the end there is none
    repeats: Array  # false where periods have no common multiple; `period` is then one of them
    settled: Array  # when pulses, steps and ramps are over; inf if they never are


def analyse_forcing(model: Model, values: Arrays, sizes: Array) -> Forcing:
    """``sizes`` gives each variable's order of magnitude, with shape (variables, cells)."""
    cells = sizes.shape[1]
    pulse, pulses_fit, begun = _clocks(model, values, cells)
    timed = [part for part in _lasting_parts(model) if part.has(TIME)]
    if not timed:
        return Forcing(pulse, pulses_fit, begun)
    probe, state = _Probe(model, values, np.where(sizes > 0, sizes, 1)), model.symbols
    timed = [_exposed(_without_stairs(part), state) for part in timed]
    waves, still = _waves(model, timed)
    with np.errstate(all="ignore"):
        period, repeats = np.zeros(cells), np.ones(cells, bool)
        for wave in waves:
            turn = 2 * sympy.pi if wave.func != mod else wave.args[1]
            turns, rate = evaluate([turn, _rate(wave)], values)
            felt = probe.feels([_exposed(part, waves, but=wave) for part in timed], wave)
            period, fits = _common(period, np.where(felt, np.abs(turns / rate), 0))
            repeats &= fits
        if waves and all(wave.func != mod for wave in waves):
            smooth = [_exposed(part, waves) for part in timed]
            period = np.where(repeats, probe.least_period(smooth, waves, period), period)
        period, fits = _common(pulse, period)
        settled = probe.settling_time(still) if sympy.Tuple(*still).has(TIME) else np.zeros(cells)
    return Forcing(period, repeats & fits & pulses_fit, np.maximum(settled, begun))


def _clocks(model: Model, values: Arrays, cells: int) -> tuple[Array, Array, Array]:
    """Return the common period of the timed jumps, where they have one, and when it has set in."""
    period, repeats, begun = np.zeros(cells), np.ones(cells, bool), np.zeros(cells)
    for first, interval in clock_rows(model, values).reshape(-1, 3, cells)[:, :2]:
        with np.errstate(all="ignore"):
            period, fits = _common(period, interval)
        repeats &= fits
        begun = np.maximum(begun, np.where(first > interval, first, 0))
        begun = np.maximum(begun, np.where(np.isinf(interval), first, 0))
    return period, repeats, begun


def _lasting_parts(model: Model) -> list[Expr]:
    """What an event at given times does is over with it, whatever that depends on."""
    events = model.events.items()
    lasting = {name: each for name, each in events if all(c.interval for c in each.clocks)}
    return replace(model, events=lasting).dynamics


def _without_stairs(expression: Expr) -> Expr:
    """Write a floor of the time as a ramp less a wave."""
    return expression.replace(floor, lambda u: u - mod(u, 1) if u.has(TIME) else floor(u))


def _exposed(expression: Expr, hiding: Sequence[Expr], but: Expr = None) -> Expr:
    """Return a stand-in in which no switch that depends on any of ``hiding`` can hide a term from a
    probe. It changes with time wherever the expression may. Switches that have ``but`` are kept."""
    if not (expression.has(*JUMPING) and expression.has(*hiding)) or expression in hiding:
        return expression
    parts = [_exposed(part, hiding, but) for part in expression.args]
    if expression.func == choose and parts[0] != expression.args[0]:
        return parts[2] + parts[0] * (parts[1] - parts[2])
    if expression.func in JUMPING and not (but is not None and expression.has(but)):
        return sympy.Add(*parts)
    return expression.func(*parts)


def _rate(wave: Expr) -> Expr:
    """How fast its argument advances, on average over the waves within it."""
    inner = (call for call in wave.args[0].atoms(mod) if call.has(TIME))
    return wave.args[0].xreplace(dict.fromkeys(inner, sympy.Dummy())).diff(TIME)


def _waves(model: Model, expressions: list[Expr]) -> tuple[list[Expr], list[Expr]]:
    """Return the sines, cosines and remainders whose arguments advance at a constant rate, and the
    expressions with those held still."""
    calls = {call for each in expressions for call in each.atoms(sin, cos, mod) if call.has(TIME)}
    steady = (
        call
        for call in calls
        if _rate(call) != 0 and names_in([_rate(call), *call.args[1:]]) <= set(model.parameters)
    )
    waves = sorted(steady, key=sympy.default_sort_key)
    held = dict.fromkeys(waves, sympy.Rational(3, 7))
    return waves, [_exposed(part, waves).xreplace(held) if waves else part for part in expressions]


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
        low, high = (sympy.S.Zero, wave.args[1]) if wave.func == mod else (-sympy.S.One, 1)
        anywhere = {wave: Interval.between(low, high)}
        radii = [enclose(each, anywhere).radius for each in expressions]
        return np.asarray((self.at(radii, t=FAR_FUTURE) != 0).any(axis=(0, 1)))

    def least_period(self, expressions: list[Expr], waves: list[Expr], period: Array) -> Array:
        """A square or a modulus halves the period of a wave."""
        times = [share * period for share in spread_points(8, 1)[0]]
        for wave in waves:  # a narrow pulse lies where a wave turns or passes zero
            phase, rate = self.at([wave.args[0], _rate(wave)], t=0.0)[:, 0]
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
        sizes = self.at([*map(magnitude, expressions)], t=0.0)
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
