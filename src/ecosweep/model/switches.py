"""Switches: the places where an expression jumps, and the expression with each of them locked.

A solver needs smooth rates. So each comparison is replaced by a symbol for the side of its
threshold that the path is on: −1, 1, or 0 on the threshold itself. The locked rates carry on
smoothly beyond the threshold, which lets a step overshoot it and the crossing be located.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import sympy

from ecosweep.limits import check_limit
from ecosweep.model import functions as f
from ecosweep.model.functions import TIME, Expr

_PARTIAL = (f.sqrt, f.log, f.log10, f.power)  # they may have no value just beyond a threshold


@dataclass(frozen=True)
class Switch:
    number: int
    level: Expr  # zero on the threshold; the switches within it are locked
    stair: bool  # of a floor, whose threshold is the whole number `base` that lies nearest

    def symbol(self, role: str) -> Expr:
        return _symbol(role, self.number)

    @property
    def side(self) -> Expr:
        return self.symbol("side")


def _symbol(role: str, number: int) -> Expr:
    return sympy.Symbol(f"@{role}{number:03}")


class Switches:
    """Collects the switches of the expressions that it locks, inner ones first.

    >>> N = sympy.Symbol("N")
    >>> switches = Switches([N])
    >>> switches.lock(f.above(N - 2) + f.step(4 - 2 * N)), [each.level for each in switches]
    (above_(@side000) + step_(-@side000), [N - 2])
    """

    def __init__(self, moving: Sequence[Expr]) -> None:
        """Only what depends on the time or on the ``moving`` symbols is locked."""
        self._moving = [TIME, *moving]
        self._found: dict[tuple[Expr, bool], Switch] = {}

    def __iter__(self) -> Iterator[Switch]:
        return iter(self._found.values())

    def __len__(self) -> int:
        return len(self._found)

    def lock(self, expression: Expr) -> Expr:
        expression = sympy.S(expression)
        if not (expression.has(*f.JUMPING) and expression.has(*self._moving)):
            return expression
        function, parts = expression.func, [self.lock(part) for part in expression.args]
        if function == f.choose and parts[0] != expression.args[0]:
            parts[1:] = [self._with_fallback(branch, expression) for branch in parts[1:]]
        if function not in f.JUMPING or not sympy.Tuple(*parts).has(*self._moving):
            return function(*parts)
        if function == f.floor:
            return self._floor(*parts)
        if function == f.mod:
            return parts[0] - parts[1] * self._floor(parts[0] / parts[1])
        sign = -1 if parts[0].could_extract_minus_sign() else 1
        return function(sign * self._switch(sign * parts[0], stair=False).side)

    def _with_fallback(self, branch: Expr, literal: Expr) -> Expr:
        """Where a branch cannot be carried beyond its threshold, the other takes over."""
        partial = any(call.has(*self._moving) for call in branch.atoms(*_PARTIAL))
        return f.defined_or(branch, literal) if partial else branch

    def _floor(self, argument: Expr) -> Expr:
        switch = self._switch(argument, stair=True)
        return switch.symbol("base") - 1 + f.step(switch.side)

    def _switch(self, argument: Expr, *, stair: bool) -> Switch:
        key = argument if stair else argument.primitive()[1], stair  # N > 2 is 2·N > 4
        if key not in self._found:
            check_limit("switches", len(self) + 1, "Use fewer comparisons.")
            level = argument - _symbol("base", len(self)) if stair else argument
            self._found[key] = Switch(len(self), level, stair)
        return self._found[key]


def without_fallbacks(expression: Expr) -> Expr:
    return sympy.S(expression).replace(f.defined_or, lambda locked, _: locked)
