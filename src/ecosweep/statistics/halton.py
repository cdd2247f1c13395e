"""Quasi-random points: Halton's sequence, shifted by the seed.

It is written out because SciPy does not promise the same points from one version to the next.
"""

import hashlib
from collections.abc import Mapping, Sequence

import numpy as np

from ecosweep.arrays import Array

PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71)


def points_in_box(
    box: Mapping[str, Sequence[float]], names: Sequence[str], count: int, seed: int
) -> Array:
    """Return shape (names, points), with NaN for the names that the box does not bound."""
    digest = hashlib.shake_256(str(seed).encode()).digest(4 * len(box))
    shifts = np.frombuffer(digest, "<u4") / 2**32
    points = np.full((len(names), count), np.nan)
    for name, base, shift in zip(sorted(box), PRIMES, shifts, strict=False):
        low, high = box[name]
        unit = (_radical_inverse(count, base) + shift) % 1
        points[names.index(name)] = low + (high - low) * unit
    return points


def _radical_inverse(count: int, base: int) -> Array:
    """
    >>> _radical_inverse(4, 2)
    array([0.  , 0.5 , 0.25, 0.75])
    """
    values, left, weight = np.zeros(count), np.arange(count), 1.0
    while left.any():
        left, digit = np.divmod(left, base)
        weight /= base
        # Multiplying the digits by the golden section breaks up the lines of large bases.
        values += digit * max(round(0.382 * base), 1) % base * weight
    return values
