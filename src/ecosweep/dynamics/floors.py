"""Where a path ends."""

from collections.abc import Mapping

import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.categories import Outcome
from ecosweep.kernels.flow import Paths
from ecosweep.model.functions import maximum, minimum
from ecosweep.model.model import Model
from ecosweep.model.program import evaluate

THRESHOLD_AT_ZERO = 1e-300  # the floor that `extinction: {X: 0}` gives


def floors(model: Model, extinction: Mapping[str, str], values: Arrays) -> Array:
    """Return the value that each variable must not fall below, with shape (variables, cells)."""
    lowest = np.where(model.populations[:, None], np.zeros(len(values[""])), -np.inf)
    for name, text in extinction.items():
        threshold = evaluate([model.parse_constant(text)], values)[0]
        # "At or below" is "below the next float", short of the slow subnormal ones.
        just_above = np.where(threshold == 0, THRESHOLD_AT_ZERO, np.nextafter(threshold, np.inf))
        row = model.variables.index(name)
        lowest[row] = np.maximum(lowest[row], just_above)
    return lowest


def can_underflow(model: Model) -> Array:
    """Mark the variables that can come to be exactly zero only by sinking below 1e-280. The others
    have a reset that may give zero by design."""
    resets = model.season.reset if model.season else {}
    exact = (name for name, reset in resets.items() if reset == 0 or reset.has(minimum, maximum))
    return ~np.isin(model.variables, list(exact))


def underflowed(model: Model, paths: Paths) -> Array:
    """Mark each variable that a path once had, and has lost in that way."""
    once = (paths.whole.low < paths.whole.high)[: len(paths.end)] & can_underflow(model)[:, None]
    return (paths.end == 0) & once & (paths.outcome == Outcome.COMPLETED)
