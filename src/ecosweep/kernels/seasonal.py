"""Paths of a seasonal model or a map, with noise from season to season."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import sympy

from ecosweep.arrays import Array
from ecosweep.kernels import status as codes
from ecosweep.kernels.build import kernel
from ecosweep.kernels.flow import unstarted, workspace
from ecosweep.kernels.flow_formulas import flow_formulas
from ecosweep.kernels.formulas import input_rows
from ecosweep.kernels.lanes import WIDTH
from ecosweep.kernels.layout import aligned, from_lanes, in_every_lane, to_lanes
from ecosweep.kernels.simulator import (
    Block,
    Endings,
    Simulator,
    on_thresholds,
    outcomes,
)
from ecosweep.model.events import Event
from ecosweep.model.functions import Expr
from ecosweep.model.model import Model, Season
from ecosweep.model.noise import shifted_parameters


class Seasonal(Simulator):
    """Takes the option `distribution`. A block's particulars are the rows of its clocks.

    The solver gets further variables: the season's shift of each noisy parameter, and the negative
    of each variable that is ``capped``, whose floor is that variable's ceiling.
    """

    def __init__(self, model: Model, amplitudes: Mapping[str, Expr], capped: Sequence[str]) -> None:
        assert model.season
        draws = dict(zip(sorted(amplitudes), input_rows("w", len(amplitudes)), strict=True))
        noisy = [name for name in draws if name in model.parameters]
        shifts = dict(zip(noisy, input_rows("s", len(noisy)), strict=True))
        mirrors = dict(zip(capped, input_rows("m", len(capped)), strict=True))
        replaced = shifted_parameters(model, shifts)

        def shifted(expressions: Mapping[str, Expr]) -> dict[str, Expr]:
            return {name: sympy.S(each).xreplace(replaced) for name, each in expressions.items()}

        rates = shifted(model.equations) | {each.name: sympy.S.Zero for each in shifts.values()}
        rates |= {each.name: -rates[name] for name, each in mirrors.items()}
        integrals = shifted(model.season.integrals)
        season = Season(model.season.length, integrals, shifted(model.season.reset))
        events = {
            name: _mirrored(each.substituted(replaced), mirrors)
            for name, each in model.events.items()
        }
        extended = Model(
            dict.fromkeys(rates, 0), model.parameters, {}, rates, {}, season, events=events
        )
        sizes = {"SHOWN": len(model.variables), "NOISES": len(draws)}
        sizes["FLOWS"], self._model = model.flows or bool(events), extended
        self.formulas = flow_formulas(
            extended, False, (), (), **sizes, STIFF=False, LONG_STEPS=False
        )

        (later,) = input_rows("l", 1)  # 0 in the first season, as the start is given
        kicks = {name: amplitudes[name] * draws[name] for name in draws}
        state = {x.name: x + later * kicks.get(x.name, 0) for x in model.symbols}
        rows = [*state.values(), *(kicks[name] for name in shifts), *(-state[n] for n in mirrors)]
        self.formulas.add("shock", rows + [0] * len(integrals), w=[*draws.values()], later=[later])
        self._kernel = kernel("seasons", self.formulas.text())
        self._rows, self._noises = len(rows) + len(integrals), len(draws)
        self._capped = [model.variables.index(name) for name in capped]
        self._mirrors = slice(len(rows) - len(capped), len(rows))

    def run(self, block: Block, windows: Iterable[Array]) -> Iterator[Array]:
        variables, count, rows = len(block.start), len(block.streams), self._rows
        length, gaussian = block.particulars[0], block.options["distribution"] == "gaussian"
        held = unstarted(self._model, self.formulas, np.tile(block.start, (count, 1)).T, 0.0)
        floors = np.concatenate([block.floors, np.full(rows - variables, -np.inf)])
        floors[self._mirrors] = np.nextafter(-block.ceilings[self._capped], np.inf)
        # The loop needs none of the times that follow the floors, nor the season's own clock.
        cell = block.constants, floors, np.full(rows + 4, np.inf), block.particulars[3:]
        setting = in_every_lane(np.concatenate(cell))
        paths, streams = to_lanes(held, spare=np.nan), to_lanes(block.streams.T)
        sides, unused = aligned(paths.shape), (aligned((1, WIDTH)), np.empty((1, 1, 1, 1)))
        work = aligned((self._noises + 1, WIDTH)), *unused, workspace(rows)
        season = -1
        for times in windows:
            numbers = (times / length * (1 + 1e-12)).astype(np.int64)
            saved = np.empty((len(times), len(paths), variables, WIDTH))
            schedule = float(length), gaussian, season, numbers, times
            self._kernel(paths, sides, streams, setting, *schedule, saved, *work)
            season = int(numbers[-1])
            yield saved

        last = from_lanes(sides, count)
        state, (begin, elapsed, status) = last[:variables], last[rows : rows + 3]
        # The solver lands a path on its floor, where a reset jumps past it.
        past, on = last[:rows] < floors[:, None], last[:rows] == floors[:, None]
        row, crossed = (2 * past + on).argmax(axis=0), status == codes.CROSSED
        owners = np.arange(rows)
        owners[self._mirrors] = self._capped
        block.endings = Endings(
            outcomes(np.where(crossed & (row >= variables), codes.CAPPED, status)),
            np.where(status == codes.RUNNING, times[-1], begin + elapsed),
            on_thresholds(block, state),
            np.where(crossed, owners[row], -1),
        )


def _mirrored(event: Event, mirrors: Mapping[str, Expr]) -> Event:
    new = event.assignments
    negatives = {mirror.name: -new[name] for name, mirror in mirrors.items() if name in new}
    return replace(event, assignments=new | negatives)
