"""The noise terms of a stochastic equation dx = f dt + Σ g dW, from a study's `noise` setting."""

from collections.abc import Mapping
from itertools import chain

import sympy

from ecosweep.errors import InputError, located, suggest
from ecosweep.model.calculus import jacobian
from ecosweep.model.functions import Expr, maximum, number, sqrt
from ecosweep.model.model import Model

DEMOGRAPHIC = "demographic"
SHRUNK = 1e-40  # the factor that stands for zero, where a rate may be 0/0 or 0·∞


def noise_terms(model: Model, noise: str | Mapping[str, str]) -> list[list[Expr]]:
    """Return g for each Wiener process: one expression per variable."""
    if isinstance(noise, str):
        return _demographic(model)
    terms = []
    shifts = {name: sympy.Dummy() for name in noise if name in model.parameters}
    replaced = shifted_parameters(model, shifts)
    shifted = [equation.xreplace(replaced) for equation in model.equations.values()]
    for name, text in sorted(noise.items()):
        with located(name):
            _require_known(model, name)
            amplitude = model.parse(text)
            if name in shifts:
                response = _linear_response(shifted, shifts[name], shifts)
            else:
                response = [sympy.S(int(variable == name)) for variable in model.variables]
            terms.append([amplitude * part for part in response])
    return terms


def check_seasonal(model: Model, noise: str | Mapping[str, str]) -> None:
    """Check noise that is drawn once in each season, and so may enter the model in any way."""
    assert model.season
    if isinstance(noise, str):
        remedy = "Give an amplitude to a parameter or a variable, as in {N: sqrt(N)}."
        raise InputError(f"cannot be demographic in a model with a `season`. {remedy}")
    for name in noise:
        with located(name):
            _require_known(model, name)
            if name in model.parameters_behind([model.season.length]):
                raise InputError("sets the length of a season, which cannot vary. Remove it.")
            clocks = (clock for event in model.events.values() for clock in event.clocks)
            if name in model.parameters_behind(filter(None, chain(*clocks))):
                raise InputError("sets the time of an event, which cannot vary. Remove it.")
            if name not in [*model.variables, *model.parameters_behind(model.dynamics)]:
                raise InputError("is not in the model, so noise on it would do nothing. Remove it.")


def _require_known(model: Model, name: str) -> None:
    if name not in (known := [*model.variables, *model.parameters]):
        raise InputError(f"is neither a variable nor a parameter. {suggest(name, known)}")


def _demographic(model: Model) -> list[list[Expr]]:
    if not model.reactions:
        raise InputError("demographic noise comes from reactions. Write the model with them.")
    return [
        [sqrt(maximum(reaction.rate, 0)) * reaction.change.get(name, 0) for name in model.variables]
        for reaction in model.reactions.values()
    ]


def shifted_parameters(model: Model, shifts: Mapping[str, Expr]) -> dict[Expr, Expr]:
    """Return what stands for each parameter that is shifted, or is made of one that is."""
    replaced: dict[Expr, Expr] = {}
    for name, value in model.parameters.items():
        symbol = sympy.Symbol(name)
        follows = value != symbol and value.free_symbols & replaced.keys()
        if follows or name in shifts:
            replaced[symbol] = (value.xreplace(replaced) if follows else symbol) + shifts.get(
                name, 0
            )
    return replaced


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


def variances(terms: list[list[Expr]]) -> list[Expr]:
    """Return the variance that each variable gains in unit time."""

    def square(part: Expr) -> Expr:
        factors = sympy.Mul.make_args(sympy.S(part))
        return sympy.Mul(*(each.args[0] if each.func == sqrt else each**2 for each in factors))

    return [sympy.Add(*map(square, parts)) for parts in zip(*terms, strict=True)]


def at_own_zeros(model: Model, expressions: list[Expr]) -> list[Expr]:
    """Return each variable's expression with that variable all but zero."""
    pairs = zip(model.symbols, expressions, strict=True)
    return [sympy.S(each).xreplace({x: x * number(SHRUNK)}) for x, each in pairs]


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
