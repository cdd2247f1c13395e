"""What follows from the best of all starts: its intervals, its path and its residuals."""

import numpy as np

from ecosweep.arrays import Array, Arrays, join
from ecosweep.categories import IntervalEnd
from ecosweep.engine.study import Study
from ecosweep.kernels.flow import TOLERANCE
from ecosweep.kinds.fit.problem import Problem, model_times, problems
from ecosweep.kinds.fit.spec import PROFILE_POINTS, PROFILED, SAME_FIT, ProfileSpec
from ecosweep.statistics.fitting.aliases import without_aliases
from ecosweep.statistics.fitting.likelihood import Likelihood
from ecosweep.statistics.fitting.optimisers import Optimum
from ecosweep.statistics.fitting.profiles import CROSSING, LEVEL, Profiles, covariance, profile
from ecosweep.statistics.fitting.ranges import slopes_on


def compute(study: Study[ProfileSpec], cells: Arrays, replicates: range) -> Arrays:
    ends = zip(cells["@start_log_likelihood"], cells["@start_point"], strict=True)
    results = [
        _of_cell(study, problem, *end)
        for problem, end in zip(problems(study, cells, TOLERANCE), ends, strict=True)
    ]
    return join([{name: array[None] for name, array in each.items()} for each in results])


def _of_cell(study: Study[ProfileSpec], problem: Problem, heights: Array, points: Array) -> Arrays:
    results, likelihood = _blank(study), problem.likelihood
    ended = np.flatnonzero(~np.isnan(heights))
    optima = without_aliases(likelihood, [Optimum(points[:, i], heights[i]) for i in ended])
    if not (found := profile(likelihood, optima)):
        return results
    best = found.best
    results["log_likelihood"][()], results["converged"][()] = best.log_likelihood, best.converged
    agreeing = sum(each.log_likelihood >= optima[0].log_likelihood - SAME_FIT for each in optima)
    results["starts_at_best"][()] = 0 if found.replaced else agreeing
    _note_intervals(study.spec, likelihood, found, results)

    values = likelihood.values(best.point)[: len(likelihood.ranges), None]
    times, rows = np.unique(study.inputs["times"], return_inverse=True)
    path = likelihood.predict(values, model_times(study.spec, times), TOLERANCE)
    results["fitted"][:] = path[rows, :, 0]
    results["residual"][problem.rows, likelihood.columns] = likelihood.evaluate(
        best.point
    ).residuals
    with np.errstate(all="ignore"):
        _note_bands(study, likelihood, best.point, results)
    return results


def _blank(study: Study[ProfileSpec]) -> Arrays:
    """Return the results of a cell in which no start led to a fit."""
    sizes = {
        "parameter": len(study.spec.parameters),
        "profile_point": PROFILE_POINTS,
        "measurement": len(study.inputs["times"]),
        "time": len(study.inputs["saved"]),
        "variable": len(study.order),
    }
    fills = {"starts_at_best": np.int32(0), "converged": np.int8(0), "identified": np.int8(0)}
    fills |= dict.fromkeys(("low_end", "high_end"), np.int8(IntervalEnd.UNFINISHED))
    return {
        name: np.full([sizes[dim] for dim in computed.dims], fills.get(name, np.nan))
        for name, computed in PROFILED.items()
    }


def _note_intervals(
    spec: ProfileSpec, likelihood: Likelihood, found: Profiles, results: Arrays
) -> None:
    for index, name in enumerate([*spec.searched, *spec.sizes]):
        row, (low, high) = spec.parameters.index(name), found.sides[index]
        ends = {"estimate": found.best, "estimate_low": low.end, "estimate_high": high.end}
        for column, optimum in ends.items():
            results[column][row] = likelihood.values(optimum.point)[index]
        results["low_end"][row], results["high_end"][row] = low.how, high.how
        results["identified"][row] = found.identified[index]
        walked = [*low.walked, *high.walked]
        stride = -(-len(walked) // (PROFILE_POINTS - len(ends))) or 1
        curve = sorted(
            (likelihood.values(each.point)[index], each.log_likelihood)
            for each in (*ends.values(), *walked[::stride])
            if np.isfinite(each.log_likelihood)
        )
        for column, numbers in zip(("profile_value", "profile"), np.transpose(curve), strict=True):
            results[column][row, : len(curve)] = numbers


def _note_bands(
    study: Study[ProfileSpec], likelihood: Likelihood, point: Array, results: Arrays
) -> None:
    spec, ranges, errors = study.spec, likelihood.ranges, likelihood.errors
    stencil = ranges.stencil(point[: len(ranges)])
    times = model_times(spec, study.inputs["saved"])
    paths = likelihood.predict(ranges.values(stencil).T, times, TOLERANCE)
    results["path"][:] = path = paths[..., 0]
    slopes = slopes_on(stencil, paths)
    reach = CROSSING * np.sqrt(((slopes @ covariance(likelihood, point)) * slopes).sum(axis=-1))
    # A population's band is taken in logarithms, so that it stays above zero.
    relative = (path > 0) & (errors.logarithmic | np.isin(study.variables, study.populations))
    for name, sign in (("path_low", -1), ("path_high", 1)):
        results[name][:] = np.where(
            relative, path * np.exp(sign * reach / path), path + sign * reach
        )
    sizes = np.exp(point[len(ranges) :]) if spec.sizes else [np.nan]
    for place, name in enumerate(spec.measured):
        column, size = study.variables.index(name), sizes[place % len(sizes)]
        for edge, share in (("series_low", (1 - LEVEL) / 2), ("series_high", (1 + LEVEL) / 2)):
            results[edge][:, column] = errors.quantile(share, path[:, column], size)
