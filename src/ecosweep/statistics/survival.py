"""Kaplan and Meier's estimate of survival, for paths of which some are censored."""

import numpy as np

from ecosweep.arrays import Array


class SurvivalCurve:
    """
    >>> curve = SurvivalCurve(np.array([1.0, 2.0, 3.0, 4.0]), np.array([True, False, True, True]))
    >>> curve.at(np.array([0.5, 2.5, 3.5])), curve.mean()[0]
    (array([1.   , 0.75 , 0.375]), 2.875)
    """

    def __init__(self, end_times: Array, extinct: Array) -> None:
        order = np.lexsort((~extinct, end_times))
        self.times, self.extinct = end_times[order], extinct[order]
        self.at_risk = np.arange(len(order), 0, -1, dtype=float)
        self.levels = np.concatenate([[1.0], np.cumprod(1 - self.extinct / self.at_risk)])

    def at(self, times: Array) -> Array:
        """NaN after the last path has ended, unless all died out."""
        levels = self.levels[np.searchsorted(self.times, times, side="right")]
        return np.where((times > self.times[-1]) & (levels > 0), np.nan, levels)

    def median(self) -> float:
        reached = self.levels[1:] <= 0.5 + 1e-12  # a product that is ½ may have been rounded up
        return float(self.times[reached.argmax()]) if reached.any() else np.nan

    def mean(self) -> tuple[float, float]:
        """Return the area under the curve up to the last path's end, and its standard error."""
        deaths = int(self.extinct.sum())
        if not deaths:
            return np.nan, np.nan
        areas = self.levels[:-1] * np.diff(self.times, prepend=0)
        beyond = np.cumsum(areas[:0:-1])[::-1]
        risk = self.at_risk[:-1]
        variance = np.sum(self.extinct[:-1] * beyond**2 / (risk * (risk - 1)))
        return float(areas.sum()), float(np.sqrt(variance * deaths / (deaths - 1 or np.nan)))
