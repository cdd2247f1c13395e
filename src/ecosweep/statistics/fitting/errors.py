"""The laws of measurement error.

Each writes −2 ln L as a sum of squared residuals and a rest that the path has no part in. So one
least-squares solver serves them all. For counts these are the deviance residuals. A law sees the
path through its link, which is the logarithm for all but the normal law.
"""

from abc import ABC, abstractmethod
from typing import ClassVar

import numpy as np
from scipy.optimize import brentq
from scipy.special import betaln, digamma, gammaln, ndtri, xlog1py, xlogy

from ecosweep.arrays import Array

TINY, HUGE = 1e-300, 1e150  # a path beyond them gets their likelihood
EXACT = 1e-6  # of the data's size: a smaller error could be the solver's
WIDEST = 1e12  # times that size: the largest error
LEAST_DISPERSION, POISSON_LIKE = 1e-3, 1e5  # the second is times the mean count
NEAR = 1e-3  # a deviance residual below it is too rounded to divide by
ROUGH_DISPERSION = 10.0


class Errors(ABC):
    """``groups`` numbers the size of error that each measurement has."""

    size_name: ClassVar[str | None] = None
    logarithmic: ClassVar[bool] = True

    def __init__(self, measured: Array, groups: Array) -> None:
        self.measured, self.groups, self.counts = measured, groups, np.bincount(groups)
        # The least and greatest sizes, and fair ones for a path that is still far off.
        self.lowest, self.highest, self.rough = np.zeros((3, 0))
        self.least_rest = 0.0

    def link(self, path: Array) -> Array:
        if self.logarithmic:
            return np.asarray(np.log(np.minimum(np.maximum(path, TINY), HUGE)))
        return np.asarray(np.clip(path, -HUGE, HUGE))

    def best_sizes(self, linked: Array) -> Array:
        return self.rough

    @abstractmethod
    def residuals(self, linked: Array, sizes: Array) -> tuple[Array, Array]:
        """Return the residuals, positive above the path, and their slopes by the linked path."""

    @abstractmethod
    def rest(self, sizes: Array) -> float:
        """Return −2 ln L less the sum of the squared residuals."""

    @abstractmethod
    def quantile(self, share: float, path: Array, size: float) -> Array:
        """Of a measurement about the path."""

    def _means(self, terms: Array) -> Array:
        return np.bincount(self.groups, terms) / np.maximum(self.counts, 1)


class Normal(Errors):
    size_name = "sigma"
    logarithmic = False

    def __init__(self, measured: Array, groups: Array) -> None:
        super().__init__(measured, groups)
        self._linked = self.link(measured)
        scale = np.sqrt(self._means(measured**2))
        scale = np.where(self.logarithmic | (scale == 0), 1, scale)
        self.lowest, self.highest = EXACT * scale, WIDEST * scale
        spread = np.sqrt(self._means((self._linked - self._means(self._linked)[groups]) ** 2))
        self.rough = np.where(spread > self.lowest, spread, scale)
        self.least_rest = self.rest(self.lowest)

    def best_sizes(self, linked: Array) -> Array:
        spread = np.sqrt(self._means((self._linked - linked) ** 2))
        return np.asarray(np.minimum(np.maximum(spread, self.lowest), self.highest))

    def residuals(self, linked: Array, sizes: Array) -> tuple[Array, Array]:
        weights = 1 / sizes[self.groups]
        return (self._linked - linked) * weights, -weights

    def rest(self, sizes: Array) -> float:
        return float((self.counts * np.log(2 * np.pi * sizes**2)).sum())

    def quantile(self, share: float, path: Array, size: float) -> Array:
        return np.asarray(path + ndtri(share) * size)


class Lognormal(Normal):
    """The path is the median."""

    logarithmic = True

    def rest(self, sizes: Array) -> float:
        return super().rest(sizes) + 2 * float(self._linked.sum())

    def quantile(self, share: float, path: Array, size: float) -> Array:
        return np.asarray(path * np.exp(ndtri(share) * size))


class Poisson(Errors):
    def residuals(self, linked: Array, sizes: Array) -> tuple[Array, Array]:
        y, mean = self.measured, np.exp(linked)
        deviance = 2 * (xlogy(y, y) - y * linked + mean - y)
        return _deviance_residuals(deviance, y, mean, 1)

    def rest(self, sizes: Array) -> float:
        y = self.measured
        return float(-2 * (xlogy(y, y) - y - gammaln(y + 1)).sum())

    def quantile(self, share: float, path: Array, size: float) -> Array:
        from scipy.stats import poisson  # slow to import, and only the band needs it

        return np.asarray(poisson.ppf(share, np.maximum(path, TINY)))


class NegativeBinomial(Errors):
    """The variance is μ + μ²/k, and the size is k."""

    size_name = "dispersion"

    def __init__(self, measured: Array, groups: Array) -> None:
        super().__init__(measured, groups)
        self.highest = POISSON_LIKE * (1 + self._means(measured))
        self.lowest = np.full(len(self.counts), LEAST_DISPERSION)
        self.rough = np.full(len(self.counts), ROUGH_DISPERSION)

    def best_sizes(self, linked: Array) -> Array:
        return np.array([self._best_size(group, linked) for group in range(len(self.counts))])

    def _best_size(self, group: int, linked: Array) -> float:
        y, mean = self.measured[self.groups == group], np.exp(linked[self.groups == group])

        def score(logarithm: float) -> float:
            k = np.exp(logarithm)
            terms = digamma(y + k) - digamma(k) - np.log1p(mean / k) + (mean - y) / (mean + k)
            return float(k * terms.sum())

        low, high = np.log([self.lowest[group], self.highest[group]])
        if score(high) >= 0 or score(low) <= 0:
            return float(np.exp(high if score(high) >= 0 else low))
        return float(np.exp(brentq(score, low, high, xtol=1e-7)))

    def residuals(self, linked: Array, sizes: Array) -> tuple[Array, Array]:
        y, mean, k = self.measured, np.exp(linked), sizes[self.groups]
        crowding = xlog1py(y + k, mean / k) - xlog1py(y + k, y / k)
        deviance = 2 * (xlogy(y, y) - y * linked + crowding)
        return _deviance_residuals(deviance, y, mean, 1 + mean / k)

    def rest(self, sizes: Array) -> float:
        y, k = self.measured, sizes[self.groups]
        ways = -betaln(k, y + 1) - np.log(y + k)
        return float(-2 * (ways + xlogy(y, y / k) - xlog1py(y + k, y / k)).sum())

    def quantile(self, share: float, path: Array, size: float) -> Array:
        from scipy.stats import nbinom  # slow to import, and only the band needs it

        return np.asarray(nbinom.ppf(share, size, size / (size + np.maximum(path, TINY))))


def _deviance_residuals(
    deviance: Array, measured: Array, mean: Array, inflation: Array | float
) -> tuple[Array, Array]:
    """``inflation`` is the variance over the mean."""
    residuals = np.sign(measured - mean) * np.sqrt(np.maximum(deviance, 0))
    near = np.abs(residuals) < NEAR
    slopes = (mean - measured) / (inflation * np.where(near, 1, residuals))
    return residuals, np.where(near, -np.sqrt(mean / inflation), slopes)


LAWS: dict[str, type[Errors]] = {
    "normal": Normal,
    "lognormal": Lognormal,
    "poisson": Poisson,
    "negative_binomial": NegativeBinomial,
}
