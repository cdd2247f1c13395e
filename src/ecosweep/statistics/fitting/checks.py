"""Whether the residuals of a fit look like the independent errors that it assumes."""

import numpy as np
from scipy.special import chdtrc, stdtr

from ecosweep.arrays import Array

STRONG = 0.3  # an autocorrelation at which the intervals are a quarter too narrow
ONE_IN_A_HUNDRED = 2.33  # standard errors
OVERDISPERSED, UNLIKELY = 1.5, 1e-3  # the deviance for each degree of freedom, and its chance
CHI_SQUARED = 3.841459  # the 95% quantile, for one degree of freedom


def is_autocorrelated(times: Array, residuals: Array) -> bool:
    """Of one column, with repeated measurements pooled. The mean is left in, as a path that lies
    on one side of the data fits as badly as one that lags."""
    known = ~np.isnan(residuals)
    place = np.unique(times[known], return_inverse=True)[1]
    means = np.bincount(place, residuals[known]) / np.sqrt(np.bincount(place))
    least = max(STRONG, ONE_IN_A_HUNDRED / np.sqrt(max(len(means), 1)))
    return bool(means[1:] @ means[:-1] > least * (means @ means))


def is_overdispersed(deviance: Array, freedom: Array) -> Array:
    return np.asarray((deviance > OVERDISPERSED * freedom) & (chdtrc(freedom, deviance) < UNLIKELY))


def coverage(points: Array | int, parameters: Array) -> Array:
    """Of a 95% profile interval, as it is for a linear model with errors of unknown size.

    >>> coverage(42, np.array([6, 20])).round(2)
    array([0.93, 0.84])
    """
    freedom = points - parameters
    return np.asarray(2 * stdtr(freedom, np.sqrt(freedom * np.expm1(CHI_SQUARED / points))) - 1)
