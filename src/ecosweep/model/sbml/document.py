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


def unsupported(feature: str, remedy: str, *keys: str) -> InputError:
    return InputError(f"ecosweep does not support {feature}. {remedy}", *keys)


def read_document(path: Path) -> Any:
    # libSBML takes only UTF-8. The declaration stays on its line, so that line numbers hold.
    body = _DECLARATION.sub("", decode(read_bytes(path)))
    _Screen().read(body)
    document = libsbml.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{body}')
    for error in map(document.getError, range(document.getNumErrors())):
        if error.isError() or error.isFatal():
            detail = error.getMessage().strip().splitlines()[-1].strip()[:300]
            problem = f"{error.getShortMessage().rstrip('.')}. {detail}"
            raise InputError(f"line {error.getLine()} is not valid SBML: {problem}")
    if document.getLevel() < 2:
        raise unsupported("SBML Level 1", "Export the model as Level 2 or 3.")
    if document.getModel() is None:
        raise InputError("holds no <model>. Is this the right file?")
    _refuse_features(document.getModel())
    return document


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
        remedy = "Remove them, or write regular resets as the `season` of a YAML model."
        raise unsupported("events", remedy, "events", event.getId())
    if model.getNumConstraints():
        raise unsupported("constraints", "Remove them. `extinction` ends a path at a threshold.")
    if any(rule.isAlgebraic() for rule in model.rules):
        raise unsupported("algebraic rules", "Solve each for one name, as an assignment rule.")
    check_limit("reactions", model.getNumReactions(), "Reduce the model.")
    for reaction in model.reactions:
        if reaction.isSetFast() and reaction.getFast():
            remedy = 'Give it its real rate, and fast="false".'
            raise unsupported("fast reactions", remedy, "reactions", reaction.getId())
