from dataclasses import replace
from pathlib import Path

import numpy as np

from ecosweep.arrays import Array, free_name
from ecosweep.engine.planning import DataFile, Draft, Planned, step_seconds
from ecosweep.engine.study import Cost
from ecosweep.errors import InputError, located, suggest
from ecosweep.kinds.fit.measurements import check_values, read_measurements
from ecosweep.kinds.fit.problem import model_times
from ecosweep.kinds.fit.settings import Settings
from ecosweep.kinds.fit.spec import FitSpec, ProfileSpec
from ecosweep.limits import check_limit
from ecosweep.model.building import build_model
from ecosweep.model.functions import Expr
from ecosweep.statistics.fitting.errors import LAWS

BLOCK = 4  # starts
FEWEST_SAVED, MOST_SAVED, SAVED_PER_ROW = 401, 4001, 8
# Roughly: the evaluations for a start and for a profile, and the time of one beside its paths.
FOR_A_START, FOR_A_PROFILE, OVERHEAD = 40, 80, 6e-4


def plan(given: Settings, draft: Draft) -> Planned[FitSpec]:
    draft.check_start()
    texts = draft.model_observables | given.observables
    for name in given.observables.keys() & set(draft.order):
        raise InputError("is a variable already. Rename it.", "observables", name)
    path, series = read_measurements(given, [*dict.fromkeys([*draft.order, *texts])], draft.folder)
    measured = sorted(series.columns)
    observables = {
        name: draft.expression(texts[name], "observables", name)
        for name in series.columns
        if name not in draft.order
    }
    start_time = _start_time(given, series.times, path)
    with located(file=path):
        check_values(series, given.errors)

    sizes = _names_of_sizes(given, measured, draft)
    with located("estimate"):
        searched = _searched(given, draft, measured, observables, sizes)
        _check_ranges(given, draft, series.columns)
    variables = [*draft.order, *observables]
    nothing = np.full(len(series.times), np.nan)
    values = np.array([series.columns.get(name, nothing) for name in sorted(variables)], float)
    values[np.isnan(values)] = np.nan  # one bit pattern, as the bytes are hashed
    if (points := np.count_nonzero(~np.isnan(values))) <= len(searched) + len(sizes):
        problem = f"has {len(searched) + len(sizes)} unknowns with the errors' sizes"
        raise InputError(
            f"{problem}, and the data only {points} values. Estimate fewer.", "estimate"
        )

    spec = FitSpec(
        extinction={},
        observables=observables,
        data=path.name,
        estimate=given.estimate,
        searched=searched,
        errors=given.errors,
        measured=measured,
        shared_error=given.shared_error,
        sizes=sizes,
        start_time=start_time,
        time_unit=series.time_unit or None,
        interval=_interval(draft, searched),
        is_map=not (draft.model.flows or draft.model.events),
    )
    saved = _saved_times(spec, series.times)
    arrays = {"times": series.times.astype(float), "values": values, "saved": saved}
    lanes, steps = 2 * len(searched) + 16, 200 + 10 * len(np.unique(series.times))
    evaluation = OVERHEAD + lanes * (steps * 4 * step_seconds(draft.model) + 2e-8 * points)
    search = Cost(given.starts * FOR_A_START * evaluation, 8 * given.starts * (len(searched) + 9))
    profiles = Cost(
        (len(searched) + len(sizes)) * FOR_A_PROFILE * 2 * evaluation,
        8 * len(variables) * (5 * len(saved) + 2 * len(series.times)),
    )
    check_limit("bytes for one cell", profiles.bytes, "Fit fewer rows.")
    written = draft.written_model | {
        "variables": draft.written_model["variables"] | given.start,
        "parameters": draft.written_model["parameters"] | given.parameters,
        "observables": texts,
    }
    return Planned(
        replace(spec, listed=list(given.estimate), written_model=written),
        search,
        replicates=given.starts,
        block=BLOCK,
        random=True,
        data=DataFile(path, variables, arrays, series.reading),
        further=[(ProfileSpec(**vars(spec)), draft.sweep, profiles)],
    )


