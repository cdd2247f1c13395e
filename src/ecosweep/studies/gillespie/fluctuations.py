"""How widely and how regularly single paths swing, which an ensemble's mean smooths away."""

from typing import Any

import numpy as np
import xarray as xr

from ecosweep.arrays import Array

FEWEST_SAMPLES = 16
MEASURES = ("level", "spread", "relative_spread", "periodicity", "cycle_time")


def fluctuations(cell: xr.Dataset) -> list[dict[str, Any]]:
    spacing, rows = float(cell["time"][1]), []
    for name in cell["variable"].values:
        paths = [path[~np.isnan(path)] for path in cell["sample_paths"].sel(variable=name).values]
        measured = [_measure(path, spacing) for path in paths if len(path) >= FEWEST_SAMPLES]
        row = {"variable": name}
        for measure, values in zip(
            MEASURES, np.reshape(measured, (-1, len(MEASURES))).T, strict=True
        ):
            known = values[np.isfinite(values)]
            row[measure] = known.mean() if len(known) else np.nan
            row[f"{measure}_stderr"] = (
                known.std(ddof=1) / len(known) ** 0.5 if len(known) > 1 else np.nan
            )
        rows.append(row | {"@measured": len(measured)})
    return rows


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
        crest = correlation[changes[1] : changes[2] if len(changes) > 2 else None]
        periodicity = float(crest.max() - correlation[changes[0] : changes[1]].min()) / 2
        lag = float(changes[1] + crest.argmax()) * spacing
    return level, spread, spread / abs(level) if level else np.nan, periodicity, lag
