"""The largest Lyapunov exponent, from the growth of a tangent."""

import numpy as np

from ecosweep.arrays import Array, total

STRETCHES = 8  # whose scatter gives the standard error


def lyapunov_exponent(growth: Array, regular: Array) -> tuple[Array, Array]:
    """Return the growth of the tangent's logarithm per checkpoint, with its standard error.

    In chaos the logarithm is a random walk, and its ends give the best slope. On a regular orbit
    it wobbles about a line, and a slope weighted to the middle converges much faster.
    """
    with np.errstate(all="ignore"):
        gains = np.diff(growth, axis=0)
        weights = np.sin(np.pi * (np.arange(len(gains)) + 0.5) / len(gains))[:, None] ** 2
        smooth = total(weights * gains) / weights.sum()
        plain = (growth[-1] - growth[0]) / len(gains)
        stretches = min(STRETCHES, len(gains))
        edges = np.arange(stretches + 1) * len(gains) // stretches
        slopes = np.diff(growth[edges], axis=0) / np.diff(edges)[:, None]
        scatter = np.sqrt(total((slopes - plain) ** 2) / (stretches * (stretches - 1) or np.nan))
        exponent = np.where(regular, smooth, plain)
        stderr = np.where(regular, np.abs(smooth - plain), scatter)
    return exponent, stderr
