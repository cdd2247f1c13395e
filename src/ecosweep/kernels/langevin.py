"""Paths of a stochastic differential equation."""

from collections.abc import Iterable, Iterator
from functools import cache, reduce

import numpy as np
import sympy

from ecosweep.arrays import Array
from ecosweep.kernels import status as codes
from ecosweep.kernels.build import kernel
from ecosweep.kernels.formulas import input_rows
from ecosweep.kernels.lanes import WIDTH
from ecosweep.kernels.layout import aligned, from_lanes, in_every_lane, to_lanes
from ecosweep.kernels.simulator import (
    Block,
    Endings,
    Simulator,
    combine,
    on_thresholds,
    outcomes,
)
from ecosweep.kernels.stops import Grid, frozen, stopping_formulas
from ecosweep.model.functions import Expr, absolute, maximum, minimum, sqrt, without_cancellation
from ecosweep.model.model import Model
from ecosweep.model.noise import at_own_zeros, stratonovich_drift, variances

LARGEST = 1e150  # its square is still a number
ROUNDING = 1e-10  # by which a variable that holds all of a conserved total may fall short of it
# In standard deviations of a step, how near a boundary must be for that step to be corrected. One
# step in 1e15 goes beyond the first. The time to a threshold also feels the skew that a Gaussian
# step lacks, by about 15/reach², so the second is for a population that has one.
REACH, WIDE_REACH = 8, 40
SWITCHES = {
    "calculus": "stratonovich",
    "boundary": "reflect",
    "distribution": "gaussian",
    "increments": "paired",
}


class Langevin(Simulator):
    """Takes the options `dt`, `scheme`, `calculus`, `distribution` and `boundary`.

    With `increments: paired`, a path has the noise of the one with half its step, which has
    `increments: halved`. A block's
    particulars are the order by which each variable's noise vanishes at zero, and then the weights
    of the ``laws`` conserved totals.
    """

    def __init__(self, model: Model, terms: list[list[Expr]], laws: int) -> None:
        self._noises, self._laws = len(terms), laws
        sizes = {"VARIABLES": len(model.variables), "NOISES": len(terms), "LAWS": laws}
        parts = [part for term in terms for part in term]
        self.formulas = stopping_formulas(model, parts, **sizes, LARGEST=LARGEST, COUNTS=False)
        terms = [[frozen(model, part) for part in term] for term in terms]
        increments = input_rows("w", len(terms))
        rates = [without_cancellation(frozen(model, rate)) for rate in model.equations.values()]
        self.formulas.add("rates", rates)
        self.formulas.add("noise", combine(increments, terms), w=increments)
        self.formulas.add("stratonovich_drift", stratonovich_drift(model, terms))
        truncated = [[*map(_truncated, term)] for term in terms]
        self.formulas.add("truncated_noise", combine(increments, truncated), w=increments)
        gained = variances(truncated)
        self.formulas.add("variance", gained)
        self.formulas.add("rates_at_zero", at_own_zeros(model, rates))
        # A trial point that strays below zero is mirrored, as a population's rates may not exist.
        mirrored = [x if x.name in model.signed else absolute(x) for x in model.symbols]
        self.formulas.add("inside", mirrored)
        gaps, reaches = input_rows("g", len(rates)), input_rows("r", len(rates))
        rows = zip(gaps, reaches, gained, strict=True)
        clearances = [gap**2 - reach * variance for gap, reach, variance in rows if variance] or [0]
        self.formulas.add("clearance", [reduce(minimum, clearances)], gap=gaps, reach=reaches)
        self._kernel = cache(lambda **switches: kernel("sde", self.formulas.text(**switches)))

    def run(self, block: Block, windows: Iterable[Array]) -> Iterator[Array]:
        variables, count, dt = len(block.start), len(block.streams), float(block.options["dt"])
        options = tuple(block.options.get(name) == value for name, value in SWITCHES.items())
        heun = block.options["scheme"] == "heun"
        guarded = heun and block.options["boundary"] == "auto"
        function = self._kernel(HEUN=heun, GUARDED=guarded, HAS_CEILING=block.has_ceiling)
        paths = to_lanes(_at_the_start(block), spare=np.nan)
        sides, streams = aligned(paths.shape), to_lanes(block.streams.T)
        ceilings = block.ceilings * (1 - ROUNDING * np.sign(block.ceilings))
        walls = np.clip([*block.floors, *ceilings], -LARGEST, LARGEST)
        ends = (block.floors > 1e-290) | np.isfinite(block.ceilings)
        reaches = np.where(ends & (block.particulars[:variables] > 0), WIDE_REACH, REACH) ** 2
        setting = in_every_lane(
            np.concatenate([block.constants, walls, reaches, block.particulars])
        )
        rows = self._laws * variables + self.formulas.setting("JUMPS") + 2
        work = aligned((32 * self._noises, WIDTH)), aligned((rows, WIDTH))
        grid = Grid(block.stops, dt, halved=block.options.get("increments") == "halved")
        stops = np.zeros((2, 2)) if block.stops is None else block.stops
        stretches = np.append(grid.firsts, np.iinfo(np.int64).max), grid.lengths, stops
        reached, stretch = 0, -1 if block.stops is not None else 0
        for times in windows:
            steps, fractions = grid.locate(times)
            saved = np.empty((len(times), len(paths), variables, WIDTH))
            schedule = stretches, options, (reached, stretch), steps, fractions
            function(paths, sides, streams, setting, *schedule, saved, *work)
            reached = int(steps[-1])
            stretch = int(np.searchsorted(grid.firsts, reached, side="right")) - 1
            yield saved
        last = from_lanes(paths, count)
        if fractions[-1]:
            last = np.where(last[-4] == codes.RUNNING, from_lanes(sides, count), last)
        x, final, overshot = np.split(last[:-4], 3)
        status, end_time, variable, _ = last[-4:]
        running = status == codes.RUNNING
        final = np.where(final == ceilings[:, None], block.ceilings[:, None], final)
        block.endings = Endings(
            outcomes(status),
            np.where(running, times[-1], end_time),
            np.where(running, x, on_thresholds(block, final)),
            variable.astype(int),
            overshot=overshot,
        )


def _truncated(amplitude: Expr) -> Expr:
    """Give √(p·(1 − p)) no noise, instead of no value, once a step has taken p past 1."""
    roots = (root for root in sympy.S(amplitude).atoms(sqrt) if root.args[0].func != maximum)
    return sympy.S(amplitude).xreplace({root: sqrt(maximum(root.args[0], 0)) for root in roots})


def _at_the_start(block: Block) -> Array:
    """Return the rows that loops/boundary.py keeps of each path."""
    status, variable = block.beyond(block.start[:, None])
    state = np.where(status == codes.RUNNING, block.start, np.nan)
    rows = np.concatenate([state, block.start, 0 * block.start, status, [0], variable])
    # The stream's second word is as random as the numbers that it yields, and is none of them.
    uniform = ((block.streams[:, 1] >> np.uint64(12)) + 0.5) / 2.0**52
    return np.concatenate([np.repeat(rows[:, None], len(uniform), axis=1), uniform[None]])
