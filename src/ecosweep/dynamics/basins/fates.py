"""Decides the fate of each start, in rounds of doubling length.

A round runs every open path until it is trapped, collapses or escapes. One that does none of these
and oscillates is probed, unless it has landed on a cycle that is known. What happens to a path
does not depend on the paths that are run beside it.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ecosweep.arrays import Array, Arrays, select
from ecosweep.categories import Doubt, EquilibriumType, Fate, Outcome
from ecosweep.dynamics.basins import signatures
from ecosweep.dynamics.basins.probes import is_irregular, look_ahead
from ecosweep.dynamics.basins.traps import build_traps
from ecosweep.dynamics.basins.tubes import Tubes
from ecosweep.dynamics.equilibria import find_equilibria
from ecosweep.dynamics.equilibria.stability import eigenvalues
from ecosweep.dynamics.floors import floors
from ecosweep.kernels import status as codes
from ecosweep.kernels.flow import outcomes, settle
from ecosweep.model.calculus import at_states, linearise
from ecosweep.model.functions import magnitude
from ecosweep.model.model import Model

TOLERANCE = 1e-8
FIRST_BUDGET, LARGEST_BUDGET, ROUNDS = 256, 2**18, 25
PATIENT_ROUNDS = 4  # before a path is probed, in a cell with a known attractor
HOPELESS_CYCLES = 1e6
VANISHED = 1e-30  # of a variable's typical size
PROBED_TOGETHER = 2**17  # maxima in memory, per variable


class Landscape:
    """What is known of each cell of parameters before any start is run."""

    def __init__(
        self,
        model: Model,
        cells: Arrays,
        start_size: Array,
        extinction: Mapping[str, str],
        time: float | None,
    ) -> None:
        self.model, self.values = model, model.values(cells)
        self.floors = floors(model, extinction, self.values)
        self.equilibria = found = find_equilibria(self.model, cells)
        self.traps = build_traps(self.model, self.values, found, self.floors)
        typical = np.fmax(np.fmax.reduce(np.abs(found.points), axis=1), start_size)
        self.typical = np.where(typical > 0, typical, 1)
        limit = np.minimum(time or 1e100, self._time_before_drift())
        ceiling = 1e12 * self.typical.max(axis=0)
        self.bounds = np.concatenate([self.floors, [ceiling, limit], self.traps.as_rows()])
        # Enough cycles for the slowest spiral to shrink or grow by a factor of e^60.
        with np.errstate(all="ignore"):
            slowness = np.abs(found.imag / np.where(found.real == 0, np.nan, found.real))
        needed = np.nan_to_num(np.fmax.reduce(slowness.reshape(-1, len(limit)))) * 60 / (2 * np.pi)
        # Beside a Hopf point, spirals drift too slowly for a probe to tell them from closed orbits.
        self.beside_hopf = (needed > 10_000) & ~(found.real == 0).any(axis=(0, 1))
        needed[needed > HOPELESS_CYCLES] = 0
        least = 1000 if len(self.floors) <= 2 else 5000
        self.most_cycles = np.clip(needed, np.inf if time else least, None)

    def _time_before_drift(self) -> Array:
        """Nothing holds a path in place along a continuum of equilibria, so in ever longer steps
        the rounding of its rates would carry it off."""
        terms = map(magnitude, self.model.equations.values())
        with np.errstate(all="ignore"):
            rates = at_states(self.model, terms, self.typical, self.values) / self.typical
            time = 1e9 / np.fmax.reduce(rates)
        return np.where(self.equilibria.on_continuum.any(axis=0) & (time > 0), time, np.inf)


@dataclass
class Fates:
    fate: Array
    doubt: Array
    trap: Array  # which of the cell's traps caught it; −1 if none did
    state: Array  # (variables, paths)
    time: Array
    signature: Array  # (paths, width) for attractors that have no trap; no columns if none is met


def decide(landscape: Landscape, cell: Array, starts: Array, tubes: Tubes | None = None) -> Fates:
    """``cell`` says which of the landscape's cells each start belongs to; sorted, with tubes."""
    run = _Run(landscape, cell, starts, tubes)
    for number in range(ROUNDS):
        if not run.open.size:
            break
        run.one_round(min(FIRST_BUDGET << number, LARGEST_BUDGET), number)
    run.close(run.open, Fate.UNDECIDED, Doubt.OUT_OF_TIME)
    return run.fates


