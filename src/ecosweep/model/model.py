"""A model as sympy expressions, built from its mapping and printed back to one."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce
from graphlib import CycleError, TopologicalSorter
from operator import or_
from typing import Any

import numpy as np
import sympy

from ecosweep.arrays import Array, Arrays
from ecosweep.errors import InputError, located, suggest
from ecosweep.limits import check_limit
from ecosweep.model.events import Clock, Event
from ecosweep.model.expressions import names_used, parse
from ecosweep.model.features import Feature
from ecosweep.model.functions import JUMPING, TIME, Expr, floor, mod, truth
from ecosweep.model.printing import to_text
from ecosweep.model.program import evaluate


@dataclass(frozen=True)
class Reaction:
    rate: Expr
    change: dict[str, Expr]


@dataclass(frozen=True)
class Season:
    length: Expr
    integrals: dict[str, Expr]
    reset: dict[str, Expr]


@dataclass(frozen=True, eq=False)
class Model:
    """Variables and reactions are sorted by name, so the order in a file changes no number.

    A swept name is a parameter or start value that stands for itself.
    """

    start: dict[str, Expr]
    parameters: dict[str, Expr]  # each after those that it uses
    definitions: dict[str, Expr]
    equations: dict[str, Expr]
    reactions: dict[str, Reaction]
    season: Season | None
    signed: frozenset[str] = frozenset()  # the variables that may go below zero
    events: dict[str, Event] = field(default_factory=dict)  # in the order that they fire

    @cached_property
    def variables(self) -> list[str]:
        return list(self.start)

    @cached_property
    def symbols(self) -> list[Expr]:
        return [sympy.Symbol(name) for name in self.start]

    @cached_property
    def populations(self) -> Array:
        """Marks the variables that cannot be negative."""
        return np.array([name not in self.signed for name in self.start], bool)

    @property
    def nonnegative(self) -> bool:
        return not self.signed

    def admits(self, states: Array) -> Array:
        """Say where no population is negative. The first axis is the variable."""
        return np.asarray((states[self.populations] >= 0).all(axis=0))

    @cached_property
    def dynamics(self) -> list[Expr]:
        """Every expression that has a part in how the state changes."""
        parts = list(self.equations.values())
        for reaction in self.reactions.values():
            parts += [reaction.rate, *reaction.change.values()]
        if season := self.season:
            parts += [season.length, *season.integrals.values(), *season.reset.values()]
        return parts + [part for event in self.events.values() for part in event.parts]

    @cached_property
    def jumps(self) -> list[Event]:
        """The events, after the end of a season as one more."""
        if not (season := self.season):
            return list(self.events.values())
        reset = season.reset | dict.fromkeys(season.integrals, sympy.S.Zero)
        first = min((event.order for event in self.events.values()), default=0) - 1
        return [Event(reset, first, [Clock(season.length, season.length)]), *self.events.values()]

    @property
    def forced(self) -> bool:
        return any(part.has(TIME) for part in self.dynamics)

    @property
    def driven(self) -> bool:
        """Whether anything goes by the clock."""
        return self.forced or any(event.clocks for event in self.jumps)

    @property
    def stationary(self) -> bool:
        """Whether it is autonomous and has no jumps, so that its rates tell all."""
        return not (self.forced or self.jumps)

    @property
    def periodic_clocks(self) -> list[Clock]:
        clocks = (clock for event in self.jumps for clock in event.clocks)
        return [clock for clock in clocks if clock.interval is not None]

    @property
    def pulsed(self) -> bool:
        """Whether it has a season or a periodic event."""
        return bool(self.periodic_clocks)

    @cached_property
    def thresholds(self) -> set[Expr]:
        """The calls in the rates that jump as the state changes."""
        calls = (call for rate in self.equations.values() for call in rate.atoms(*JUMPING))
        return {call for call in calls if call.has(*self.symbols)}

    @cached_property
    def hybrid(self) -> bool:
        """Whether it has events, or switches that a path may pass."""
        calls = (call for part in self.dynamics for call in part.atoms(*JUMPING))
        return bool(self.events) or any(call.has(TIME, *self.symbols) for call in calls)

    @property
    def flows(self) -> bool:
        """Whether anything moves between resets. If not, the model is a map."""
        integrals = self.season.integrals if self.season else {}
        return any([*self.equations.values(), *integrals.values()])

    @property
    def features(self) -> Feature:
        present = {
            Feature.SEASON: self.season,
            Feature.FORCING: self.forced,
            Feature.EVENTS: self.events,
            Feature.THRESHOLDS: self.thresholds,
            Feature.STAIRS: any(call.func in (floor, mod) for call in self.thresholds),
        }
        return reduce(or_, (feature for feature in present if present[feature]), Feature.NONE)

    def parse_constant(self, text: str | float) -> Expr:
        """Parse an expression of the parameters."""
        usable = {name: sympy.Symbol(name) for name in self.parameters}
        for name, definition in self.definitions.items():
            if names_in([definition]) <= set(self.parameters):
                usable[name] = definition
        return parse(text, usable, ["t", *self.start, *self.definitions])

    def parse(self, text: str | float) -> Expr:
        """Parse an expression of the parameters, the variables and time."""
        return parse(text, {"t": TIME} | _symbols(self.parameters, self.start) | self.definitions)

    def parameters_behind(self, expressions: Iterable[Expr]) -> list[str]:
        """Return the parameters that the expressions use, directly or through others."""
        used = names_in(expressions)
        for name, value in reversed(self.parameters.items()):
            if name in used:
                used |= names_in([value])
        return sorted(used & set(self.parameters))

    def values(self, cells: Mapping[str, Any]) -> Arrays:
        """Return every parameter's value in each cell. Those in ``cells`` are taken as given."""
        shape = np.broadcast_shapes((1,), *{np.shape(column) for column in cells.values()})
        values: Arrays = {}
        for name, expression in self.parameters.items():
            needed = {other: values[other] for other in names_in([expression]) - {name}}
            value = cells[name] if name in cells else evaluate([expression], needed)[0]
            values[name] = np.asarray(value, float)
        # The entry without a name gives results their shape when there are no parameters.
        return {name: np.broadcast_to(value, shape) for name, value in (values | {"": 0}).items()}

    def starts(self, cells: Mapping[str, Any]) -> Array:
        """Return the start in each cell, with shape (variables, cells)."""
        swept = {name: cells[name] for name in self.start if name in cells}
        return evaluate(self.start.values(), self.values(cells) | swept)

    def exact(self, expression: Expr) -> Expr:
        """Put in the value of each parameter that is not swept."""
        for name, value in reversed(self.parameters.items()):
            expression = expression.xreplace({sympy.Symbol(name): value})
        return expression

    def as_mapping(self) -> dict[str, Any]:
        """Return the model in one spelling, whichever way it was written."""
        populations = [name for name in self.start if name not in self.signed]
        mapping: dict[str, Any] = {
            "variables": _texts(self.start),
            "parameters": _texts(self.parameters),
            "nonnegative": self.nonnegative or populations or False,
        }
        if self.reactions:
            mapping["reactions"] = {
                name: {"rate": to_text(reaction.rate), "change": _texts(reaction.change)}
                for name, reaction in self.reactions.items()
            }
        else:
            mapping["equations"] = _texts(self.equations)
        if self.season:
            mapping["season"] = {
                "length": to_text(self.season.length),
                "integrals": _texts(self.season.integrals),
                "reset": _texts(self.season.reset),
            }
        if self.events:
            mapping["events"] = {name: event.as_mapping() for name, event in self.events.items()}
        return mapping


