"""The layout of a model file."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import Field, TypeAdapter, ValidationError, WithJsonSchema, model_validator

from ecosweep.errors import InputError, suggest
from ecosweep.limits import check_limit
from ecosweep.model.expressions import normal_name
from ecosweep.model.fields import (
    Expression,
    Expressions,
    Name,
    Section,
    Text,
    Whole,
    validated,
    worded,
)

_FLAG_OR_NAMES = {"anyOf": [{"type": "boolean"}, {"type": "array", "items": {"type": "string"}}]}
_TIMES = {"type": ["array", "number", "string"]}


def _populations(given: Any) -> bool | list[str]:
    if isinstance(given, list | tuple):
        return [normal_name(str(name)) for name in given]
    try:
        return TypeAdapter(bool).validate_python(given)
    except ValidationError:
        raise InputError("must be true, false, or a list of variables, as in [N, P].") from None


class ReactionSection(Section):
    rate: Expression
    """The whole propensity, in events per unit time."""
    change: Expressions
    """What one event adds to each variable."""


class SeasonSection(Section):
    length: Expression
    """How long the equations run between resets."""
    integrals: Expressions = Field(default_factory=dict)
    """Named integrals over the season, for the resets to use. They restart from zero."""
    reset: Expressions
    """New values of variables, all taken at once from the values at the season's end."""


def _listed(given: Any) -> Any:
    if isinstance(given, Mapping):
        raise InputError("must be a time or a list of times. For regular ones, use `every`.")
    return list(given) if isinstance(given, list | tuple | range) else [given]


class EventSection(Section):
    assignments: Expressions = Field(alias="set")
    """New values of variables, all taken at once from the values just before the event."""
    at: (
        Annotated[list[Expression], Field(min_length=1), worded(_listed), WithJsonSchema(_TIMES)]
        | None
    ) = None
    """The times at which it happens."""
    every: Expression | None = None
    """In place of `at`: the interval at which it repeats."""
    first: Expression | None = Field(None, alias="from")
    """With `every`: the first time. By default one interval."""
    when: Expression | None = None
    """In place of `at`: a condition. The event happens each time that it turns true."""
    at_start: bool | None = None
    """With `when`: true makes it happen at time 0 too, if the condition holds there."""
    order: Whole | None = None
    """Of events at one time, the lowest goes first. By default its place in the list, from 1."""

    @model_validator(mode="after")
    def _has_one_trigger(self) -> Self:
        triggers = {"at": self.at, "every": self.every, "when": self.when}
        given = [key for key, trigger in triggers.items() if trigger is not None]
        if not given:
            raise ValueError(InputError("does not say when. Add `at`, `every` or `when`."))
        if len(given) > 1:
            remedy = "Keep one. A condition can go into `set`, as in 'N: if(N > 10, N/2, N)'."
            raise ValueError(InputError(f"has both `{given[0]}` and `{given[1]}`. {remedy}"))
        for key, value, needs in (
            ("from", self.first, "every"),
            ("at_start", self.at_start, "when"),
        ):
            if value is not None and given != [needs]:
                raise ValueError(InputError(f"goes only with `{needs}`. Remove it.", key))
        return self


class ModelSection(Section):
    description: Text = ""
    """One line for the report."""
    variables: Expressions = Field(min_length=1)
    """Each variable with its default start value."""
    parameters: Expressions = Field(default_factory=dict)
    """Each parameter with its default value, which may use other parameters."""
    definitions: Expressions = Field(default_factory=dict)
    """Named expressions for the others to use."""
    equations: Expressions = Field(default_factory=dict)
    """d/dt of every variable."""
    reactions: dict[Text, ReactionSection] = Field(default_factory=dict)
    """In place of `equations`. They give the rate equations and the demographic noise."""
    season: SeasonSection | None = None
    """Makes the model continuous-discrete. Without equations or reactions it is a map."""
    events: dict[Text, EventSection] = Field(default_factory=dict)
    """Named jumps of the state: at given times, at regular ones, or on a condition."""
    nonnegative: Annotated[Any, worded(_populations), WithJsonSchema(_FLAG_OR_NAMES)] = True
    """Which variables are populations, so that a path ends when one goes below zero: all (`true`),
    none (`false`), or those in a list."""
    observables: Expressions = Field(default_factory=dict)
    """Expressions that `trajectories`, `orbits`, `noise` and `gillespie` report as well."""
    symbols: dict[Name, Text] = Field(default_factory=dict)
    """How to typeset a name, as in `bx: b_x` or `Y20: Y_2^0`. `k1` and `gamma_p` need no entry."""
    labels: dict[Name, Text] = Field(default_factory=dict)
    """Words that go before a name's symbol on axes, such as `X: prey`."""


def check_layout(given: Any) -> dict[str, Any]:
    """Return a model's mapping with its defaults filled in. Its expressions are not yet parsed."""
    model = validated(ModelSection, given)
    check_limit("variables", len(model.variables), "Reduce the model.", "variables")
    check_limit("reactions", len(model.reactions), "Reduce the model.", "reactions")
    if model.equations and model.reactions:
        raise InputError("has both equations and reactions. Keep one: reactions give equations.")
    if not (model.equations or model.reactions or model.season or model.events):
        raise InputError("is missing. Add it, or `reactions` in its place.", "equations")
    groups = {
        "variables": model.variables,
        "parameters": model.parameters,
        "definitions": model.definitions,
        "season.integrals": model.season.integrals if model.season else {},
    }
    declared: dict[str, str] = {}
    for group, names in groups.items():
        for name in names:
            if name in declared:
                raise InputError(f"is also under {declared[name]}. Rename one.", group, name)
            declared[name] = group
    for group, names in {"symbols": model.symbols, "labels": model.labels}.items():
        for name in names.keys() - declared.keys() - model.observables.keys():
            raise InputError(f"is not declared. {suggest(name, declared)}", group, name)
    return model.model_dump(exclude_none=True, by_alias=True)
