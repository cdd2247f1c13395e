"""A reversible reaction states a net rate, but its two directions are separate random events."""

from typing import Any

import sympy

from ecosweep.errors import InputError
from ecosweep.model.building import build_model
from ecosweep.model.functions import Expr
from ecosweep.model.model import Reaction
from ecosweep.model.printing import to_text
from ecosweep.model.schema import check_layout


def split_reversible(mapping: dict[str, Any], names: list[str]) -> dict[str, Any]:
    model, reactions = build_model(check_layout(mapping)), dict(mapping["reactions"])
    for name in names:
        reaction = model.reactions[name]
        readings = _readings(reaction)
        if len(readings) > 1:
            problem = "is reversible, but its rate is not one difference, forward − backward."
            raise InputError(f"{problem} Write it as two reactions.", "reactions", name)
        for forward, backward in readings:
            undone = {variable: to_text(-step) for variable, step in reaction.change.items()}
            reactions[name] = reactions[name] | {"rate": to_text(forward)}
            reactions[f"{name} reversed"] = {"rate": to_text(backward), "change": undone}
    return mapping | {"reactions": reactions}


def _is_negative(term: Expr) -> bool:
    return bool(term.as_coeff_Mul()[0] < 0)


def _readings(reaction: Reaction) -> list[tuple[Expr, Expr]]:
    """Return the forward and backward rate for each factor of the rate that is a difference."""
    consumed = [sympy.Symbol(name) for name, step in reaction.change.items() if _is_negative(step)]
    factors, found = sympy.Mul.make_args(reaction.rate), []
    for index, factor in enumerate(factors):
        others = sympy.Mul(*factors[:index], *factors[index + 1 :])
        terms = [others * term for term in factor.args] if factor.is_Add else []
        forward = sympy.Add(*(term for term in terms if not _is_negative(term)))
        backward = sympy.Add(*(-term for term in terms if _is_negative(term)))
        # The way back needs no reactant. So the minus in X·(X − 1) counts pairs, and is not one.
        if forward != 0 and backward != 0 and all(backward.subs(x, 0) != 0 for x in consumed):
            found.append((forward, backward))
    return found
