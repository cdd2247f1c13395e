"""From a study as it was written to a study that jobs can run. Every check of it is made here."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from ecosweep.engine.computation import Task
from ecosweep.engine.kind import AnyKind
from ecosweep.engine.planning import Draft
from ecosweep.engine.settings import PlotSettings, StudySettings, SweepSettings, axis_values
from ecosweep.engine.spec import PathSpec, Spec
from ecosweep.engine.study import Study, Style, Sweep, Value
from ecosweep.errors import InputError, located, suggest
from ecosweep.limits import check_limit
from ecosweep.model.expressions import to_text
from ecosweep.model.features import PHRASES
from ecosweep.model.fields import as_number, validated
from ecosweep.model.loading import load_model, model_path
from ecosweep.model.model import Model, build_model, names_in, require_variables

DURATIONS = ("time", "transient", "keep", "lag")
_NOT_SWEPT = "is a setting that cannot be swept. Write a study for each value."
_NO_MODEL = Model({}, {}, {}, {}, {}, None)  # of a study of data alone


@dataclass(frozen=True)
class Prepared:
    kind: AnyKind
    study: Study[Spec]
    tasks: list[Task]  # the study's own grid first
    random: bool  # whether the seed matters
    files: list[Path]  # that it was read from
    written_model: dict[str, Any]
    description: str
    group: str


def prepare(written: Any, folder: Path, seed: int, kinds: Mapping[str, AnyKind]) -> Prepared:
    """Paths in ``written`` are relative to ``folder``."""
    kind = _kind(written, kinds)
    planner = kind.plan()
    _refuse_lists(written, planner.settings)
    # Durations may use the model's parameters, so they wait until that is read.
    durations = [key for key in DURATIONS if isinstance(written.get(key), str)]
    given: StudySettings = validated(planner.settings, {**written, **dict.fromkeys(durations, 1)})
    files, mapping = _load(given.model_reference, folder, given.counts_individuals)
    declared = [*mapping["variables"], *mapping["parameters"], *given.parameters]
    options = {name for name in given.axes if name in given.sweepable and name not in declared}
    with located("sweep"):
        sweep = {name: _axis(name, name in options, given) for name in given.axes}
        cells = math.prod(map(len, sweep.values()))
        check_limit("swept names", len(sweep), "Sweep fewer.")
        check_limit("cells", cells, "Use fewer points.")
    model = _NO_MODEL if given.model_reference is None else _apply(given, mapping, sweep)

    # A swept name is in the results already, as a constant species of an SBML file may be.
    observables = {n: e for n, e in mapping["observables"].items() if n != e or n not in sweep}
    draft = Draft(model, sweep, list(mapping["variables"]), options, folder, observables)
    _check_names(kind, draft, {})
    _check_features(kind, model, kinds)
    if durations:
        numbers = {key: draft.number(written[key], key) for key in durations}
        given = validated(planner.settings, {**written, **numbers})
    planned = planner.plan(given, draft)
    data, cost = planned.data, planned.cost
    study = Study(
        kind.name,
        seed,
        model.as_mapping(),
        sweep,
        planned.spec,
        planned.replicates,
        planned.block,
        data.columns if data else draft.order,
        _style(given.plot, draft, mapping),
        data.arrays if data else {},
    )
    _check_names(kind, draft, study.observables if "" in kind.outputs.observable else {})
    _check_use(given, draft, study, mapping)
    check_limit("replicates", study.replicates, "Use fewer.", "replicates")
    check_limit("bytes for one cell", cost.bytes, "Save fewer samples, paths or starts.")
    check_limit("bytes of results for one study", cost.bytes * cells, "Use fewer cells or samples.")

    computed = study.before_analysis()
    tasks = [Task(kind.compute, computed, cost)] + [
        Task(kind.computation_for(spec), replace(computed, spec=spec, sweep=grid), its_cost)
        for spec, grid, its_cost in planned.further
    ]
    files += [data.path] if data else []
    return Prepared(
        kind, study, tasks, planned.random, files, mapping, given.description, given.group
    )


def _kind(written: Any, kinds: Mapping[str, AnyKind]) -> AnyKind:
    if not isinstance(written, Mapping):
        raise InputError("must be a mapping of settings, starting with `kind` and `model`.")
    if "kind" not in written:
        raise InputError(f"is missing. Add it. Choose from: {', '.join(kinds)}.", "kind")
    if not isinstance(name := written["kind"], str) or name not in kinds:
        raise InputError(f"{name!r} is not a kind of study. {suggest(name, kinds)}", "kind")
    return kinds[name]


def _refuse_lists(written: Mapping[str, Any], settings: type[StudySettings]) -> None:
    """Point to `sweep` where several values stand in the place of one."""
    places: dict[tuple[str, ...], Any] = {(name,): written.get(name) for name in settings.sweepable}
    for key in ("parameters", "start"):
        if issubclass(settings, SweepSettings) and isinstance(written.get(key), Mapping):
            places |= {(key, name): value for name, value in written[key].items()}
    for keys, value in places.items():
        if isinstance(value, list) or (isinstance(value, Mapping) and "from" in value):
            raise InputError("takes one value. To try several, move it under `sweep`.", *keys)


def _check_features(kind: AnyKind, model: Model, kinds: Mapping[str, AnyKind]) -> None:
    for feature in model.features & ~kind.accepts:
        able = [f"`{name}`" for name, other in kinds.items() if model.features in other.accepts]
        choices = " or ".join(filter(None, (", ".join(able[:-1]), *able[-1:])))
        problem = f"{PHRASES[feature]}, which `{kind.name}` cannot take."
        raise InputError(f"{problem} Use {choices}.", "model")


def _load(reference: Any, folder: Path, amounts: bool) -> tuple[list[Path], dict[str, Any]]:
    if reference is None:
        groups = ("variables", "parameters", "definitions", "observables", "symbols", "labels")
        return [], {group: {} for group in groups}
    with located("model"):
        if isinstance(reference, Mapping):
            return [], load_model(reference)
        if not isinstance(reference, str | Path):
            raise InputError("must be a bundled model's name, a path, or the model's mapping.")
        path = model_path(str(reference), folder)
        return [path], load_model(path, amounts=amounts)


def _axis(name: str, is_option: bool, given: StudySettings) -> list[Value]:
    written, field = given.axes[name], type(given).model_fields.get(name)
    annotation = field.annotation if field else None
    words = get_args(annotation) if get_origin(annotation) is Literal else ()
    with located(name):
        if is_option and words:
            return axis_values(written, words)
        listed = written if isinstance(written, list) else [written]
        if any(isinstance(value, str) and value in words for value in listed):
            raise InputError(_NOT_SWEPT)
        values = axis_values(written)
        if is_option and (smallest := min(map(float, values))) <= 0:
            raise InputError(f"must be greater than 0, not {smallest:g}.")
        return values


def _style(plot: PlotSettings, draft: Draft, mapping: Mapping[str, Any]) -> Style:
    drawable = [*draft.sweep, *draft.model.variables]
    for key, name in {"x": plot.x, "y": plot.y}.items():
        if name and name not in drawable:
            problem = f"{name!r} is neither swept nor a variable."
            raise InputError(f"{problem} {suggest(name, drawable)}", "plot", key)
    if plot.x and plot.x == plot.y:
        raise InputError("is the same as x. Choose another name.", "plot", "y")
    with located("plot", "cells"):
        cells = [_cell(cell, draft.sweep) for cell in plot.cells]
    curves = {}
    for caption, curve in plot.curves.items():
        with located("plot", "curves", caption):
            curves[caption] = to_text(draft.model.parse_constant(curve))
    return Style(plot.title, plot.x, plot.y, cells, curves, mapping["symbols"], mapping["labels"])


def _cell(written: Mapping[str, Any], sweep: Sweep) -> dict[str, Value]:
    cell = {}
    for name, value in written.items():
        with located(name):
            if name not in sweep:
                raise InputError(f"is not swept. {suggest(name, sweep)}")
            cell[name] = value if isinstance(sweep[name][0], str) else as_number(value)
            if cell[name] not in sweep[name]:
                raise InputError(f"{value!r} is not in the sweep. Choose one of its values.")
    return cell


def _apply(given: StudySettings, mapping: dict[str, Any], sweep: Sweep) -> Model:
    """Return the model with the study's values in place of its own."""
    with located("start"):
        require_variables(given.start, mapping["variables"])
    derived = [*mapping["definitions"], *mapping.get("season", {}).get("integrals", {})]
    for key, names in {"parameters": list(given.parameters), "sweep": list(sweep)}.items():
        for name in names:
            if name in derived:
                raise InputError("is computed by the model. Set a name that it uses.", key, name)
            if key == "parameters" and name in mapping["variables"]:
                raise InputError("is a variable. Give its value under `start`.", key, name)
    merged = mapping | {
        "variables": mapping["variables"] | given.start,
        "parameters": mapping["parameters"] | given.parameters,
    }
    numeric = [name for name, values in sweep.items() if not isinstance(values[0], str)]
    try:
        return build_model(merged, numeric)
    except InputError as error:
        error.keys = tuple("start" if key == "variables" else key for key in error.keys)
        raise


