"""Measures of one grid of starts. ``outcome`` numbers each start's attractor or other fate."""

import numpy as np

from ecosweep.arrays import Array

BOX = 5  # starts a side: fewer give rough shares of the outcomes, and more blur the boundary


def entropies(outcome: Array) -> tuple[float, float]:
    """Return the basin entropy and the boundary basin entropy (Daza and others, 2016).

    Each is a mean, over boxes of 5 starts a side, of the entropy of the outcomes in the box: the
    first over all boxes, the second over those that hold more than one outcome.

    >>> halves = np.tile(np.arange(10) < 2.5, (5, 1))
    >>> np.round(entropies(halves), 3)
    array([0.337, 0.673])
    """
    sides = [min(BOX, length) for length in outcome.shape]
    whole = outcome[
        tuple(slice(n - n % side) for n, side in zip(outcome.shape, sides, strict=True))
    ]
    boxes = whole.reshape(
        [part for n, side in zip(whole.shape, sides, strict=True) for part in (n // side, side)]
    )
    entropy = np.zeros(boxes.shape[::2])
    for value in np.unique(outcome):
        share = (boxes == value).mean(axis=tuple(range(1, boxes.ndim, 2)))
        entropy -= share * np.log(np.where(share > 0, share, 1))
    mixed = entropy[entropy > 0]
    return float(entropy.mean()), float(mixed.mean()) if mixed.size else 0.0


def rim(inside: Array, decided: Array) -> tuple[Array, ...]:
    """Return the indices of the decided starts that are outside a basin and next to it."""
    beside = np.zeros_like(inside)
    for axis in range(inside.ndim):
        source, target = np.moveaxis(inside, axis, 0), np.moveaxis(beside, axis, 0)
        target[1:] |= source[:-1]
        target[:-1] |= source[1:]
    outside = decided & ~inside
    return np.nonzero(outside & beside if (outside & beside).any() else outside)