class _Run:
    def __init__(
        self, landscape: Landscape, cell: Array, starts: Array, tubes: Tubes | None
    ) -> None:
        self.landscape, self.model, self.cell, self.tubes = landscape, landscape.model, cell, tubes
        count = starts.shape[1]
        self.fates = Fates(
            fate=np.zeros(count, np.int8),
            doubt=np.full(count, Doubt.NONE, np.int8),
            trap=np.full(count, -1, np.int8),
            state=starts.copy(),
            time=np.zeros(count),
            signature=np.empty((count, 0)),
        )
        self.fates.fate[(starts < landscape.floors.take(cell, axis=1)).any(axis=0)] = Fate.EXTINCT
        self.open = np.flatnonzero(self.fates.fate == 0)
        self.stiff, self.cycles = np.zeros(count, bool), np.zeros(count)
        self.spread = np.full(count, np.nan)

    def close(self, paths: Array, fate: Fate, doubt: Doubt = Doubt.NONE) -> None:
        paths = paths[self.fates.fate[paths] == 0]
        self.fates.fate[paths], self.fates.doubt[paths] = fate, doubt

    def one_round(self, budget: int, number: int) -> None:
        paths, stiff = self.open, self.stiff[self.open]
        for implicit, chosen in ((False, paths[~stiff]), (True, paths[stiff])):
            if chosen.size:
                self._advance(chosen, budget, number, implicit)
        self.open = paths[self.fates.fate[paths] == 0]

    def _advance(self, paths: Array, budget: int, number: int, implicit: bool) -> None:
        fates, landscape, size = self.fates, self.landscape, len(self.fates.state)
        # Mostly all paths are open, and a slice is much quicker than an index.
        place = slice(None) if len(paths) == len(self.cell) else paths
        rows, cell, began = np.empty((size + 5, len(paths))), self.cell[place], fates.time[paths]
        rows[:size], rows[size] = fates.state[:, place], began
        problem = self.model, landscape.values, landscape.bounds, cell, rows
        settle(*problem, tolerance=TOLERANCE, budget=budget, stiff=implicit)
        time, status, turns, stiff_steps, steps = rows[size:]
        fates.state[:, place], fates.time[place] = rows[:size], time

        trapped = status >= codes.TRAPPED
        ends = (
            np.int8(Fate.EXTINCT) * (status == codes.CROSSED) + np.int8(Fate.EQUILIBRIUM) * trapped
        )
        fates.fate[place] = ends + np.int8(Fate.UNBOUNDED) * (status == codes.ESCAPED)
        caught, trap = paths[trapped], (status[trapped] - codes.TRAPPED).astype(np.int8)
        fates.trap[caught] = trap
        at = trap * np.intp(landscape.floors.shape[1]) + cell[trapped]
        for row, centres in zip(fates.state, landscape.traps.centres.swapaxes(0, 1), strict=True):
            row[caught] = centres.take(at)  # several times as fast as one index into both arrays
        self._explain_stalls(paths[status == codes.STALLED])

        going = np.flatnonzero((status == codes.PAUSED) | (status == codes.FINISHED))
        if not going.size:
            return
        paths, limited = paths[going], stiff_steps[going] > steps[going] / 2
        if self.tubes:
            cycle = self.tubes.holding(self.cell[paths], fates.state[:, paths])
            self._keep(paths[cycle >= 0], self.tubes.signature[cycle[cycle >= 0]])
            self.close(paths[cycle >= 0], Fate.CYCLE)
        self._close_vanished(paths)
        self._close_resting(paths[fates.fate[paths] == 0])
        self.stiff[paths[limited]] |= number >= 3
        # At the explicit solver's limit of stability, slopes change sign without any oscillation.
        cycles = np.where(limited, 0, turns[going] / (2 * size))
        self.cycles[paths] += cycles
        probed = (cycles >= 1) & (fates.fate[paths] == 0) & (size > 1)
        if number < PATIENT_ROUNDS:
            probed &= ~self._worth_waiting(self.cell[paths]) | (status[going] == codes.FINISHED)
        cycle_time = (time - began)[going][probed] / cycles[probed]
        self._probe(paths[probed], cycle_time, cycles[probed], number)
        spent = self.cycles[paths] > landscape.most_cycles[self.cell[paths]]
        self.close(
            paths[spent | (status[going] == codes.FINISHED)], Fate.UNDECIDED, Doubt.OUT_OF_TIME
        )

    def _worth_waiting(self, cell: Array) -> Array:
        """Say where a known attractor may catch a path for less than a probe would cost."""
        known = np.isin(cell, self.tubes.cells if self.tubes else [])
        if len(self.fates.state) > 2:  # in the plane, a probe is short
            known |= ~np.isnan(self.landscape.traps.centres[:, 0, cell]).all(axis=0)
        return known

    def _values(self, paths: Array) -> Arrays:
        return select(self.landscape.values, self.cell[paths])

    def _explain_stalls(self, paths: Array) -> None:
        if paths.size:
            status, fates = np.full(len(paths), codes.STALLED), self.fates
            why = outcomes(
                self.model, status, fates.state[:, paths], fates.time[paths], self._values(paths)
            )
            self.close(paths[why == Outcome.EXTINCT], Fate.EXTINCT)
            self.close(paths[why == Outcome.UNBOUNDED], Fate.UNBOUNDED)
            self.close(paths, Fate.UNDECIDED, Doubt.SOLVER_FAILED)

    def _close_vanished(self, paths: Array) -> None:
        """End the paths that sink into an origin where a rate is 0/0, as with ratio dependence.
        That is no equilibrium, so no trap waits there."""
        states = self.fates.state[:, paths]
        tiny = (states < VANISHED * self.landscape.typical[:, self.cell[paths]]).all(axis=0)
        if self.model.nonnegative and tiny.any():
            paths, states, equations = paths[tiny], states[:, tiny], self.model.equations.values()
            rates, at_origin = (
                at_states(self.model, equations, x, self._values(paths))
                for x in (states, 0 * states)
            )
            gone = paths[(rates <= 0).all(axis=0) & np.isnan(at_origin).any(axis=0)]
            self.fates.state[:, gone] = 0
            self.close(gone, Fate.EXTINCT)

    def _close_resting(self, paths: Array) -> None:
        """End the paths that have stopped, at an equilibrium without a trap."""
        states, equations = self.fates.state[:, paths], self.model.equations.values()
        table = at_states(
            self.model, [*equations, *map(magnitude, equations)], states, self._values(paths)
        )
        rates, sizes = np.split(np.abs(table), 2)
        found, cell = self.landscape.equilibria, self.cell[paths]
        # The explicit solver hovers about a point of rest, at the size of its tolerance.
        known = found.points[:, :, cell]
        at_known = (np.abs(known - states[:, None]) <= 30 * TOLERANCE * np.abs(known)).all(axis=0)
        stays = (found.real[0][:, cell] <= 0) | (states == 0).any(axis=0)
        resting = (rates <= 1e-14 * sizes).all(axis=0) | (at_known & stays).any(axis=0)
        if not resting.any():
            return
        paths, cell, at_known = paths[resting], cell[resting], at_known[:, resting]
        with np.errstate(all="ignore"):
            real, _ = eigenvalues(*linearise(self.model, states[:, resting], self._values(paths)))
        at_centre = (at_known & (found.types[:, cell] == EquilibriumType.CENTRE)).any(axis=0)
        marginal = (real[0] == 0) | (at_known & (found.real[0][:, cell] == 0)).any(axis=0)
        on_line = found.on_continuum[:, cell].any(axis=0) & marginal
        self.close(paths[at_centre | on_line], Fate.NEUTRAL)
        missed = paths[(real[0] < 0) & ~found.exhaustive[cell] & ~at_known.any(axis=0)]
        self._keep(missed, signatures.of_equilibria(self.fates.state[:, missed].T))
        self.close(missed, Fate.EQUILIBRIUM)
        self.close(paths, Fate.UNDECIDED, Doubt.NOT_AN_ATTRACTOR)

    def _keep(self, paths: Array, signature: Array) -> None:
        if paths.size and not self.fates.signature.size:
            self.fates.signature = np.full((len(self.cell), signature.shape[1]), np.nan)
        if paths.size:
            self.fates.signature[paths] = signature

    def _probe(self, paths: Array, cycle_time: Array, cycles: Array, number: int) -> None:
        planar = len(self.fates.state) == 2  # and so neither chaotic nor of many loops
        span = cycle_time * (2.2 + number if planar else np.maximum(cycles / 2, 4))
        peaks = 4 + 2 * number if planar else min(16 << number, 128)
        step = PROBED_TOGETHER // (peaks * len(self.fates.state))
        for first in range(0, len(paths), step):
            some = paths[first : first + step]
            cell, states = self.cell[some], self.fates.state[:, some]
            bounds = self.landscape.floors[:, cell], self.landscape.typical[:, cell]
            look = look_ahead(
                self.model, self._values(some), states, *bounds, span[first : first + step], peaks
            )
            self.close(some[look.fate == Fate.CYCLE], Fate.CYCLE)
            neutral = (look.fate == Fate.NEUTRAL) & ~self.landscape.beside_hopf[cell]
            self.close(some[neutral], Fate.NEUTRAL)
            # With a species absent, a cycle that this species would invade is never left.
            stuck = look.repelled & (states == 0).any(axis=0)
            self.close(some[stuck], Fate.UNDECIDED, Doubt.NOT_AN_ATTRACTOR)
            if self.fates.signature.size and not planar:
                earlier = self.fates.signature[some], self.spread[some]
                self.close(some[is_irregular(look, *earlier)], Fate.IRREGULAR)
            wanted = (look.fate == Fate.CYCLE) | ~np.isnan(look.spread)
            self._keep(some[wanted], look.signature[wanted])
            self.spread[some] = look.spread
