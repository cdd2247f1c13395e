"""Counts, means and sums of squared deviations, held along the last axis but one."""

import numpy as np

from ecosweep.arrays import Array


def pool(first: Array, second: Array) -> Array:
    """Return the moments of two samples taken together (Chan, Golub and LeVeque's update)."""
    (n, mean, squares), (m, other_mean, other_squares) = (
        np.moveaxis(each, -2, 0) for each in (first, second)
    )
    with np.errstate(all="ignore"):
        gap, share = other_mean - mean, m / np.maximum(n + m, 1)
        pooled = n + m, mean + gap * share, squares + other_squares + gap * gap * n * share
    return np.stack(pooled, axis=-2)


def summarise(moments: Array) -> tuple[Array, Array, Array, Array]:
    """Return the count, the mean, the variance and the mean's standard error, or NaN.

    >>> np.ravel(summarise(np.array([[4.0], [10.0], [48.0]])))
    array([ 4., 10., 16.,  2.])
    """
    count, mean, squares = np.moveaxis(moments, -2, 0)
    with np.errstate(all="ignore"):
        variance = np.where(count > 1, squares / (count - 1), np.nan)
        return count, np.where(count > 0, mean, np.nan), variance, np.sqrt(variance / count)
