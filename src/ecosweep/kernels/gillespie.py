"""Paths of a model's reactions, event by event."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

import numpy as np
import sympy

from ecosweep.arrays import Array
from ecosweep.categories import Outcome
from ecosweep.kernels import status as codes
from ecosweep.kernels.build import kernel
from ecosweep.kernels.formulas import input_rows
from ecosweep.kernels.lanes import WIDTH
from ecosweep.kernels.layout import aligned, in_every_lane
from ecosweep.kernels.simulator import (
    OUTCOMES,
    Block,
    Endings,
    Simulator,
    combine,
    outcomes,
)
from ecosweep.kernels.stops import alarm_times, frozen, stopping_formulas
from ecosweep.model.functions import TIME, Expr, without_rounding
from ecosweep.model.model import Model
from ecosweep.model.resolution import STEP, upper_bound

FIRST_LOOK, LATER = 20_000, 4  # events after which a path is asked if it explodes; times as many
RISE = 5  # standard deviations of a random walk of that many events


class Gillespie(Simulator):
    """Takes the option `max_events`. A block's particulars are each variable's slack, and then
    the group that it is rounded with after an event, or 0.
    """

    def __init__(self, model: Model, kicks: Mapping[str, Expr]) -> None:
        rates = [frozen(model, each.rate) for each in model.reactions.values()]
        changes = [
            [sympy.S(each.change.get(name, 0)) for name in model.variables]
            for each in model.reactions.values()
        ]
        timed = sympy.Tuple(*rates, *chain(*changes)).has(TIME)
        alarms = alarm_times(model)
        self.formulas = stopping_formulas(
            model,
            [],
            VARIABLES=len(model.variables),
            REACTIONS=len(rates),
            KICKS=len(kicks),
            TIMED=timed,
            COUNTS=True,
            ALARMS=bool(alarms),
            SINGULAR=not all(rate.is_polynomial(*model.symbols) for rate in rates),
            FRACTIONAL=not all(part.is_Integer for change in changes for part in change),
        )
        self.formulas.add("alarms", alarms or [0])
        self.formulas.add("propensities", [_without_noise(rate) for rate in rates])
        self.formulas.add("bounds", [*map(upper_bound, rates)] if timed else [0], h=[STEP])
        # `reached` is 1 from the chosen reaction on, so its differences pick that one out.
        reached = input_rows("r", len(rates))
        chosen = [now - before for now, before in zip(reached, [0, *reached], strict=False)]
        self.formulas.add("change", combine(chosen, changes), reached=reached)
        uniform = dict(zip(sorted(kicks), input_rows("u", len(kicks)), strict=True))
        pushes = [kicks.get(name, 0) * uniform.get(name, 0) for name in model.variables]
        self.formulas.add("kick", pushes, u=list(uniform.values()))
        self._kernels = [
            kernel("gillespie", self.formulas.text(HAS_CEILING=each)) for each in (False, True)
        ]

    def run(self, block: Block, windows: Iterable[Array]) -> Iterator[Array]:
        variables, count = len(block.start), len(block.streams)
        most = float(block.options["max_events"])
        first_limit = min(FIRST_LOOK, most) if block.explodes else most
        at_once = block.beyond(block.start[:, None])[0]
        paths = np.tile([*block.start, 0, 0, *at_once, -1, first_limit, 1, 0], (count, 1))
        state, (time, events, status, reaction, limit, *_) = np.split(paths.T, [variables])
        streams, earlier = block.streams.copy(), state.copy()
        cell = block.constants, block.floors, block.ceilings, block.particulars
        setting = in_every_lane(np.concatenate(cell))
        function = self._kernels[block.has_ceiling]
        stops = np.zeros((1, 2)) if block.stops is None else block.stops
        work = (
            stops,
            aligned((variables + stops.shape[1] + 11, WIDTH)),
            aligned((4, WIDTH), np.uint64),
            np.zeros((2, WIDTH), np.int64),
            aligned((variables, WIDTH)),
        )
        for times in windows:
            saved = np.full((len(times), -(-count // WIDTH), variables, WIDTH), np.nan)
            function(paths, streams, setting, times, saved, *work)
            while block.explodes and (paused := (status == codes.PAUSED) & (events < most)).any():
                rising = paused & (state - earlier > RISE * np.sqrt(events)).any(axis=0)
                status[paused] = codes.RUNNING
                limit[paused] = np.minimum(LATER * events[paused], most)
                earlier[:, paused] = state[:, paused]
                if rising.any():
                    explodes = block.explodes(state[:, rising], time[rising], most - events[rising])
                    status[rising] = np.where(explodes, codes.ESCAPED, codes.RUNNING)
                function(paths, streams, setting, times, saved, *work)
            yield saved
        block.endings = Endings(
            outcomes(status, OUTCOMES | {codes.PAUSED: Outcome.EVENT_LIMIT}),
            np.where(status == codes.RUNNING, times[-1], time),
            state,
            block.beyond(state)[1],
            events.astype(np.int64),
            np.where(events > 0, reaction, -1).astype(int),
        )


def _without_noise(rate: Expr) -> Expr:
    """Make a rate such as r·N·(1 − N/K) exactly zero where rounding would leave it at ±1e-16."""
    if not any(
        any(term.could_extract_minus_sign() for term in s.args) for s in rate.atoms(sympy.Add)
    ):
        return rate
    return without_rounding(rate)
