"""The paths to draw: solved again where the saved times are too few for a smooth curve."""

from dataclasses import replace

import numpy as np
import xarray as xr

from ecosweep.arrays import Array
from ecosweep.figures.endings import Path
from ecosweep.figures.view import Selection, View
from ecosweep.kinds.trajectories.spec import TrajectoriesSpec

BEND = 0.03  # a second difference, over the variable's range: its chord is then off by 0.4%
SOLVER_ERROR = 1e-7  # relative: so small a wobble about a point of rest is no bend
FEWEST_IN_A_CYCLE = 12  # saved times. Fewer may alias into a smooth curve that is not the path.
MOST_VALUES = 80_000  # of a path that is solved again
MOST_STEPS = 500_000  # likewise; a fraction of a second
AGREEMENT = 0.02  # of the range, between the two solutions' ends
NEEDED = ["state", "final", "minimum", "maximum", "period", "outcome", "end_time"]


def corners(states: Array) -> int:
    """Count the points at which a line through ``states`` (time, variable) visibly bends."""
    if len(states) < 3:
        return 0
    with np.errstate(all="ignore"):
        visible = BEND * np.ptp(states, axis=0) + SOLVER_ERROR * np.abs(states).max(axis=0)
        return int((np.abs(np.diff(states, 2, axis=0)) > visible).any(axis=1).sum())


def path_of(view: View[TrajectoriesSpec], cell: Selection) -> Path:
    """Return a cell's whole path, with the state in which it ended."""
    stored = view.data[NEEDED].sel(cell).load()
    path = Path.saved(stored["state"], int(stored["outcome"]))
    if view.study.at(cell).model.flows and not _is_resolved(path, stored):
        finer = solve_again(view, cell, path)
        path = finer or path
        unrefined = not finer and 1 < len(path.states) < _samples(view) / 2
        path = replace(path, sparse=unrefined or _is_aliased(path, stored))
    return path.until(float(stored["end_time"]), stored["final"]) if path.ending else path


def _is_resolved(path: Path, stored: xr.Dataset) -> bool:
    if len(path.states) < FEWEST_IN_A_CYCLE or corners(path.states.values):
        return False
    low, high = stored["minimum"].values, stored["maximum"].values
    seen = np.vstack([path.states.values, stored["final"].values])
    missed = high - low - np.ptp(seen, axis=0) > BEND * (high - low) + SOLVER_ERROR * abs(high)
    return not (missed.any() or _is_aliased(path, stored))


def _is_aliased(path: Path, stored: xr.Dataset) -> bool:
    interval = np.diff(path.states["time"].values[:2]).sum()
    return bool((stored["period"] < FEWEST_IN_A_CYCLE * interval).any())


def _samples(view: View[TrajectoriesSpec]) -> int:
    """As many as can be afforded, with the saved times among them."""
    intervals = view.size("time") - 1
    return 1 + intervals * max(MOST_VALUES // (max(len(view.study.order), 2) * intervals), 1)


def solve_again(
    view: View[TrajectoriesSpec], cell: Selection, path: Path, share: float = 1.0
) -> Path | None:
    """Return the first ``share`` of a path at many more times, or None if that gains nothing, takes
    too long, or does not end where the stored path does."""
    study, samples = view.study.at(cell), _samples(view)
    stored = view.data[["final", "minimum", "maximum", "end_time"]].sel(cell).load()
    end = share * float(stored["end_time"])
    if not end > 0 or (end == study.spec.time and samples == view.size("time")):
        return None
    from ecosweep.kinds.trajectories.compute import solver  # numba, which most figures do without

    numbers = {name: np.array([value]) for name, value in view.numbers(cell).items()}
    solved = solver(study, numbers)(end=end, samples=samples, budget=MOST_STEPS)
    if solved.end_time[0] < (1 - AGREEMENT) * end:
        return None
    whole = share == 1 and not path.ending
    if whole and not _agrees(solved.end[:, 0], stored.sel(variable=study.variables)):
        return None
    coordinates = {"time": np.linspace(0, end, samples), "variable": study.variables}
    states = xr.DataArray(solved.saved[..., 0], coordinates).sel(variable=study.order)
    return Path(states.dropna("time"), path.ending)


def _agrees(state: Array, stored: xr.Dataset) -> bool:
    slack = AGREEMENT * (stored["maximum"] - stored["minimum"]).values
    return bool(np.isclose(state, stored["final"].values, atol=slack).all())