def names_in(expressions: Iterable[Expr]) -> set[str]:
    return {symbol.name for expression in expressions for symbol in expression.free_symbols}


def require_variables(names: Iterable[str], variables: Iterable[str]) -> None:
    known = list(variables)
    for name in names:
        if name not in known:
            raise InputError(f"is not a variable of the model. {suggest(name, known)}", name)


def build_model(mapping: Mapping[str, Any], swept: Iterable[str] = ()) -> Model:
    """Parse a mapping whose layout is already known to be right."""
    variables = dict(sorted(mapping["variables"].items()))
    season = mapping.get("season") or {}
    own = {name: sympy.Symbol(name) for name in swept}
    declared = {**mapping.get("parameters", {}), **dict.fromkeys(own.keys() - variables.keys(), 0)}
    constants, varying = _symbols(declared), ["t", *variables]

    with located("parameters"):
        fixed = {name: text for name, text in declared.items() if name not in own}
        parameters = {name: own[name] for name in sorted(declared) if name in own}
        parameters |= _parse_each(_in_dependency_order(fixed), constants, varying)
    with located("variables"):
        given = {name: 0 if name in own else text for name, text in variables.items()}
        start = _parse_each(given, constants, varying)
        start |= {name: own[name] for name in own if name in given}

    names = {"t": TIME} | constants | _symbols(variables, season.get("integrals", {}))
    definitions = {}
    for name, text in _in_dependency_order(mapping.get("definitions", {}), "definitions").items():
        with located("definitions", name):
            names[name] = definitions[name] = parse(text, names)

    reactions = {}
    for name, reaction in sorted(mapping.get("reactions", {}).items()):
        with located("reactions", name, "rate"):
            rate = parse(reaction["rate"], names)
        with located("reactions", name, "change"):
            reactions[name] = Reaction(rate, _parse_by_variable(reaction["change"], start, names))
    with located("equations"):
        stated = _parse_by_variable(mapping.get("equations", {}), start, names)
        if stated and (missing := [name for name in start if name not in stated]):
            raise InputError(f"{missing[0]!r} has none. Add one, even if it is '{missing[0]}: 0'.")
    equations = stated or {
        name: sympy.Add(*(each.rate * each.change.get(name, 0) for each in reactions.values()))
        for name in start
    }
    with located("season"):
        built = _build_season(season, start, parameters, names) if season else None
    listed = mapping.get("nonnegative", True)
    populations = list(start) * listed if isinstance(listed, bool) else listed
    with located("nonnegative"):
        require_variables(populations, start)
    signed = frozenset(start) - set(populations)
    events = {}
    check_limit("events", len(mapping.get("events", {})), "List several times in one.", "events")
    for place, (name, event) in enumerate(mapping.get("events", {}).items(), 1):
        with located("events", name):
            events[name] = _build_event({"order": place, **event}, start, parameters, names)
    events = dict(sorted(events.items(), key=lambda named: (named[1].order, named[0])))
    return Model(start, parameters, definitions, equations, reactions, built, signed, events)


