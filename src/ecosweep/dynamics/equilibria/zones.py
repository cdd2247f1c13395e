"""The zones of a model with thresholds, in each of which its rates are smooth.

A zone lies on one side of each threshold, or on the threshold itself. Where it slides along one,
its rates are a blend of both sides', and the weight of that blend is one more unknown.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import sympy

from ecosweep.model.features import Feature
from ecosweep.model.functions import Expr, blend
from ecosweep.model.model import Model
from ecosweep.model.sliding import Filippov
from ecosweep.model.switches import Switch, Switches, without_fallbacks

MOST_THRESHOLDS = 6  # each one more triples the work
SLIDING = None  # in place of a side


@dataclass(frozen=True)
class Slid:
    weight: Expr
    level: Expr
    degree: int


@dataclass(frozen=True)
class Border:
    level: Expr
    side: int  # the sign that the level has in the zone
    closed: bool  # whether the zone's rates count on the threshold too
    slides: bool  # whether another zone slides along it


@dataclass(frozen=True)
class Zone:
    rates: tuple[Expr, ...]
    slides: tuple[Slid, ...]
    borders: tuple[Border, ...]


@lru_cache(maxsize=32)
def zones_of(model: Model) -> tuple[Zone, ...]:
    """Return none if the model has no thresholds, or too many to list."""
    if not model.thresholds or Feature.STAIRS in model.features:
        return ()
    switches = Switches(model.symbols)
    locked = [without_fallbacks(switches.lock(model.exact(r))) for r in model.equations.values()]
    if len(switches) > MOST_THRESHOLDS:
        return ()
    filippov, listed = Filippov(switches, model.symbols, locked), list(switches)
    choices = [list(_sides(switch, locked, filippov)) for switch in listed]
    zones = (
        _zone(model, dict(zip(listed, sides, strict=True)), locked, filippov)
        for sides in product(*choices)
    )
    return tuple(zone for zone in zones if zone)


def _on_each_side(switch: Switch, locked: list[Expr]) -> Iterator[Expr]:
    return (sympy.Tuple(*locked).xreplace({switch.side: sympy.S(side)}) for side in (1, 0, -1))


def _sides(switch: Switch, locked: list[Expr], filippov: Filippov) -> Iterator[int | None]:
    upper, on, lower = _on_each_side(switch, locked)
    yield from (1, -1)
    if switch in filippov.slides:
        yield SLIDING
    elif on not in (upper, lower):
        yield 0


def _zone(
    model: Model, sides: dict[Switch, int | None], locked: list[Expr], filippov: Filippov
) -> Zone | None:
    modes = {switch.side: sympy.S(side or 0) for switch, side in sides.items()}
    modes |= {
        switch.symbol("sliding"): sympy.S(int(side is SLIDING)) for switch, side in sides.items()
    }
    blended = sympy.Tuple(*map(filippov.blended, locked)).xreplace(modes)
    rates = blended.replace(blend, lambda w, upper, lower: lower + w * (upper - lower))
    slides, borders = [], []
    for switch, side in sides.items():
        level = switch.level.xreplace(modes)
        if side is SLIDING:
            slides.append(Slid(switch.symbol("weight"), level, filippov.slides[switch].degree))
            continue
        upper, on, lower = _on_each_side(switch, locked)
        closed = switch in filippov.slides or on == (upper if side > 0 else lower)
        borders.append(Border(level, side, closed, switch in filippov.slides))
    idle = any(not rates.has(each.weight) for each in slides)
    if idle or len(slides) > len(model.variables):
        return None
    return Zone(tuple(rates), tuple(slides), tuple(borders))
