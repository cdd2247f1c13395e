"""The noise terms of a stochastic equation dx = f dt + Σ g dW, from a study's `noise` setting."""

from collections.abc import Mapping

import sympy

from ecosweep.errors import InputError, located, suggest
from ecosweep.model.calculus import jacobian
from ecosweep.model.functions import Expr, maximum, sqrt
from ecosweep.model.model import Model

DEMOGRAPHIC = "demographic"


def noise_terms(model: Model, noise: str | Mapping[str, str]) -> list[list[Expr]]:
    """Return g for each Wiener process: one expression per variable."""
    if isinstance(noise, str):
        return _demographic(model)
    known = [*model.variables, *model.parameters]
    terms = []
    shifts = {name: sympy.Dummy() for name in noise if name in model.parameters}
    shifted = _with_shifted_parameters(model, shifts)
    for name, text in sorted(noise.items()):
        with located(name):
            if name not in known:
                raise InputError(f"is neither a variable nor a parameter. {suggest(name, known)}")
            amplitude = model.parse(text)
            if name in shifts:
                response = _linear_response(shifted, shifts[name], shifts)
            else:
                response = [sympy.S(int(variable == name)) for variable in model.variables]
            terms.append([amplitude * part for part in response])
    return terms


def _demographic(model: Model) -> list[list[Expr]]:
    if not model.reactions:
        raise InputError("demographic noise comes from reactions. Write the model with them.")
    return [
        [sqrt(maximum(reaction.rate, 0)) * reaction.change.get(name, 0) for name in model.variables]
        for reaction in model.reactions.values()
    ]


def _with_shifted_parameters(model: Model, shifts: Mapping[str, Expr]) -> list[Expr]:
    replaced: dict[Expr, Expr] = {}
    for name, value in model.parameters.items():
        symbol = sympy.Symbol(name)
        follows = value != symbol and value.free_symbols & replaced.keys()
        if follows or name in shifts:
            replaced[symbol] = (value.xreplace(replaced) if follows else symbol) + shifts.get(
                name, 0
            )
    return [equation.xreplace(replaced) for equation in model.equations.values()]


def _linear_response(equations: list[Expr], shift: Expr, shifts: Mapping[str, Expr]) -> list[Expr]:
    response = jacobian(equations, [shift])
    if not any(part != 0 for part in response):
        raise InputError("is not in the equations, so noise on it would do nothing. Remove it.")
    for name, other in shifts.items():
        if any(part.has(other) for part in response):
            how = "linearly" if other == shift else f"apart from {name!r}"
            raise InputError(
                f"does not enter the equations {how}, so white noise on it has no meaning. Put "
                "the noise on a variable, or make the coefficient that it gives a parameter."
            )
    return response


def stratonovich_drift(model: Model, terms: list[list[Expr]]) -> list[Expr]:
    """Return ½·Σ (g·∇)g, which turns a Stratonovich equation into the Itô one that equals it."""
    return [
        sympy.Add(
            *(
                _times(along, term[row].diff(symbol)) / 2
                for term in terms
                for along, symbol in zip(term, model.symbols, strict=True)
            )
        )
        for row in range(len(model.variables))
    ]


def _times(left: Expr, right: Expr) -> Expr:
    """Multiply term by term, so that √x cancels against the 1/√x in its derivative."""
    return sympy.Add(*(left * term for term in sympy.Add.make_args(right)))
