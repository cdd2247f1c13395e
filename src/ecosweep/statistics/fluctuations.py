"""How widely and how regularly single paths swing, which an ensemble's mean smooths away."""

import numpy as np

from ecosweep.arrays import Array

FEWEST_SAMPLES = 16  # a shorter path has too few lags to show a trough and a peak of correlation
MEASURES = ("level", "spread", "relative_spread", "periodicity", "cycle_time")


def fluctuations(paths: Array, spacing: float) -> tuple[dict[str, float], int]:
    """Return each measure's mean over the paths with its error, and how many were long enough.

    ``paths`` has a row for each, which is NaN once it has ended.
    """
    lasting = (path[~np.isnan(path)] for path in paths)
    measured = [_measure(path, spacing) for path in lasting if len(path) >= FEWEST_SAMPLES]
    found = {}
    for name, values in zip(MEASURES, np.reshape(measured, (-1, len(MEASURES))).T, strict=True):
        known = values[np.isfinite(values)]
        found[name] = known.mean() if len(known) else np.nan
        found[f"{name}_stderr"] = (
            known.std(ddof=1) / len(known) ** 0.5 if len(known) > 1 else np.nan
        )
    return found, len(measured)


def _measure(path: Array, spacing: float) -> tuple[float, ...]:
    level, spread = float(path.mean()), float(path.std())
    if not spread:
        return level, 0.0, 0.0, 0.0, np.nan
    power = np.abs(np.fft.rfft(path - level, 2 * len(path))) ** 2
    correlation = np.fft.irfft(power)[: len(path)] / (len(path) * spread**2)
    # The first trough and peak are the extremes of the first negative and next positive stretch.
    changes = np.flatnonzero(np.diff(correlation < 0)) + 1
    periodicity, lag = 0.0, np.nan
    if len(changes) >= 2:
        peak = correlation[changes[1] : changes[2] if len(changes) > 2 else None]
        periodicity = float(peak.max() - correlation[changes[0] : changes[1]].min()) / 2
        lag = float(changes[1] + peak.argmax()) * spacing
    return level, spread, spread / abs(level) if level else np.nan, periodicity, lag


def phase_discrepancy(times: Array, period: float) -> float:
    """Return the most by which any part of a period gets more or less than its share of the times.

    >>> phase_discrepancy(np.arange(8) / 2, 2.0)
    0.25
    """
    phases = np.sort((times / period + 1e-9) % 1)  # a whole period may have been rounded down
    return round(float(np.ptp(phases - np.arange(len(times)) / len(times))) + 1 / len(times), 7)
