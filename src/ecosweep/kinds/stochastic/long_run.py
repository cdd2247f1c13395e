"""The long run of an ensemble: its measures over the saved times and the living paths together."""

from typing import Any

import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.engine.cells import sample_times
from ecosweep.engine.outputs import WARNING, Table
from ecosweep.engine.study import Study
from ecosweep.kinds.stochastic.spec import EnsembleSpec
from ecosweep.statistics.comoments import (
    BATCHES,
    BatchSums,
    batch_numbers,
    correlations,
    drifts,
    jackknife,
)
from ecosweep.statistics.quantiles import empty_sketches, merge_sketches, quantile, sketch_of

QUANTILES = {"q05": 0.05, "q50": 0.5, "q95": 0.95}
MEASURES = {
    "mean": "mean over the saved times from `transient` on, and over the paths alive at each",
    "sd": "standard deviation over the same",
    "cv": "`sd` over the size of `mean`",
    **{name: f"{share:.0%} of the same values lie below it" for name, share in QUANTILES.items()},
    "autocorrelation": "correlation of a value with that of the same path one `lag` later",
}
TABLES = {
    "long_run": Table(
        ("variable",),
        {
            name + ending: meaning
            for name in MEASURES
            for ending, meaning in (("", MEASURES[name]), ("_stderr", "its standard error"))
        }
        | WARNING,
        gives_way=True,
        observable_rows=True,
    ),
    "correlations": Table(
        ("variable", "other_variable"),
        {
            "correlation": "over the values of long_run.csv. Each pair is listed once",
            "correlation_stderr": "its standard error",
        },
        gives_way=True,
        observable_rows=True,
    ),
}

ROUNDING = 1e-9  # keeps a saved time that is `transient` itself from falling to either side
FEWEST_BATCHES = 8  # with fewer, a standard error is itself uncertain by over a quarter
MEMORIES = 5  # correlation times in a stretch of a path, for stretches to count as independent
LEAST_SURVIVAL = 0.9
WIDEST_GAP = 0.25  # of the forcing's period, between the phases that are saved


class LongRunSums:
    """Takes in a block's quantities, a window of saved times at a time."""

    def __init__(self, spec: EnsembleSpec, replicates: range, quantities: int) -> None:
        self._replicates, self._lag, self._end = replicates, spec.lag or 1, spec.time
        self._since = (spec.transient or 0) - ROUNDING * spec.time
        self._together, self._lagged = BatchSums((quantities + 1,)), BatchSums((quantities, 2))
        self._sketches = empty_sketches(quantities)
        self._recent = np.empty((quantities, 0, len(replicates)))

    def covers(self, times: Array) -> Array:
        return times >= self._since

    def add(self, values: Array, times: Array) -> None:
        """``values`` has the shape (quantities, times, paths), with NaN for ended paths."""
        progress = (times - self._since) / (self._end - self._since) * (1 - ROUNDING)
        batch, living = batch_numbers(self._replicates, progress), ~np.isnan(values[0])
        clock = np.broadcast_to(times[:, None], living.shape)
        self._together.add(np.concatenate([values, clock[None]]), living, batch)
        sketches = [sketch_of(each[living], batch[living]) for each in values]
        self._sketches = merge_sketches(self._sketches, np.array(sketches))

        joined = np.concatenate([self._recent, values], axis=1)
        pairs, self._recent = joined.shape[1] - self._lag, joined[:, -self._lag :]
        if pairs > 0:
            both = np.stack([joined[:, -pairs:], joined[:, :pairs]], axis=1)
            self._lagged.add(both, ~np.isnan(both[0]).any(axis=0), batch[-pairs:])

    def arrays(self) -> Arrays:
        sums = {"comoments": self._together.comoments(), "lagged": self._lagged.comoments()}
        return sums | {"sketches": self._sketches}


def rows_of(
    study: Study[EnsembleSpec], cell: Arrays, heavy_tails: Array
) -> dict[str, list[dict[str, Any]]]:
    """Return one cell's rows of each table, from its merged sums."""
    names = [*study.variables, *sorted(study.observables)]
    order = [names.index(name) for name in (*study.order, *names[len(study.order) :])]
    correlation, error = jackknife(correlations, cell["comoments"])
    values, errors = jackknife(_spread, cell["comoments"])
    measures = {name: (values[row], errors[row]) for row, name in enumerate(("mean", "sd", "cv"))}
    for name, share in QUANTILES.items():
        values, errors = np.transpose([quantile(each, share) for each in cell["sketches"]])
        measures[name] = values, errors
    values, errors = jackknife(correlations, cell["lagged"])
    measures["autocorrelation"] = values[:, 0, 1], errors[:, 0, 1]
    warnings = _warnings(study, cell, measures["autocorrelation"][0]) | {
        "It still drifts, so this is not the long run. Lengthen `transient` and `time`.": drifts(
            correlation[-1, :-1], error[-1, :-1]
        ),
        "It has a heavy tail, so its mean, its spread and their errors are too small.": heavy_tails,
    }
    long_run = [
        {"variable": names[row]}
        | {
            name + ending: array[row]
            for name, arrays in measures.items()
            for ending, array in zip(("", "_stderr"), arrays, strict=True)
        }
        | {"warning": " ".join(t for t, at in warnings.items() if np.resize(at, len(names))[row])}
        for row in order
    ]
    pairs = [
        {"variable": names[row], "other_variable": names[other]}
        | {"correlation": correlation[row, other], "correlation_stderr": error[row, other]}
        for place, row in enumerate(order, 1)
        for other in order[place:]
    ]
    return {"long_run": long_run, "correlations": pairs}


def _spread(mean: Array, covariance: Array) -> Array:
    sd = np.sqrt(np.maximum(np.einsum("...ii->...i", covariance), 0))
    return np.stack([mean, sd, sd / np.abs(mean)], axis=1)


def _warnings(study: Study[EnsembleSpec], cell: Arrays, autocorrelation: Array) -> dict[str, Any]:
    counts, spec = cell["comoments"][:, 0, 0], study.spec
    batches, survivors = np.count_nonzero(counts), cell["moments"][-1, 0, 0]
    with np.errstate(all="ignore"):
        memory = (spec.lag or 1) * (1 + autocorrelation) / (1 - autocorrelation)
    short = (study.replicates <= BATCHES // 2) & (counts.max() < MEMORIES * memory)

    times, period, gap = sample_times(spec), cell["forcing_period"], 0.0
    times = times[times >= (spec.transient or 0)]
    if 0 < period < times[-1] - times[0] and not study.model_text.get("season"):
        phases = np.sort(times / period % 1)
        gap = np.diff(phases, append=phases[0] + 1).max()
    return {
        "No path outlasts `transient`.": batches == 0,
        "Over a tenth of the paths end, so this is the long run of those that live.": (
            batches > 0 and survivors < LEAST_SURVIVAL * study.replicates
        ),
        "There are too few independent samples, so errors are rough. Raise `replicates`.": (
            (0 < batches < FEWEST_BATCHES) | short
        ),
        "The saved times meet few phases of the forcing, which is aliased. Raise `samples`.": (
            gap > WIDEST_GAP + ROUNDING
        ),
    }
