"""The sampled starts of a study: Halton's sequence, shifted by the seed.

It is written out because SciPy does not promise the same points from one version to the next.
"""

import hashlib

import numpy as np

from ecosweep.arrays import Array
from ecosweep.studies.study import Study

PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71)


def sampled_starts(study: Study) -> Array:
    """Return shape (variables, starts), with NaN for the variables that are not in the box."""
    settings = study.settings["starts"]
    boxed = sorted(settings["box"])
    digest = hashlib.shake_256(str(study.seed).encode()).digest(4 * len(boxed))
    shifts = np.frombuffer(digest, "<u4") / 2**32
    starts = np.full((len(study.order), settings["samples"]), np.nan)
    for name, base, shift in zip(boxed, PRIMES, shifts, strict=False):
        low, high = settings["box"][name]
        unit = (_mirrored_digits(settings["samples"], base) + shift) % 1
        starts[study.variables.index(name)] = low + (high - low) * unit
    return starts


def _mirrored_digits(count: int, base: int) -> Array:
    """
    >>> _mirrored_digits(4, 2)
    array([0.  , 0.5 , 0.25, 0.75])
    """
    values, left, weight = np.zeros(count), np.arange(count), 1.0
    while left.any():
        left, digit = np.divmod(left, base)
        weight /= base
        # Multiplying the digits breaks up the lines that large bases would otherwise make.
        values += digit * max(round(0.382 * base), 1) % base * weight
    return values