def _check_names(kind: AnyKind, draft: Draft, observables: Collection[str]) -> None:
    """Refuse names that would collide in data.zarr or in a table."""
    outputs = kind.outputs
    columns = (n for table in outputs.tables.values() if not table.gives_way for n in table.columns)
    arrays = set(outputs.arrays) - outputs.give_way
    taken = {*arrays, "zarr", *columns} - outputs.give_way
    problem = f"is a name that the results of `{kind.name}` use."
    for name in draft.sweep:
        if name in taken:
            remedy = f"Rename it in the model and here, say to {name}_."
            if name not in names_in([*draft.model.dynamics, *draft.model.start.values()]):
                remedy = "Sweep a parameter, a start value or a name of your own."
            raise InputError(f"{problem} {remedy}", "sweep", name)
    taken |= {*draft.sweep, *(f"{o}_{end}" for o in observables for end in ("stderr", "variance"))}
    for name in observables:
        if {name, f"{name}_stderr", f"{name}_variance"} & arrays or name in taken:
            raise InputError(f"{problem} Rename it.", "observables", name)
        if name in draft.model.variables:
            raise InputError(
                "is a variable, which is reported anyway. Rename it.", "observables", name
            )


def _check_use(
    given: StudySettings, draft: Draft, study: Study[Spec], mapping: Mapping[str, Any]
) -> None:
    model = draft.model
    expressions = [*model.dynamics, *draft.used]
    used = set(model.parameters_behind(expressions)) | draft.options
    used |= {x.name for each in draft.used for x in each.free_symbols} & set(model.variables)
    if isinstance(study.spec, PathSpec):
        used |= set(model.variables)
    new = [name for name in given.parameters if name not in mapping["parameters"]]
    for key, names in {"sweep": list(draft.sweep), "parameters": new}.items():
        for name in names:
            if name in used:
                continue
            if name in model.variables or name in mapping["parameters"]:
                raise InputError(f"has no effect on `{study.kind}` here. Remove it.", key, name)
            if name in type(given).model_fields:
                remedy = "is a setting. Move it up a level, beside `kind`."
                raise InputError(_NOT_SWEPT if key == "sweep" else remedy, key, name)
            known = used | set(given.sweepable)
            raise InputError(f"is a name that nothing uses. {suggest(name, known)}", key, name)
