"""Motion along a threshold that the rates on both sides lead into (Filippov, 1988).

A path there switches endlessly fast. Its rates are a blend of the two sides', with the one weight
that keeps it on the threshold. Where the switch does not act on the level itself but on its rate,
as when predators are culled by the density of prey, the weight keeps that rate at zero instead.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import sympy

from ecosweep.limits import check_limit
from ecosweep.model import functions as f
from ecosweep.model.calculus import along
from ecosweep.model.functions import TIME, Expr
from ecosweep.model.switches import Switch, Switches


@dataclass(frozen=True)
class Slide:
    """``held`` is what sliding keeps at zero: the level, or at the second degree its rate."""

    degree: int
    held: Expr
    above: Expr  # the rate of `held` on the upper side,
    below: Expr  # and on the lower
    difference: list[Expr]  # of the state's rates, the upper side's less the lower's

    @property
    def weight(self) -> Expr:
        """Of the upper side."""
        return self.below / (self.below - self.above)


class Filippov:
    """Each switch that can slide has two more symbols: whether it is `sliding`, and its `weight`.

    The sides of two switches that slide together are blended as if they were independent.
    """

    def __init__(self, switches: Switches, state: Sequence[Expr], locked: Sequence[Expr]) -> None:
        self._state, self._blended = list(state), dict[Expr, Expr]()
        degrees = {switch: self._degree(switch, locked) for switch in switches}
        self._slidable = [switch for switch in switches if degrees[switch]]
        rates = [self.blended(rate) for rate in locked]
        self.slides: dict[Switch, Slide] = {}
        for switch in self._slidable:
            upper, lower = (
                [rate.xreplace({switch.side: side, switch.symbol("sliding"): 0}) for rate in rates]
                for side in (1, -1)
            )
            held = switch.level if degrees[switch] == 1 else self._rate(switch.level, upper)
            above, below = (self._rate(held, side) for side in (upper, lower))
            difference = [one - other for one, other in zip(upper, lower, strict=True)]
            self.slides[switch] = Slide(degrees[switch], held, above, below, difference)

    @property
    def coupled(self) -> bool:
        """Whether one switch's weight depends on another's."""
        weights = [switch.symbol("weight") for switch in self.slides]
        return any(slide.weight.has(*weights) for slide in self.slides.values())

    def solved(self, locked: Expr) -> Expr:
        """Blend a locked expression, with each weight as a function of the state and the others."""
        weights = {switch.symbol("weight"): slide.weight for switch, slide in self.slides.items()}
        return self.blended(locked).xreplace(weights)

    def blended(self, locked: Expr) -> Expr:
        locked = sympy.S(locked)
        if not (own := self._within(locked)):
            return locked
        if locked not in self._blended:
            apart = sum(len(self._within(part)) for part in locked.args) == len(own)
            if locked.is_Add or (locked.is_Mul and apart):
                self._blended[locked] = locked.func(*map(self.blended, locked.args))
            else:
                self._blended[locked] = self._over_sides(locked, own[0])
            remedy = "Use fewer thresholds of the variables in one term."
            check_limit("branches of the rates", len(self._blended), remedy)
        return self._blended[locked]

    def _over_sides(self, locked: Expr, switch: Switch) -> Expr:
        upper, on, lower = (self.blended(locked.xreplace({switch.side: s})) for s in (1, 0, -1))
        sliding, side = switch.symbol("sliding"), switch.side
        share = (f.step if on == upper else f.above)(side)
        blend = f.blend(f.choose(sliding, switch.symbol("weight"), share), upper, lower)
        return blend if on in (upper, lower) else f.choose(sliding + side, blend, on)

    def _within(self, locked: Expr) -> list[Switch]:
        return [switch for switch in self._slidable if locked.has(switch.side)]

    def _rate(self, expression: Expr, rates: Sequence[Expr]) -> Expr:
        return along([expression], [*self._state, TIME], [*rates, 1])[0]

    def _degree(self, switch: Switch, locked: Sequence[Expr]) -> int:
        """Return the first derivative of the level that the switch acts on, or 0 beyond two."""
        held = switch.level
        for degree in (1, 2):
            held = self._rate(held, locked)
            upper, lower = (sympy.S(held.xreplace({switch.side: side})) for side in (1, -1))
            if upper != lower:
                return degree
            held = upper
        return 0
