"""Puts rows in the order of time, after questioning those that look mistyped."""

from collections.abc import Mapping

import numpy as np

from ecosweep.arrays import Array
from ecosweep.errors import InputError
from ecosweep.reading.clock import Clock
from ecosweep.reading.form import listed
from ecosweep.reading.grid import Grid

MOST_TYPOS = 0.05  # of the steps. With more that go back, the rows are in some other order.


def check_order(grid: Grid, clock: Clock, times: Array, groups: Array, *, repeats: bool) -> None:
    """Each of the ``groups``, such as a species or a flask, may start again from the beginning."""
    order = np.argsort(groups, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(groups[order])) + 1):
        steps = np.diff(times[rows])
        if (steps <= 0).all():  # newest first
            steps = -steps
        faults = np.flatnonzero(steps < 0 if repeats else steps <= 0)
        if faults.size and (not repeats or _are_typos(steps, faults)):
            before, row = rows[faults[0] : faults[0] + 2]
            fault = "repeats" if times[row] == times[before] else "runs backwards"
            cells = [" ".join(grid.cells[each, list(clock.indices)]) for each in (row, before)]
            raise InputError(
                f"line {grid.lines[row]}: time {fault}, with {cells[0]} after {cells[1]} under "
                f"{listed([grid.titles[index] for index in clock.indices])}. Correct or remove the "
                "line, name another `time_column`, or set `sort_time: true` to sort the rows"
                + ("." if repeats else " and average those of one time.")
            )


def _are_typos(steps: Array, backward: Array) -> bool:
    """After a typo, time goes on from where it was. A second run of the experiment does not."""
    padded = np.concatenate([[np.inf], steps, [np.inf]])
    recovers = steps[backward] + np.maximum(padded[backward], padded[backward + 2]) >= 0
    return bool(recovers.all()) and len(backward) <= max(1, MOST_TYPOS * len(steps))


def merged(places: Array, columns: Mapping[str, Array]) -> dict[str, Array]:
    """Put each row at its place, and average the values that meet there."""
    with np.errstate(invalid="ignore"):
        return {
            name: np.bincount(places, np.nan_to_num(values))
            / np.bincount(places, ~np.isnan(values))
            for name, values in columns.items()
        }