def _fixed_time(text: Any, parameters: Iterable[str], names: Mapping[str, Expr]) -> Expr:
    time = parse(text, names)
    if not names_in([time]) <= set(parameters):
        raise InputError("cannot change along a path. Use a number or parameters.")
    return time


def _build_event(
    event: Mapping[str, Any],
    variables: Iterable[str],
    parameters: Collection[str],
    names: Mapping[str, Expr],
) -> Event:
    def time(text: Any, *keys: str | int) -> Expr:
        with located(*keys):
            return _fixed_time(text, parameters, names)

    with located("set"):
        for name in event["set"].keys() & set(parameters):
            remedy = "Move it to the model's `variables`. With `equations`, give it the rate 0."
            raise InputError(f"is a parameter, and only a variable can change. {remedy}", name)
        assignments, order = _parse_by_variable(event["set"], variables, names), event["order"]
    if "every" in event:
        interval = time(event["every"], "every")
        return Event(
            assignments, order, [Clock(time(event.get("from", event["every"]), "from"), interval)]
        )
    if "at" in event:
        return Event(
            assignments, order, [Clock(time(t, "at", i)) for i, t in enumerate(event["at"])]
        )
    with located("when"):
        condition = truth(parse(event["when"], names))
    return Event(assignments, order, condition=condition, at_start=event.get("at_start", False))


def _build_season(
    season: Mapping[str, Any],
    variables: Iterable[str],
    parameters: Iterable[str],
    names: Mapping[str, Expr],
) -> Season:
    with located("length"):
        length = _fixed_time(season["length"], parameters, names)
    with located("integrals"):
        integrals = _parse_each(dict(sorted(season.get("integrals", {}).items())), names)
    with located("reset"):
        return Season(length, integrals, _parse_by_variable(season["reset"], variables, names))


def _symbols(*groups: Iterable[str]) -> dict[str, Expr]:
    return {name: sympy.Symbol(name) for group in groups for name in group}


def _texts(expressions: Mapping[str, Expr]) -> dict[str, str]:
    return {name: to_text(value) for name, value in sorted(expressions.items())}


def _parse_each(
    texts: Mapping[str, Any], names: Mapping[str, Expr], varying: Collection[str] = ()
) -> dict[str, Expr]:
    parsed = {}
    for name, text in texts.items():
        with located(name):
            parsed[name] = parse(text, names, varying)
    return parsed


def _parse_by_variable(
    texts: Mapping[str, Any], variables: Iterable[str], names: Mapping[str, Expr]
) -> dict[str, Expr]:
    require_variables(texts, variables)
    return _parse_each(dict(sorted(texts.items())), names)


def _in_dependency_order(texts: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    uses = {name: sorted(texts.keys() & names_used(str(texts[name]))) for name in sorted(texts)}
    try:
        return {name: texts[name] for name in TopologicalSorter(uses).static_order()}
    except CycleError as error:
        circle = error.args[1]
        problem = f"depends on itself ({' → '.join(circle)}). Give one of these a value."
        raise InputError(problem, *keys, circle[0]) from None
