"""The formulas that the solvers of ordinary differential equations need of a model."""

from collections.abc import Sequence
from typing import TypeAlias

import sympy

from ecosweep.kernels.formulas import Formulas, input_rows
from ecosweep.kernels.jumps import add_jumps, conditions_of, jump_sizes
from ecosweep.model import functions as f
from ecosweep.model.calculus import along, jacobian
from ecosweep.model.functions import TIME, Expr, magnitude, without_cancellation
from ecosweep.model.model import Model
from ecosweep.model.resolution import SHORTEST, STEP, hides_crossings, overreach
from ecosweep.model.sliding import Filippov, Slide
from ecosweep.model.switches import Switch, Switches, without_fallbacks

MODES = ("side", "base", "sliding", "weight")  # of each switch, in the order of loops/rows.py
# A path spirals into a threshold of the second degree with ever more turns. It is put on it once
# its speed across is this share of that speed's terms, or a turn takes this share of the time.
SLOW, BRIEF = f.number(1e-5), f.number(1e-8)

# For some variables, the weights by which a change in each follows from those in the others.
Ties: TypeAlias = tuple[tuple[int, tuple[Expr, ...]], ...]


def flow_formulas(
    model: Model, tangent: bool, observables: tuple[Expr, ...], tied: Ties, **settings: int
) -> Formulas:
    integrals = model.season.integrals if model.season else {}
    state = [*model.symbols, *map(sympy.Symbol, integrals)]
    switches = Switches(state)
    written = [switches.lock(rate) for rate in (*model.equations.values(), *integrals.values())]
    locked = [without_cancellation(rate) for rate in written]
    filippov = Filippov(switches, state, locked)
    measured = [switches.lock(each) for each in observables]
    conditions = [switches.lock(each) for each in conditions_of(model)]
    if not switches and any(conditions):  # the loop looks at conditions only where it has switches
        switches.lock(f.step(TIME + 1))
    excesses = _excesses([*written, *measured], switches, state)
    rates, measured = ([*map(filippov.solved, each)] for each in (locked, measured))

    directions = [sympy.Symbol(f"@d{row:02}") for row in range(len(state))] if tangent else []
    varied = _Tangent(state, directions, tied)
    rates += varied.change(rates)
    formulas = Formulas(
        model,
        [*state, *directions],
        [switch.symbol(role) for role in MODES for switch in switches],
        **settings,
        **jump_sizes(model),
        VARIABLES=len(model.variables),
        STATES=len(state),
        ROWS=len(rates),
        OBSERVABLES=len(observables),
        SWITCHES=len(switches),
        SHORTEST=SHORTEST,
        TANGENT=tangent,
        TIMED=bool(excesses),
        HYBRID=bool(switches or model.events),
        SLIDES=bool(filippov.slides),
        COUPLED=filippov.coupled,
    )
    # What sliding holds still must not creep, least of all below a threshold at zero.
    sliding = sympy.Add(*(switch.symbol("sliding") for switch in filippov.slides))
    formulas.add(
        "rates", [f.choose(sliding, f.without_rounding(r), r) if sliding else r for r in rates]
    )
    # The tangent's error is measured against its length, so it needs no floor for rounding.
    formulas.add("magnitudes", [*map(magnitude, rates[: len(state)]), *[0] * len(directions)])
    add_jumps(formulas, model, state, varied.after_jump)
    formulas.add("overreach", excesses or [0], h=[STEP])
    velocity = [sympy.Symbol(f"@v{row:02}") for row in range(len(model.variables))]
    formulas.add("observables", measured or [0])
    slopes = along(measured, [*model.symbols, TIME], [*velocity, 1])
    formulas.add("observable_slopes", slopes or [0], v=velocity)
    if settings["STIFF"]:
        formulas.add_sparse("jacobian", jacobian(rates, [*state, *directions]))
        formulas.add("time_derivative", jacobian(rates, [TIME]))
    formulas.add("conditions", conditions or [0])
    _add_levels(formulas, switches, state)
    _add_slides(formulas, {each: filippov.slides.get(each) for each in switches}, state, directions)
    return formulas


