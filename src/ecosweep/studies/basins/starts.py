"""The sampled starts of a study."""

import hashlib

import numpy as np

from ecosweep.arrays import Array, spread_points
from ecosweep.studies.study import Study


def sampled_starts(study: Study) -> Array:
    """Return shape (variables, starts), with NaN for the variables that are not in the box."""
    settings = study.settings["starts"]
    boxed = sorted(settings["box"])
    digest = hashlib.shake_256(str(study.seed).encode()).digest(4 * len(boxed))
    unit = spread_points(settings["samples"], len(boxed), np.frombuffer(digest, "<u4") / 2**32)
    starts = np.full((len(study.order), settings["samples"]), np.nan)
    for name, row in zip(boxed, unit, strict=True):
        low, high = settings["box"][name]
        starts[study.variables.index(name)] = low + (high - low) * row
    return starts
