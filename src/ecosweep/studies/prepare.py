"""From a study as it was written to a study that jobs can run. Every check of it is made here."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from ecosweep.errors import InputError, located, suggest
from ecosweep.limits import check_limit
from ecosweep.model.expressions import to_text
from ecosweep.model.fields import as_number, validated
from ecosweep.model.loading import load_model, model_path
from ecosweep.model.model import Model, build_model, names_in, require_variables
from ecosweep.model.noise import DEMOGRAPHIC
from ecosweep.studies import KINDS, stage_of
from ecosweep.studies.planning import Draft
from ecosweep.studies.settings import LangevinSettings, axis_values
from ecosweep.studies.study import Cost, Study, Value

SWEPT_OPTIONS = ("dt", "scheme", "calculus", "distribution")
_NOT_SWEPT = "is a setting that cannot be swept. Write a study for each value."
_NO_MODEL = Model({}, {}, {}, {}, {}, None, nonnegative=True)  # of a study of data alone


@dataclass(frozen=True)
class Prepared:
    study: Study
    cost: Cost
    random: bool  # whether the seed matters
    files: list[Path]  # that it was read from
    written_model: dict[str, Any]
    description: str
    group: str


def prepare(written: Any, folder: Path, seed: int) -> Prepared:
    """Paths in ``written`` are relative to ``folder``."""
    kind = _kind(written)
    _refuse_lists(written)
    given = validated(stage_of(kind, "settings").Settings, written)
    amounts = kind == "gillespie" or getattr(given, "noise", None) == DEMOGRAPHIC
    files, mapping = _load(given.model, folder, amounts)
    declared = [*mapping["variables"], *mapping["parameters"], *given.parameters]
    axes = getattr(given, "sweep", {})
    options = {name for name in axes if name in SWEPT_OPTIONS and name not in declared}
    with located("sweep"):
        sweep = {name: _axis(name, axes[name], name in options, given) for name in axes}
        check_limit("swept names", len(sweep), "Sweep fewer.")
        check_limit("cells", math.prod(map(len, sweep.values())), "Use fewer points.")
    model = _NO_MODEL if given.model is None else _apply(given, mapping, sweep)

    order = list(mapping["variables"])
    # A swept name is in the results already, as a constant species of an SBML file may be.
    observables = {n: e for n, e in mapping["observables"].items() if n != e or n not in sweep}
    draft = Draft(kind, model, sweep, order, options, folder, observables, files=files)
    _check_names(draft)
    cost = stage_of(kind, "plan").plan(given, draft)
    _check_names(draft)
    _check_use(given, draft, mapping)
    cells = math.prod(map(len, sweep.values()))
    check_limit("replicates", draft.replicates, "Use fewer.", "replicates")
    check_limit("bytes for one cell", cost.bytes, "Save fewer samples, paths or starts.")
    check_limit("bytes of results for one study", cost.bytes * cells, "Use fewer cells or samples.")

    style = given.plot.model_dump() | {key: mapping[key] for key in ("symbols", "labels")}
    with located("plot", "cells"):
        style["cells"] = [_cell(cell, sweep) for cell in given.plot.cells]
    for caption, curve in given.plot.curves.items():
        with located("plot", "curves", caption):
            style["curves"][caption] = to_text(model.parse_constant(curve))
    text, sizes = model.as_mapping(), (draft.replicates, draft.block)
    order = draft.order  # a kind that reads data has put its columns here
    study = Study(kind, seed, text, sweep, draft.settings, *sizes, order, draft.analysis, style)
    return Prepared(study, cost, draft.random, draft.files, mapping, given.description, given.group)


def _kind(written: Any) -> str:
    if not isinstance(written, Mapping):
        raise InputError("must be a mapping of settings, starting with `kind` and `model`.")
    if "kind" not in written:
        raise InputError(f"is missing. Add it. Choose from: {', '.join(KINDS)}.", "kind")
    if written["kind"] not in KINDS:
        problem = f"{written['kind']!r} is not a kind of study."
        raise InputError(f"{problem} {suggest(written['kind'], KINDS)}", "kind")
    return written["kind"]


def _refuse_lists(written: Mapping[str, Any]) -> None:
    """Point to `sweep` where several values stand in the place of one."""
    settings = stage_of(written["kind"], "settings").Settings
    places: dict[tuple[str, ...], Any] = {}
    if issubclass(settings, LangevinSettings):
        places |= {(name,): written.get(name) for name in SWEPT_OPTIONS}
    for key in ("parameters", "start"):
        if "sweep" in settings.model_fields and isinstance(written.get(key), Mapping):
            places |= {(key, name): value for name, value in written[key].items()}
    for keys, value in places.items():
        if isinstance(value, list) or (isinstance(value, Mapping) and "from" in value):
            raise InputError("takes one value. To try several, move it under `sweep`.", *keys)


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


def _axis(name: str, written: Any, is_option: bool, given: Any) -> list[Value]:
    with located(name):
        if is_option and not isinstance(given, LangevinSettings):
            raise InputError(f"is not a setting of `{given.kind}`. Remove it.")
        if is_option and name != "dt":
            return axis_values(written, get_args(LangevinSettings.model_fields[name].annotation))
        listed = written if isinstance(written, list) else [written]
        field = type(given).model_fields.get(name)
        if field and any(value in get_args(field.annotation) for value in listed if value):
            raise InputError(_NOT_SWEPT)
        values = axis_values(written)
        if is_option and (smallest := min(map(float, values))) <= 0:
            raise InputError(f"must be greater than 0, not {smallest:g}.")
        return values


def _cell(written: Mapping[str, Any], sweep: dict[str, list[Value]]) -> dict[str, Value]:
    cell = {}
    for name, value in written.items():
        with located(name):
            if name not in sweep:
                raise InputError(f"is not swept. {suggest(name, sweep)}")
            cell[name] = value if isinstance(sweep[name][0], str) else as_number(value)
            if cell[name] not in sweep[name]:
                raise InputError(f"{value!r} is not in the sweep. Choose one of its values.")
    return cell


def _apply(given: Any, mapping: dict[str, Any], sweep: dict[str, list[Value]]) -> Model:
    """Return the model with the study's values in place of its own."""
    with located("start"):
        require_variables(given.start, mapping["variables"])
    derived = [*mapping["definitions"], *mapping.get("season", {}).get("integrals", {})]
    for key, names in {"parameters": given.parameters, "sweep": sweep}.items():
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


