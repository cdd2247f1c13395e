"""Expressions as text that the parser reads back."""

import sympy

from ecosweep.model.expressions import NAME, NUMBER
from ecosweep.model.functions import (
    TIME,
    Expr,
    above,
    choose,
    is_zero,
    name_of,
    number,
    power,
    step,
    to_float,
)

_RELATIONS = {step: ">=", above: ">", is_zero: "=="}


def to_text(expression: Expr) -> str:
    """Print in one spelling, whichever way the expression was written.

    >>> X = sympy.Symbol("X")
    >>> to_text(-X * (1 - X / 8) ** -2 / 3)
    '-1/3*X/(1 - 0.125*X)^2'
    """
    if expression.is_Rational:
        value = to_float(expression)
        exact = number(value) == expression
        return repr(value).removesuffix(".0") if exact else f"{expression.p}/{expression.q}"
    if expression.is_Add:
        return " + ".join(map(to_text, expression.args)).replace(" + -", " - ")
    if expression.is_Mul or (expression.is_Pow and expression.exp < 0):
        return _product_text(expression)
    if expression.is_Pow or expression.func == power:
        return "^".join(map(_operand_text, expression.args))
    if expression.func in _RELATIONS:
        return f"({to_text(expression.args[0])} {_RELATIONS[expression.func]} 0)"
    if expression.is_Function:
        name = "if" if expression.func == choose else name_of(expression)
        return f"{name}({', '.join(map(to_text, expression.args))})"
    return "t" if expression == TIME else "π" if expression == sympy.pi else expression.name


def _operand_text(expression: Expr) -> str:
    text = to_text(expression)
    call = expression.is_Function and expression.func != power
    return text if call or NAME.fullmatch(text) or NUMBER.fullmatch(text) else f"({text})"


def _product_text(expression: Expr) -> str:
    coefficient, rest = expression.as_coeff_Mul()
    above = [] if abs(coefficient) == 1 else [to_text(abs(coefficient))]
    below: list[str] = []
    for factor in sympy.Mul.make_args(rest):
        inverted = factor.is_Pow and factor.exp < 0
        part = factor.base**-factor.exp if inverted else factor
        (below if inverted else above).append(
            f"({to_text(part)})" if part.is_Add else to_text(part)
        )
    return ("-" if coefficient < 0 else "") + "/".join(["*".join(above) or "1", *below])
