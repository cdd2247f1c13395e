"""The variants of a study: its model with one form of each swept definition put in."""

import math
import re
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

from ecosweep.errors import InputError
from ecosweep.limits import check_limit
from ecosweep.model.fields import Expression, Section, Text, validated

Forms = dict[str, dict[str, str]]  # for each swept definition, its expressions by their labels

_EXAMPLE = "{linear: a*N, holling: a*N/(1 + b*N)}"
# What a reader of the tables would take for something other than a word.
_NO_WORD = re.compile(r"[\W\d].*|(?i:true|false|inf|infinity|nan)", re.DOTALL)


class _Written(Section):
    forms: dict[Text, Expression]


def forms_of(written: Any) -> dict[str, str]:
    """In a plain list, each expression is its own label."""
    if isinstance(written, list | tuple) and all(isinstance(each, str) for each in written):
        written = dict(zip(written, written, strict=True))
    if not isinstance(written, Mapping) or not written or {"from", "to"} <= written.keys():
        raise InputError(
            f"is a definition. Give its variants with labels, as in {_EXAMPLE}. To sweep a "
            "number, sweep a parameter that it uses."
        )
    try:
        forms = validated(_Written, {"forms": written}).forms
    except InputError as error:
        raise InputError(error.problem, *error.keys[1:]) from None
    for label in forms:
        if not label or _NO_WORD.fullmatch(label):
            remedy = f"Give each variant a word that starts with a letter, as in {_EXAMPLE}."
            raise InputError(f"cannot be a label. {remedy}", label)
    return forms


def each_variant(forms: Forms) -> Iterator[tuple[dict[str, str], dict[str, str]]]:
    """Yield the labels and the definitions of each. Without any forms there is one, with none."""
    check_limit("variants", math.prod(map(len, forms.values())), "Compare fewer.", "sweep")
    for chosen in product(*forms.values()):
        labels = dict(zip(forms, chosen, strict=True))
        yield labels, {name: forms[name][label] for name, label in labels.items()}