def _check_names(draft: Draft) -> None:
    """Refuse names that would collide in data.zarr or in a table."""
    outputs = stage_of(draft.kind, "outputs")
    taken = {
        *outputs.ARRAYS,
        "zarr",
        *(name for t in outputs.TABLES.values() for name in t.columns),
    }
    problem = f"is a name that the results of `{draft.kind}` use."
    for name in draft.sweep:
        if name in taken:
            remedy = f"Rename it in the model and here, say to {name}_."
            if name not in names_in([*draft.model.dynamics, *draft.model.start.values()]):
                remedy = "Sweep a parameter, a start value or a name of your own."
            raise InputError(f"{problem} {remedy}", "sweep", name)
    observables = draft.settings.get("observables", {})
    taken |= {*draft.sweep, *(f"{o}_{end}" for o in observables for end in ("stderr", "variance"))}
    for name in observables:
        if {name, f"{name}_stderr", f"{name}_variance"} & set(outputs.ARRAYS) or name in taken:
            raise InputError(f"{problem} Rename it.", "observables", name)
        if name in draft.model.variables:
            raise InputError(
                "is a variable, which is reported anyway. Rename it.", "observables", name
            )


def _check_use(given: Any, draft: Draft, mapping: Mapping[str, Any]) -> None:
    model = draft.model
    expressions = [*model.dynamics, *draft.used]
    used = set(model.parameters_behind(expressions)) | draft.options
    if "extinction" in draft.settings:
        used |= set(model.variables)
    new = [name for name in given.parameters if name not in mapping["parameters"]]
    for key, names in {"sweep": list(draft.sweep), "parameters": new}.items():
        for name in names:
            if name in used:
                continue
            if name in model.variables or name in mapping["parameters"]:
                raise InputError(f"has no effect on `{draft.kind}` here. Remove it.", key, name)
            if name in type(given).model_fields:
                remedy = "is a setting. Move it up a level, beside `kind`."
                raise InputError(_NOT_SWEPT if key == "sweep" else remedy, key, name)
            known = used | set(SWEPT_OPTIONS if isinstance(given, LangevinSettings) else ())
            raise InputError(f"is a name that nothing uses. {suggest(name, known)}", key, name)
    drawable = [*draft.sweep, *model.variables]
    for key in ("x", "y"):
        if (name := getattr(given.plot, key)) and name not in drawable:
            problem = f"{name!r} is neither swept nor a variable."
            raise InputError(f"{problem} {suggest(name, drawable)}", "plot", key)
    if given.plot.x and given.plot.x == given.plot.y:
        raise InputError("is the same as x. Choose another name.", "plot", "y")
