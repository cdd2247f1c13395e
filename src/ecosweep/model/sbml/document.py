"""Reads an SBML file, and refuses what is unsafe to parse or cannot be simulated."""

import re
from pathlib import Path
from typing import Any
from xml.parsers import expat

import libsbml

from ecosweep.errors import InputError
from ecosweep.limits import check_limit
from ecosweep.reading.text import decode, read_bytes

_DECLARATION = re.compile(r"\A\s*<\?xml\s[^>]*\?>")

# Attributes that must be given, but whose absence can be read in one way only.
_NEEDLESS = {"constant", "reversible", "fast", "required"}
# The specification's rules about SBO terms, metaids, annotations, notes and units.
_DESCRIPTIVE = {
    *range(10307, 10310),
    *range(10311, 10314),
    *range(10400, 10900),
    *range(20400, 20500),
}


def unsupported(feature: str, remedy: str, *keys: str) -> InputError:
    return InputError(f"ecosweep does not support {feature}. {remedy}", *keys)


def read_document(path: Path) -> tuple[Any, list[str]]:
    """Return the document, and a warning if it has faults that leave the mathematics alone."""
    # libSBML takes only UTF-8. The declaration stays on its line, so that line numbers hold.
    body = _DECLARATION.sub("", decode(read_bytes(path)))
    _Screen().read(body)
    document = libsbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{body}')
    logged = map(document.getError, range(document.getNumErrors()))
    faults = [error for error in logged if error.isError() or error.isFatal()]
    for error in faults:
        if not _is_harmless(error):
            raise InputError(f"line {error.getLine()} is not valid SBML: {_described(error)}")
    if document.getLevel() < 2:
        raise unsupported("SBML Level 1", "Export the model as Level 2 or 3.")
    if document.getModel() is None:
        raise InputError("holds no <model>. Is this the right file?")
    _refuse_features(document.getModel())
    if not faults:
        return document, []
    count = f"{len(faults)} faults that leave" if faults[1:] else "a fault that leaves"
    where = f"{'The first' if faults[1:] else 'It'} is on line {faults[0].getLine()}"
    problem = _detail(faults[0]).rstrip(".")
    return document, [f"The SBML file has {count} its mathematics alone. {where}: {problem}."]


def _detail(error: Any) -> str:
    return str(error.getMessage()).strip().splitlines()[-1].strip()[:300]


def _described(error: Any) -> str:
    return f"{error.getShortMessage().rstrip('.')}. {_detail(error)}"


def _is_harmless(error: Any) -> bool:
    """A package that would change the mathematics is a required one, and is refused before this."""
    if error.isFatal():
        return False
    named = set(re.findall(r"attribute '(\w+)'", _detail(error)))
    omitted = "missing" in _detail(error) and bool(named) and named <= _NEEDLESS
    return omitted or error.getPackage() not in ("", "core") or error.getErrorId() in _DESCRIPTIVE


class _Screen:
    """A pass over the XML before libSBML's, which expands entities and recurses without limit."""

    def __init__(self) -> None:
        self.depth = self.elements = 0
        self.formula_start: int | None = None

    def read(self, text: str) -> None:
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartDoctypeDeclHandler = self.doctype
        parser.StartElementHandler, parser.EndElementHandler = self.start, self.end
        try:
            parser.Parse(text, True)
        except expat.ExpatError as error:
            problem = f"line {error.lineno} is not well-formed XML: {expat.ErrorString(error.code)}"
            raise InputError(f"{problem}. Export the model again.") from None

    def doctype(self, *_: object) -> None:
        raise InputError("has a DOCTYPE, which SBML never needs. Remove it, and its entities.")

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition(" ")[2]
        if not self.elements:
            _check_root(name, attributes)
        self.depth, self.elements = self.depth + 1, self.elements + 1
        check_limit("levels of XML", self.depth, "Simplify the formula or annotation.")
        check_limit("XML elements", self.elements, "Reduce the model.")
        if self.formula_start is not None:
            size = self.elements - self.formula_start
            check_limit("XML elements in a formula", size, "Split it with assignment rules.")
        elif name == "math":
            self.formula_start = self.elements

    def end(self, tag: str) -> None:
        self.depth -= 1
        if tag.rpartition(" ")[2] == "math":
            self.formula_start = None


def _check_root(name: str, attributes: dict[str, str]) -> None:
    if name != "sbml":
        raise InputError(f"is not SBML: it opens with <{name[:40]}>. Is this the right file?")
    for key, value in attributes.items():
        if key.endswith(" required") and value.strip() in ("true", "1"):
            namespace = key.removesuffix(" required")
            package = re.sub(r".*/([^/]+)/version\d+$", r"\1", namespace[:200])
            raise unsupported(f"the SBML package {package!r}", "Export the model as core SBML.")


def _refuse_features(model: Any) -> None:
    for event in model.events:
        parts = {"a delay": event.getDelay(), "a priority": event.getPriority()}
        for what, part in parts.items():
            if part is not None and part.isSetMath():
                keys = filter(None, ("events", event.getId()))
                raise unsupported(f"events with {what}", "Remove it.", *keys)
    if model.getNumConstraints():
        raise unsupported("constraints", "Remove them. `extinction` ends a path at a threshold.")
    if any(rule.isAlgebraic() for rule in model.rules):
        raise unsupported("algebraic rules", "Solve each for one name, as an assignment rule.")
    check_limit("reactions", model.getNumReactions(), "Reduce the model.")
    for reaction in model.reactions:
        if reaction.isSetFast() and reaction.getFast():
            remedy = 'Give it its real rate, and fast="false".'
            raise unsupported("fast reactions", remedy, "reactions", reaction.getId())
