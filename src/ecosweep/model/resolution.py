"""How long a step may be without stepping over anything that the equations do in time.

A solver sees the rates at a few times only, so a pulse between them leaves no trace in its error.
But sums and products hide nothing that their parts do not. So it is enough to bound, by interval
arithmetic, how far the argument of each function moves within a step.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import reduce
from typing import NamedTuple

import sympy

from ecosweep.model import functions as f
from ecosweep.model.functions import TIME, Expr

STEP = sympy.Symbol("@h")
SHORTEST = 1e-10  # of the time itself: a step this short may cross a kink or a singularity
TINY = f.number(1e-300)
OVERFLOW = 710  # beyond it an exponential is infinite, and so changes no more


class Interval(NamedTuple):
    middle: Expr
    radius: Expr

    @classmethod
    def between(cls, low: Expr, high: Expr) -> "Interval":
        return cls((low + high) / 2, (high - low) / 2)

    @property
    def low(self) -> Expr:
        return self.middle - self.radius

    @property
    def high(self) -> Expr:
        return self.middle + self.radius

    @property
    def from_zero(self) -> Expr:
        return f.maximum(f.absolute(self.middle) - self.radius, 0)

    def times(self, other: "Interval") -> "Interval":
        (m, r), (n, s) = self, other
        return Interval(m * n, f.absolute(m) * s + f.absolute(n) * r + r * s)


def enclose(expression: Expr, ranges: Mapping[Expr, Interval]) -> Interval:
    """Return bounds on the expression while the given parts of it lie in their ``ranges``.

    >>> enclose(TIME**2 - 1, {TIME: Interval.between(sympy.S(-1), sympy.S(3))}).high
    8
    """
    if expression in ranges:
        return ranges[expression]
    if not expression.has(*ranges):
        return Interval(expression, sympy.S.Zero)
    if expression.func == f.power:
        return enclose(f.exp(_exponent(expression)), ranges)
    parts = [enclose(part, ranges) for part in expression.args]
    first, function = parts[0], expression.func
    if expression.is_Add:
        return Interval(*(sympy.Add(*each) for each in zip(*parts, strict=True)))
    if function in _JUMPING_BOUNDS:
        return _JUMPING_BOUNDS[function](*parts)
    if function == f.cosh:
        return Interval.between(
            f.cosh(first.from_zero), f.cosh(f.absolute(first.middle) + first.radius)
        )
    if expression.is_Mul:
        return reduce(Interval.times, parts)
    if function == f.absolute or (expression.is_Pow and expression.exp % 2 == 0):
        exponent = expression.exp if expression.is_Pow else 1
        ends = first.from_zero**exponent, (f.absolute(first.middle) + first.radius) ** exponent
        return Interval.between(*(ends if exponent > 0 else ends[::-1]))
    if expression.is_Pow:
        ends = first.low**expression.exp, first.high**expression.exp
        return Interval.between(*(ends if expression.exp > 0 else ends[::-1]))
    if function in (f.sin, f.cos):
        slope = f.absolute((f.cos if function == f.sin else f.sin)(first.middle))
        reach = f.minimum(first.radius * (slope + first.radius / 2), 2)  # Taylor's remainder
        return Interval(function(first.middle), reach)
    lows, highs = [part.low for part in parts], [part.high for part in parts]
    if function in (f.sqrt, f.log, f.log10):
        lows, highs = [f.maximum(first.low, TINY)], [f.maximum(first.high, TINY)]
    return Interval.between(function(*lows), function(*highs))  # all the others only rise


def _hull(one: Interval, other: Interval) -> Interval:
    return Interval.between(f.minimum(one.low, other.low), f.maximum(one.high, other.high))


def _chosen(condition: Expr, then: Interval, otherwise: Interval) -> Interval:
    return Interval(*(f.choose(condition, *pair) for pair in zip(then, otherwise, strict=True)))


def _of_choice(condition: Interval, then: Interval, otherwise: Interval) -> Interval:
    unsure = f.above(condition.radius) * f.is_zero(condition.from_zero)
    return _chosen(unsure, _hull(then, otherwise), _chosen(condition.middle, then, otherwise))


def _of_zero(x: Interval) -> Interval:
    return Interval.between(f.is_zero(f.absolute(x.middle) + x.radius), f.is_zero(x.from_zero))


def _of_remainder(a: Interval, b: Interval) -> Interval:
    wraps = f.floor(a.high / b.middle) - f.floor(a.low / b.middle)
    anywhere = _hull(Interval(sympy.S.Zero, sympy.S.Zero), b)
    return _chosen(
        f.absolute(wraps) + b.radius, anywhere, Interval(f.mod(a.middle, b.middle), a.radius)
    )


_JUMPING_BOUNDS: dict[Expr, Callable[..., Interval]] = {
    f.choose: _of_choice,
    f.is_zero: _of_zero,
    f.mod: _of_remainder,
    f.defined_or: lambda a, b: Interval(*map(f.defined_or, a, b)),
}


def over_step(expression: Expr) -> Interval:
    """Return bounds on the expression over a step of ``STEP`` from the time."""
    return enclose(expression, {TIME: Interval(TIME + STEP / 2, STEP / 2)})


def hides_crossings(level: Expr) -> Expr:
    """Return what is positive if time could take ``level`` through zero and back in a step."""
    bounds = over_step(level), over_step(level.diff(TIME))
    return f.minimum(*(each.radius - f.absolute(each.middle) for each in bounds))


def overreach(expressions: Iterable[Expr], state: Iterable[Expr]) -> list[Expr]:
    """Return expressions of which one is positive if a step of ``STEP`` from the time is too long.

    The ``state`` is held at its value at the step's start.
    """
    parts = {part for each in expressions for part in sympy.preorder_traversal(each)}
    timed = sorted((part for part in parts if part.has(TIME)), key=sympy.default_sort_key)
    return [excess for part in timed for excess in _excesses(part, list(state))]


def upper_bound(expression: Expr) -> Expr:
    """Return a bound, not below zero, on the expression over a step of ``STEP`` from the time.

    It is not finite if a divisor may be zero within the step.
    """
    bound = f.maximum(over_step(expression).high, 0)
    for part in sorted(expression.atoms(sympy.Pow), key=sympy.default_sort_key):
        if part.exp < 0 and part.has(TIME):
            bound /= f.step(over_step(part.base).from_zero - TINY)
    return bound


def _exponent(power: Expr) -> Expr:
    base, exponent = power.args
    return exponent * f.log(base)


def _excesses(part: Expr, state: list[Expr]) -> Iterator[Expr]:
    function = part.func
    if function in (f.sin, f.cos):  # under a quarter of a period
        yield over_step(part.args[0]).radius - sympy.Rational(3, 4)
    elif function in (f.tanh, f.atan):  # at most half the way to where it turns
        argument = over_step(part.args[0])
        yield 2 * argument.radius - 1 - argument.from_zero
    elif function in (f.exp, f.power):  # two e-folds, or half the way to where it counts
        argument = over_step(part.args[0] if function == f.exp else _exponent(part))
        idle = f.maximum(f.maximum(-argument.high, argument.low - OVERFLOW), 0)
        yield 2 * argument.radius - 2 - idle
    elif function in (f.sinh, f.cosh):  # two e-folds
        argument = over_step(part.args[0])
        yield 2 * argument.radius - 2 - f.maximum(argument.from_zero - OVERFLOW, 0)
    elif function in f.JUMPING:  # up to the jump, and no further
        yield over_step(f.floor(part.args[0] / part.args[1]) if function == f.mod else part).radius
    elif function in (f.sqrt, f.log, f.log10) or (part.is_Pow and part.exp < 0):  # a factor of two
        argument = over_step(part.args[0])
        yield 3 * argument.radius - f.absolute(argument.middle)
    elif function in (f.absolute, f.minimum, f.maximum):  # up to the kink, and no further
        switch = part.args[0] - sympy.Add(*part.args[1:])
        bounds, later = over_step(switch), switch.xreplace({TIME: TIME + STEP})
        # The solver's own error finds a kink that depends on the state, if the step ends beyond
        # it. And where both sides are equal throughout, there is none.
        if switch.has(*state):
            counts = f.step(switch * later - TINY)
        else:
            counts = f.step(f.absolute(switch) + f.absolute(later) - TINY)
        yield (bounds.radius - f.absolute(bounds.middle)) * counts
