"""Whether a sample's mean rests on rare large values, so that its standard error is too small."""

import numpy as np

from ecosweep.arrays import Array

FEWEST_IN_TAIL = 5
NO_VARIANCE = 0.5  # a power law with a larger index has none
FEW_VALUES = 20  # that carry the variance


def has_heavy_tail(sample: Array) -> bool:
    """Whether Hill's (1975) index of the tail is clearly over ½, and few values hold the variance.

    The tail's length is that of Vehtari and others (2024).

    >>> normal = np.random.default_rng(0).normal(size=1000)
    >>> [has_heavy_tail(np.exp(spread * normal)) for spread in (0.5, 3)]
    [False, True]
    """
    sample = sample[np.isfinite(sample)]
    sizes = np.sort(np.abs(sample[sample != 0]))
    length = int(min(len(sizes) / 5, 3 * np.sqrt(len(sizes))))
    if length < FEWEST_IN_TAIL:
        return False
    index = np.mean(np.log(sizes[-length:])) - np.log(sizes[-length - 1])
    squares = ((sample - sample.mean()) / sizes[-1]) ** 2
    concentrated = np.sum(squares) ** 2 < FEW_VALUES * np.sum(squares**2)
    return bool(index * (1 - 2 / np.sqrt(length)) > NO_VARIANCE and concentrated)