def _start_time(given: Settings, times: Array, path: Path) -> float:
    start_time = float(times[0] if given.start_time is None else given.start_time)
    if start_time > times[0]:
        problem = f"is after the first row of {path.name}, which is at {times[0]:g}."
        raise InputError(f"{problem} Start there or earlier, or leave out rows.", "start_time")
    if start_time == times[-1]:
        problem = f"has all its rows at the time {start_time:g}, where the model starts."
        raise InputError(f"{problem} Set an earlier `start_time`.", file=path)
    return start_time


def _names_of_sizes(given: Settings, measured: list[str], draft: Draft) -> list[str]:
    if not (stem := LAWS[given.errors].size_name):
        return []
    names = [stem] if given.shared_error else [f"{stem}_{name}" for name in measured]
    return [free_name(name, {*draft.model.parameters, *draft.order}) for name in names]


def _searched(
    given: Settings,
    draft: Draft,
    measured: list[str],
    observables: dict[str, str],
    sizes: list[str],
) -> list[str]:
    """Return the estimated names that the path depends on. A variant need not use them all."""
    known = [*draft.model.parameters, *draft.order]
    for name in given.estimate:
        if name in draft.varying:
            raise InputError("is swept too. Remove it from one of the two.", name)
        if name in draft.model.definitions or name in observables:
            raise InputError("is computed by the model. Estimate a name that it uses.", name)
        if name not in known and (name in sizes or name in ("sigma", "dispersion")):
            raise InputError("is the size of an error, which is always estimated. Remove it.", name)
        if name not in known:
            problem = f"is neither a parameter nor a variable. {suggest(name, known)}"
            raise InputError(f"{problem} A new name is declared under `parameters`.", name)
    model = build_model(draft.model.as_mapping(), [*draft.varying, *given.estimate])
    parts: list[Expr] = [*model.dynamics, *model.start.values()]
    used = {
        *model.parameters_behind([*parts, *map(model.parse, observables.values())]),
        *model.start,
    }
    has_variants = given.sweep.keys() & draft.model.definitions.keys()
    idle = [name for name in given.estimate if name not in used]
    if idle and (not has_variants or len(idle) == len(given.estimate)):
        raise InputError(f"has no effect on {' or '.join(measured)}. Remove it.", idle[0])
    return sorted(used & given.estimate.keys())


def _check_ranges(given: Settings, draft: Draft, columns: dict[str, Array]) -> None:
    model = draft.model
    own = draft.values | dict(zip(model.variables, draft.starts, strict=True))
    for name, ends in given.estimate.items():
        if ends and ends[0] < 0 and name in model.variables and name not in model.signed:
            raise InputError("is a population, so its range must begin at 0 or above.", name)
        has_size = name in columns and np.nan_to_num(columns[name]).any()
        if not (ends or has_size or (np.isfinite(own[name]) & (own[name] != 0)).all()):
            problem = f"is {own[name][0]:g} in the model, which says nothing of its size."
            raise InputError(f"{problem} Give a range, as in {{{name}: [0, 10]}}.", name)


def _interval(draft: Draft, searched: list[str]) -> float | None:
    clocks = draft.model.periodic_clocks
    if len(clocks) != 1 or clocks[0].first != clocks[0].interval:
        return None
    varies = {*searched, *draft.varying} & set(draft.model.parameters_behind([clocks[0].first]))
    return None if varies else float(draft.intervals[0, 0])


def _saved_times(spec: FitSpec, times: Array) -> Array:
    """A map is saved after each season, as it stands still between them."""
    if spec.is_map and spec.interval:
        seasons = round(model_times(spec, times)[-1] / spec.interval)
        if 1 <= seasons < MOST_SAVED:
            return spec.start_time + spec.interval * np.arange(seasons + 1)
    count = min(max(SAVED_PER_ROW * len(times), FEWEST_SAVED), MOST_SAVED)
    return np.linspace(spec.start_time, times[-1], count)
