"""Sorts the quantities of an SBML model into variables, parameters and definitions.

Each keeps its id. The mapping's name for a species stands for what is reported, which is its amount
if ``amounts`` is set, whereas its symbol in a formula may be a concentration.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import libsbml

from ecosweep.errors import InputError, located, suggest
from ecosweep.model.expressions import names_used
from ecosweep.model.sbml.document import unsupported
from ecosweep.model.sbml.formulas import (
    TIME_ID,
    Formulas,
    Lookup,
    Term,
    literal,
    negated,
    over,
    plus,
    times,
)


def _by_id(pairs: Iterable[tuple[str, Any]], what: str) -> dict[str, Any]:
    found = {}
    for key, element in pairs:
        if key in found:
            raise InputError(f"{key!r} has more than one {what}. Keep one.")
        found[key] = element
    return found


def _references(reaction: Any) -> list[tuple[Any, bool]]:
    """Return each species reference, and whether it is a product."""
    return [(r, False) for r in reaction.reactants] + [(r, True) for r in reaction.products]


def _assignments(event: Any) -> list[Any]:
    return [each for each in event.event_assignments if each.isSetMath()]


class Translation:
    def __init__(self, model: Any, amounts: bool) -> None:
        self.model, self.amounts = model, amounts
        named = [ref for each in model.reactions for ref, _ in _references(each) if ref.isSetId()]
        elements = [*model.compartments, *model.species, *model.parameters, *model.reactions]
        elements += named if model.getLevel() > 2 else []
        self.elements = _by_id(((each.getId(), each) for each in elements), "declaration")
        self.species = {each.getId(): each for each in model.species}
        self.reactions = {each.getId(): each for each in model.reactions}
        self.rules = _by_id(((each.getVariable(), each) for each in model.rules), "rule")
        self.assignments = _by_id(
            ((each.getSymbol(), each) for each in model.initial_assignments), "initial assignment"
        )
        # One without a trigger never fires, and an assignment without a formula does nothing.
        self.events = [e for e in model.events if e.isSetTrigger() and e.getTrigger().isSetMath()]
        self.jumping = [each.getVariable() for e in self.events for each in _assignments(e)]
        self.warnings: list[str] = []
        self.formulas = Formulas({each.getId(): each for each in model.function_definitions})
        self.taken = set(self.elements)
        self.local_names: dict[tuple[str, str], str] = {}
        self.parameters: dict[str, str] = {}
        self.varying: dict[str, bool] = {TIME_ID: True}
        # A declared `t` would hide the time.
        timed = "t" in self.elements and "symbols/time" in model.toSBML()
        self.renamed = {"t": self.unused("t_")} if timed else {}

    def mapping(self) -> dict[str, Any]:
        for key in [*self.rules, *self.assignments, *self.jumping]:
            if key not in self.elements or key in self.reactions:
                raise InputError(f"a rule, event or initial assignment sets {key!r}. Declare it.")
        variables, definitions = {}, {}
        reactions = {key: self.reaction(key) for key in self.reactions}
        for key, element in self.elements.items():
            if key in self.reactions:
                continue
            name = self.name(key)
            with located(key):
                if not self.varies(key):
                    if key in self.species or self.has_value(key):
                        self.parameters[name] = self.start(key).text
                elif isinstance(element, libsbml.Compartment):
                    raise unsupported("compartments whose size varies", "Give it a fixed size.")
                elif self.is_assigned(key):
                    definitions[name] = self.reported(key, self.rule(key, self.now)).text
                else:
                    variables[name] = self.start(key).text
                    if key in self.rules:
                        reactions[f"rule for {name}"] = self.rate_rule(key)
        events = self.all_events()
        if (definitions or events) and not variables:  # all that happens goes by the clock
            variables[clock := self.unused("elapsed")] = "0"
            reactions[f"rule for {clock}"] = {"rate": "1", "change": {clock: "1"}}
        if not variables or not (reactions or events):
            raise InputError("has nothing that changes. Add a reaction, a rule or an event.")
        species = {self.name(key): each.getName() for key, each in self.species.items()}
        others = variables.keys() - species.keys()
        flowing = any(f"rule for {name}" in reactions for name in others)
        populations = [name for name in variables if name in species]
        reported = species or definitions
        return {
            "description": self.model.getName(),
            "variables": variables,
            "parameters": self.parameters,
            "definitions": definitions,
            "reactions": reactions,
            "events": events,
            "nonnegative": not others or (not flowing and populations) or False,
            "observables": {name: name for name in reported if name not in variables},
            "labels": {name: label for name, label in species.items() if label not in ("", name)},
        }

    def name(self, key: str) -> str:
        return self.renamed.get(key, key)

    def unused(self, name: str) -> str:
        while name in self.taken:
            name += "_"
        self.taken.add(name)
        return name

    def element(self, key: str) -> Any:
        if key not in self.elements:
            raise InputError(f"{key!r} is not declared. {suggest(key, self.elements)}")
        return self.elements[key]

    def is_assigned(self, key: str) -> bool:
        return key in self.rules and self.rules[key].isAssignment()

    def is_reacting(self, key: str) -> bool:
        species = self.species.get(key)
        return species is not None and not (species.getBoundaryCondition() or species.getConstant())

    def varies(self, key: str) -> bool:
        if key not in self.varying:
            if self.is_assigned(key):
                used: list[str] = []

                def note(symbol: str) -> Term:
                    used.append(symbol)
                    return Term("x")

                with self.formulas.expanding(f"the rule for {key}"):
                    self.rule(key, note)
                    self.varying[key] = any(map(self.varies, used))
            else:
                moves = key in self.rules or key in self.reactions or key in self.jumping
                self.varying[key] = moves or self.is_reacting(key)
        return self.varying[key]

    def rule(self, key: str, lookup: Lookup) -> Term:
        return self.formulas.term(self.rules[key].getMath(), lookup)

    # Amounts and concentrations

    def is_concentration(self, key: str) -> bool:
        """Whether the symbol stands for one in the file's formulas."""
        if key not in self.species or self.species[key].getHasOnlySubstanceUnits():
            return False
        compartment = self.element(self.species[key].getCompartment())
        return compartment.getSpatialDimensionsAsDouble() != 0

    def size(self, key: str) -> Term:
        return self.now(self.species[key].getCompartment())

    def reported(self, key: str, symbol: Term) -> Term:
        converted = self.amounts and self.is_concentration(key)
        return times(symbol, self.size(key)) if converted else symbol

    def as_symbol(self, key: str, reported: Term) -> Term:
        converted = self.amounts and self.is_concentration(key)
        return over(reported, self.size(key)) if converted else reported

    # What a symbol in a formula stands for

    def now(self, key: str) -> Term:
        if key == TIME_ID:
            return Term("t")
        if key in self.reactions:
            return self.rate(key, self.now)
        if not self.has_value(key):
            raise InputError(f"{key!r} has no value. Give it one in the file.")
        return self.as_symbol(key, Term(self.name(key)))

    def initially(self, key: str) -> Term:
        if key == TIME_ID:
            return Term("0")
        if key in self.reactions:
            return self.rate(key, self.initially)
        return self.as_symbol(key, self.start(key)) if self.varies(key) else self.now(key)

    def stated(self, key: str) -> float | None:
        element = self.element(key)
        for attribute in (
            "InitialAmount",
            "InitialConcentration",
            "Size",
            "Value",
            "Stoichiometry",
        ):
            if getattr(element, f"isSet{attribute}", bool)():
                return getattr(element, f"get{attribute}")()
        return None

    def has_value(self, key: str) -> bool:
        return self.stated(key) is not None or key in self.assignments or self.is_assigned(key)

    def start(self, key: str) -> Term:
        """Return what is reported at time 0, as an expression of the parameters."""
        if formula := self.rules[key] if self.is_assigned(key) else self.assignments.get(key):
            with self.formulas.expanding(key):
                return self.reported(key, self.formulas.term(formula.getMath(), self.initially))
        if (stated := self.stated(key)) is None:
            raise InputError(f"{key!r} has no value. Give it one in the file.")
        value = literal(stated)
        if key not in self.species:
            return value
        as_amount = self.amounts or not self.is_concentration(key)
        if self.species[key].isSetInitialAmount():
            return value if as_amount else over(value, self.size(key))
        return times(value, self.size(key)) if as_amount else value

    # Reactions

    def rate(self, key: str, lookup: Lookup) -> Term:
        law = self.reactions[key].getKineticLaw()
        if law is None:
            raise InputError(f"{key!r} has no kinetic law. Add one.")
        own = {p.getId(): p for p in map(law.getParameter, range(law.getNumParameters()))}

        def local_first(symbol: str) -> Term:
            if symbol not in own:
                return lookup(symbol)
            if not own[symbol].isSetValue():
                raise InputError(f"the local parameter {symbol!r} has no value. Give it one.")
            if (key, symbol) not in self.local_names:
                name = self.local_names[key, symbol] = self.unused(f"{key}_{symbol}"[-90:])
                self.parameters[name] = literal(own[symbol].getValue()).text
            return Term(self.local_names[key, symbol])

        with self.formulas.expanding(key):
            return self.formulas.term(law.getMath(), local_first)

    def reaction(self, key: str) -> dict[str, Any]:
        with located("reactions", key):
            parts = defaultdict(list)
            for reference, is_product in _references(self.reactions[key]):
                species = reference.getSpecies()
                if species not in self.species:
                    raise InputError(f"{species!r} is no species. {suggest(species, self.species)}")
                if self.is_reacting(species):
                    number = self.stoichiometry(reference)
                    parts[species].append(number if is_product else negated(number))
            change = {self.name(s): self.change(s, plus(*parts[s])).text for s in parts}
            return {"rate": self.rate(key, self.now).text, "change": change}

    def stoichiometry(self, reference: Any) -> Term:
        if reference.isSetStoichiometryMath():
            return self.formulas.term(reference.getStoichiometryMath().getMath(), self.now)
        if self.model.getLevel() > 2 and reference.isSetId():
            return self.now(reference.getId())
        if self.model.getLevel() > 2 and not reference.isSetStoichiometry():
            raise InputError(f"{reference.getSpecies()!r} has no stoichiometry. Give it one.")
        return literal(reference.getStoichiometry())

    def change(self, key: str, number: Term) -> Term:
        if key in self.rules:
            remedy = 'Remove one, or give it boundaryCondition="true".'
            raise InputError(f"both this reaction and a rule set {key!r}. {remedy}")
        if factor := self.species[key].getConversionFactor() or self.model.getConversionFactor():
            number = times(number, self.now(factor))
        diluted = self.is_concentration(key) and not self.amounts
        return over(number, self.size(key)) if diluted else number

    def rate_rule(self, key: str) -> dict[str, Any]:
        if self.amounts:
            feature = "rate rules in `gillespie` or with demographic noise"
            raise unsupported(feature, "Write the rule as reactions.")
        return {"rate": self.rule(key, self.now).text, "change": {self.name(key): "1"}}

    # Events

    def all_events(self) -> dict[str, Any]:
        events: dict[str, Any] = {}
        for place, event in enumerate(self.events, 1):
            name, trigger = event.getId() or f"event {place}", event.getTrigger()
            with located("events", name):
                new = _by_id(((a.getVariable(), a) for a in _assignments(event)), "assignment")
                for key in filter(self.is_assigned, new):
                    raise InputError(f"both this event and a rule set {key!r}. Remove one.")
                values = {key: self.formulas.term(new[key].getMath(), self.now) for key in new}
                events[name] = {
                    "when": self.formulas.term(trigger.getMath(), self.now).text,
                    "at_start": not trigger.getInitialValue(),
                    # Those that use the values at their trigger all start from one state.
                    "order": 0 if event.getUseValuesFromTriggerTime() else place,
                    "set": {self.name(key): self.reported(key, values[key]).text for key in new},
                }
        for event, (name, own) in zip(self.events, events.items(), strict=True):
            others = {x for other in events.values() if other is not own for x in other["set"]}
            if not event.getTrigger().getPersistent() and others & names_used(own["when"]):
                self.warnings.append(
                    f"The event {name} is not persistent, but here it fires even if another at the "
                    "very same time has undone its trigger."
                )
        return events