class _Tangent:
    """Gives the tangent's rows beside those of the state, or none where there is no tangent."""

    def __init__(self, state: list[Expr], directions: list[Expr], tied: Ties) -> None:
        self._state, self._along, self._tied = state, list(directions), dict(tied)
        for row, weights in tied:
            self._along[row] = sympy.Add(
                *(w * d for w, d in zip(weights, directions, strict=False))
            )

    def change(self, expressions: Sequence[Expr], delay: Expr = 0) -> list[Expr]:
        if not self._along:
            return []
        rows = along(expressions, [*self._state, TIME], [*self._along, delay])
        return [sympy.S.Zero if row in self._tied else each for row, each in enumerate(rows)]

    def after_jump(self, new: Sequence[Expr], delay: Expr) -> list[Expr]:
        return [*new, *self.change(new, delay)]


def _excesses(locked: list[Expr], switches: Switches, state: list[Expr]) -> list[Expr]:
    levels = {switch: without_fallbacks(switch.level) for switch in switches}
    excesses = overreach([*map(without_fallbacks, locked), *levels.values()], state)
    turning = {switch: level for switch, level in levels.items() if level.diff(TIME).has(TIME)}
    return excesses + [
        f.choose(switch.symbol("sliding"), 0, hides_crossings(level))
        for switch, level in turning.items()
    ]


def _add_levels(formulas: Formulas, switches: Switches, state: list[Expr]) -> None:
    levels = [switch.level for switch in switches] or [sympy.S.Zero]
    direction = input_rows("v", len(state) + 1)
    formulas.add("levels", levels)
    formulas.add("level_sizes", [*map(magnitude, levels)])
    formulas.add("level_slopes", along(levels, [*state, TIME], direction), v=direction)
    formulas.add("stairs", [int(switch.stair) for switch in switches] or [0])


def _add_slides(
    formulas: Formulas,
    slides: dict[Switch, Slide | None],
    state: list[Expr],
    directions: list[Expr],
) -> None:
    """A switch that cannot slide gets flows that lead through it."""
    listed = list(slides.values()) or [None]
    formulas.add("flows_above", [f.without_rounding(s.above) if s else 1 for s in listed])
    formulas.add("flows_below", [f.without_rounding(s.below) if s else 1 for s in listed])
    formulas.add("weights", [slide.weight if slide else 0 for slide in listed])
    formulas.add("excess_speeds", [_excess_speed(s) if s and s.degree == 2 else 0 for s in listed])
    rows = [*state, *directions]
    for switch, slide in slides.items():
        if slide:
            moves = _onto(switch, slide, state, directions)
            rows = [
                x - f.choose(switch.symbol("sliding"), m, 0)
                for x, m in zip(rows, moves, strict=True)
            ]
    formulas.add("onto_thresholds", rows)


def _excess_speed(slide: Slide) -> Expr:
    turn = f.minimum(f.absolute(slide.above), f.absolute(slide.below))
    return f.absolute(slide.held) - SLOW * magnitude(slide.held) - BRIEF * TIME * turn


def _onto(switch: Switch, slide: Slide, state: list[Expr], directions: list[Expr]) -> list[Expr]:
    """Return what to take from the state and its tangent, for both to lie along the threshold.
    What is off it decays as the switch would make it: along the difference of the two sides."""
    push = [part / (slide.above - slide.below) for part in slide.difference]
    moves = [part * slide.held if slide.degree == 2 else 0 for part in push]
    if not directions:
        return moves
    across = [sympy.S.Zero] * len(state)
    if slide.degree == 2:
        normal = jacobian([switch.level], state)
        share = along([switch.level], state, directions)[0] / sympy.Add(*(n**2 for n in normal))
        across = [part * share for part in normal]
    rest = along([slide.held], state, [d - a for d, a in zip(directions, across, strict=True)])[0]
    return moves + [a + part * rest for a, part in zip(across, push, strict=True)]
