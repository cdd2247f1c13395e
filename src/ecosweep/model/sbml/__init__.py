"""SBML Levels 2 and 3, read into the mapping that a YAML model gives."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ecosweep.errors import InputError

SUFFIXES = (".xml", ".sbml")


def read_sbml(path: Path, *, amounts: bool) -> tuple[dict[str, Any], list[str]]:
    """Return the mapping, and any warnings.

    With ``amounts``, species are counted and reactions are single events. Otherwise a species is
    what its symbol means in the file, which may be a concentration.
    """
    if find_spec("libsbml") is None:
        raise InputError("reading SBML needs python-libsbml. Run: pip install python-libsbml")
    from ecosweep.model.sbml.document import read_document
    from ecosweep.model.sbml.reversible import split_reversible
    from ecosweep.model.sbml.translation import Translation

    # The document owns the model's memory, so it must outlive the translation.
    document, warnings = read_document(path)
    try:
        translation = Translation(document.getModel(), amounts)
        mapping, warnings = translation.mapping(), warnings + translation.warnings
    except RecursionError:
        raise InputError("its formulas nest too deeply. Simplify them.") from None
    reversible = [each.getId() for each in document.getModel().reactions if each.getReversible()]
    return split_reversible(mapping, reversible) if amounts else mapping, warnings
