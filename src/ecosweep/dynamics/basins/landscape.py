"""The equilibria, traps and limits of each cell of parameters."""

from collections.abc import Mapping

import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.dynamics.basins.traps import build_traps
from ecosweep.dynamics.equilibria import find_equilibria
from ecosweep.dynamics.floors import floors
from ecosweep.model.calculus import at_states
from ecosweep.model.functions import magnitude
from ecosweep.model.model import Model

CEILING = 1e12  # times the largest start or equilibrium: a path beyond it has escaped
E_FOLDS = 60  # by which the slowest spiral is given time to shrink or grow
BESIDE_HOPF, HOPELESS = 1e4, 1e6  # cycles that this would take
LEAST_CYCLES_IN_PLANE, LEAST_CYCLES = 1000, 5000  # chaos needs longer to show
DRIFTING = 1e9  # of the fastest time scale: rounding has by then moved a state by 1e-7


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
        self.equilibria = found = find_equilibria(self.model, cells, on_level=False)
        self.traps = build_traps(self.model, self.values, found, self.floors)
        typical = np.fmax(np.fmax.reduce(np.abs(found.points), axis=1), start_size)
        self.typical = np.where(typical > 0, typical, 1)
        limit = np.minimum(time or 1e100, self._time_before_drift())
        ceiling = CEILING * self.typical.max(axis=0)
        self.bounds = np.concatenate([self.floors, [ceiling, limit], self.traps.as_rows()])
        with np.errstate(all="ignore"):
            slowness = np.abs(found.imag / np.where(found.real == 0, np.nan, found.real))
        slowness[np.isinf(found.imag)] = np.nan  # a focus on a threshold has a wide trap instead
        needed = (
            np.nan_to_num(np.fmax.reduce(slowness.reshape(-1, len(limit)))) * E_FOLDS / (2 * np.pi)
        )
        # Beside a Hopf point, spirals drift too slowly for a probe to tell them from closed orbits.
        self.beside_hopf = (needed > BESIDE_HOPF) & ~(found.real == 0).any(axis=(0, 1))
        needed[needed > HOPELESS] = 0
        least = LEAST_CYCLES_IN_PLANE if len(self.floors) <= 2 else LEAST_CYCLES
        self.most_cycles = np.clip(needed, np.inf if time else least, None)

    def _time_before_drift(self) -> Array:
        """Nothing holds a path in place along a continuum of equilibria, so in ever longer steps
        the rounding of its rates would carry it off."""
        terms = map(magnitude, self.model.equations.values())
        with np.errstate(all="ignore"):
            rates = at_states(self.model, terms, self.typical, self.values) / self.typical
            time = DRIFTING / np.fmax.reduce(rates)
        return np.where(self.equilibria.on_continuum.any(axis=0) & (time > 0), time, np.inf)
