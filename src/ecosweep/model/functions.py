"""The functions that an expression may hold.

They stand in for sympy's own, which rewrite their arguments (log(-1) becomes iπ, a real power of
a number can take hours). So an expression is only ever made of symbols, rationals, π, sums,
products, whole powers and these.
"""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
import sympy

Expr: TypeAlias = Any  # sympy is not annotated

TIME = sympy.Symbol("@t")  # no declared name can collide with it
LARGEST_WHOLE_POWER = 64
NUMERIC: dict[str, Callable[..., Any]] = {}


def number(value: float) -> Expr:
    """Return the rational that a float prints as, so that 0.1 + 0.2 is 0.3."""
    return sympy.Rational(repr(float(value))) if math.isfinite(value) else sympy.nan


def to_float(value: Expr) -> float:
    try:
        return value.p / value.q if value.is_Rational else float(value)
    except (OverflowError, TypeError):
        return math.nan


def _define(
    name: str,
    numeric: Callable[..., Any],
    gradient: Callable[..., tuple[Expr, ...]],
    latex: str,
    simplified: Callable[..., Expr] = lambda *_: None,
) -> Any:
    def evaluate(_: Any, *arguments: Expr) -> Expr:
        simpler = simplified(*arguments)
        if simpler is None and all(argument.is_Rational for argument in arguments):
            with np.errstate(all="ignore"):
                return number(numeric(*map(to_float, arguments)))
        return simpler

    def typeset(self: Any, printer: Any, exp: str | None = None) -> str:
        arguments = [printer._print(argument) for argument in self.args]
        if name == "power" and not self.args[0].is_Symbol:
            arguments[0] = rf"\left({arguments[0]}\right)"
        text = latex % tuple(arguments)
        return text if exp is None else rf"\left({text}\right)^{{{exp}}}"

    NUMERIC[name] = numeric
    members = {
        "eval": classmethod(evaluate),
        "fdiff": lambda self, argindex=1: sympy.S(gradient(*self.args)[argindex - 1]),
        "_latex": typeset,
    }
    # The suffix keeps sympy, which dispatches on class names, from taking it for its own.
    return type(f"{name}_", (sympy.Function,), members)


def name_of(call: Expr) -> str:
    return type(call).__name__.removesuffix("_")


def _simple_power(base: Expr, exponent: Expr) -> Expr:
    if exponent.is_Integer and abs(exponent) <= LARGEST_WHOLE_POWER:
        return base**exponent
    return sqrt(base) if exponent == sympy.S.Half else None


exp: Any = _define("exp", np.exp, lambda x: (exp(x),), r"\exp\left(%s\right)")
log: Any = _define("log", np.log, lambda x: (1 / x,), r"\ln\left(%s\right)")
sqrt: Any = _define("sqrt", np.sqrt, lambda x: (1 / (2 * sqrt(x)),), r"\sqrt{%s}")
sin: Any = _define("sin", np.sin, lambda x: (cos(x),), r"\sin\left(%s\right)")
cos: Any = _define("cos", np.cos, lambda x: (-sin(x),), r"\cos\left(%s\right)")
tanh: Any = _define("tanh", np.tanh, lambda x: (1 - tanh(x) ** 2,), r"\tanh\left(%s\right)")
absolute: Any = _define("abs", np.abs, lambda x: (2 * step(x) - 1,), r"\left|%s\right|")
minimum: Any = _define(
    "min", np.minimum, lambda a, b: (step(b - a), 1 - step(b - a)), r"\min\left(%s, %s\right)"
)
maximum: Any = _define(
    "max", np.maximum, lambda a, b: (step(a - b), 1 - step(a - b)), r"\max\left(%s, %s\right)"
)
power: Any = _define(
    "power",
    np.power,
    lambda a, b: (b * power(a, b - 1), power(a, b) * log(a)),
    "{%s}^{%s}",
    _simple_power,
)
# It arises only in derivatives. It is 1 at zero, the side on which populations live.
step: Any = _define("step", lambda x: np.heaviside(x, 1.0), lambda _: (0,), r"\theta(%s)")
expm1: Any = _define("expm1", np.expm1, lambda x: (exp(x),), r"\left(e^{%s} - 1\right)")

CALLABLE = {
    "exp": exp,
    "log": log,
    "sqrt": sqrt,
    "sin": sin,
    "cos": cos,
    "tanh": tanh,
    "abs": absolute,
    "min": minimum,
    "max": maximum,
}


def magnitude(expression: Expr) -> Expr:
    """Return what the expression would be if no terms cancelled: its rounding error is ε·this."""
    if expression.is_Add or expression.is_Mul:
        return expression.func(*map(magnitude, expression.args))
    if expression.is_Pow and expression.exp > 0:
        return magnitude(expression.base) ** expression.exp
    if expression.func in (minimum, maximum):
        return absolute(expression) + minimum(*map(magnitude, expression.args))
    if expression.func in (absolute, sin):
        return magnitude(*expression.args)
    if expression.func == tanh:
        return minimum(magnitude(*expression.args), 1)
    if expression.func in (cos, log):
        return absolute(expression) + 1
    return abs(expression) if expression.is_Rational else absolute(expression)


def without_cancellation(expression: Expr) -> Expr:
    """Rewrite c − c·exp(u), as in Ivlev's response, which has no digits left when prey is rare."""
    if not expression.has(exp):
        return expression
    parts = [without_cancellation(part) for part in expression.args]
    for term in list(parts) if expression.is_Add else []:
        for factor in sympy.Mul.make_args(term):
            if factor.func == exp and term in parts and -term / factor in parts:
                parts.remove(-term / factor)
                parts[parts.index(term)] = term / factor * expm1(*factor.args)
    return expression.func(*parts)
