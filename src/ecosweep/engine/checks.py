"""The checks that every kind of study gets: of misplaced keys, features, and names."""

from collections.abc import Collection, Mapping
from itertools import combinations
from typing import Any

from ecosweep.engine.kind import AnyKind
from ecosweep.engine.planning import Draft
from ecosweep.engine.region import Region
from ecosweep.engine.settings import StudySettings, SweepSettings
from ecosweep.engine.spec import PathSpec, SeriesSpec, Spec
from ecosweep.engine.study import Study, Sweep, Variant
from ecosweep.errors import InputError, suggest
from ecosweep.limits import check_limit
from ecosweep.model.features import PHRASES
from ecosweep.model.model import Model, names_in
from ecosweep.model.schema import ModelSection

NOT_SWEPT = "is a setting that cannot be swept. Write a study for each value."
_INSTEAD = {
    "definitions": " To try other forms of one that the model has, name them under `sweep`, as in "
    "{response: {linear: a*N}}. A constant can go under `parameters`.",
    "variables": " Other start values go under `start`.",
}


def refuse_misplaced(written: Mapping[str, Any], settings: type[StudySettings]) -> None:
    """Point to `sweep` where several values stand in the place of one, and to the model for what
    belongs there."""
    for key in sorted(
        written.keys() & ModelSection.model_fields.keys() - settings.model_fields.keys()
    ):
        advice = _INSTEAD.get(key, "")
        raise InputError(f"belongs to the model, not to a study. Move it there.{advice}", key)
    places: dict[tuple[str, ...], Any] = {(name,): written.get(name) for name in settings.sweepable}
    for key in ("parameters", "start"):
        if issubclass(settings, SweepSettings) and isinstance(written.get(key), Mapping):
            places |= {(key, name): value for name, value in written[key].items()}
    for keys, value in places.items():
        if isinstance(value, list) or (isinstance(value, Mapping) and "from" in value):
            raise InputError("takes one value. To try several, move it under `sweep`.", *keys)


def check_features(kind: AnyKind, model: Model, kinds: Mapping[str, AnyKind]) -> None:
    for feature in model.features & ~kind.accepts:
        able = [f"`{name}`" for name, other in kinds.items() if model.features in other.accepts]
        choices = " or ".join(filter(None, (", ".join(able[:-1]), *able[-1:])))
        problem = f"{PHRASES[feature]}, which `{kind.name}` cannot take."
        raise InputError(f"{problem} Use {choices}.", "model")


def check_names(kind: AnyKind, draft: Draft, sweep: Sweep, observables: Collection[str]) -> None:
    """Refuse names that would collide in data.zarr or in a table."""
    outputs = kind.outputs
    columns = (n for table in outputs.tables.values() if not table.gives_way for n in table.columns)
    arrays = set(outputs.arrays) - outputs.give_way
    taken = {*arrays, "zarr", *columns} - outputs.give_way
    problem = f"is a name that the results of `{kind.name}` use."
    for name in (*sweep, *draft.design):
        # A design's columns join the tables last, when none of ours can give way any more.
        if name in taken or (name in draft.design and name in outputs.names):
            remedy = f"Rename it in the model and here, say to {name}_."
            own = names_in([*draft.model.dynamics, *draft.model.start.values()])
            if name not in {*own, *draft.model.definitions}:
                remedy = "Sweep a parameter, a start value or a name of your own."
            raise InputError(f"{problem} {remedy}", "sweep" if name in sweep else "design", name)
    taken |= {
        *sweep,
        *draft.design,
        *(f"{o}_{end}" for o in observables for end in ("stderr", "variance")),
    }
    for name in observables:
        if {name, f"{name}_stderr", f"{name}_variance"} & arrays or name in taken:
            raise InputError(f"{problem} Rename it.", "observables", name)
        if name in draft.model.variables:
            raise InputError(
                "is a variable, which is reported anyway. Rename it.", "observables", name
            )


def check_use(
    given: StudySettings, drafts: list[Draft], study: Study[Spec], mapping: Mapping[str, Any]
) -> None:
    used: set[str] = set()
    for draft in drafts:
        model = draft.model
        used |= {*model.parameters_behind([*model.dynamics, *draft.used]), *draft.options}
        used |= names_in(draft.used) & set(model.variables)
    for name in study.definitions_swept:
        if len(study.sweep[name]) > 1 and not _matters(name, study.variants):
            raise InputError(f"has no effect on `{study.kind}` here. Remove it.", "sweep", name)
    if isinstance(study.spec, PathSpec):
        used |= set(model.variables)
    new = [name for name in given.parameters if name not in mapping["parameters"]]
    for key, names in {
        "sweep": [*draft.sweep],
        "design": [*draft.design],
        "parameters": new,
    }.items():
        for name in names:
            if name in used:
                continue
            if name in model.variables or name in mapping["parameters"]:
                raise InputError(f"has no effect on `{study.kind}` here. Remove it.", key, name)
            if name in type(given).model_fields:
                remedy = "is a setting. Move it up a level, beside `kind`."
                raise InputError(remedy if key == "parameters" else NOT_SWEPT, key, name)
            known = used | set(given.sweepable)
            raise InputError(f"is a name that nothing uses. {suggest(name, known)}", key, name)


def check_series_csv(study: Study[Spec]) -> None:
    if isinstance(study.spec, SeriesSpec) and study.spec.series_csv:
        names = len(study.order) + len(study.observables)
        rows = Region.whole(study).cells * study.spec.samples * names
        remedy = "Use fewer cells or samples, or read data.zarr."
        check_limit("rows of a time series as CSV", rows, remedy, "series_csv")


def _matters(name: str, variants: list[Variant[Spec]]) -> bool:
    def others(variant: Variant[Spec]) -> dict[str, str]:
        return variant.labels | {name: ""}

    return any(
        others(one) == others(other)
        and (one.model_text, one.spec) != (other.model_text, other.spec)
        for one, other in combinations(variants, 2)
    )
