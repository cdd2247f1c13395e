"""Expressions to and from text. Text is parsed by the grammar below and never executed.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} atom [("**" | "^") signed]
atom    = number | name | name "(" sum {"," sum} ")" | "(" sum ")"
"""

import math
import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache, reduce
from itertools import pairwise

import sympy

from ecosweep.errors import InputError, suggest
from ecosweep.limits import check_limit
from ecosweep.model.functions import CALLABLE, TIME, Expr, name_of, number, power, to_float

NAME = re.compile(r"[^\W\d]\w*")
_NUMBER = re.compile(r"(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_TOKEN = re.compile(rf"{_NUMBER.pattern}|{NAME.pattern}|\*\*|\S")
_PASTED = str.maketrans(
    dict.fromkeys("−–‐‑", "-") | dict.fromkeys("×·⋅∗", "*") | {"÷": "/", "²": "^2", "³": "^3"}
)
_LONGEST_RATIONAL = 1200  # bits; enough for every float, and keeps exact arithmetic quick


def normal_name(text: str) -> str:
    """Make look-alikes one name, such as the micro sign and mu."""
    return unicodedata.normalize("NFKC", text.strip())


def tokenise(text: str) -> list[str]:
    return _TOKEN.findall(normal_name(text.translate(_PASTED)))


def names_used(text: str) -> set[str]:
    """Return the tokens that could be declared names, which a function being called is not."""
    tokens = [*tokenise(text), ""]
    return {token for token, after in pairwise(tokens) if token not in CALLABLE or after != "("}


def parse(text: str | float, names: Mapping[str, Expr], varying: Collection[str] = ()) -> Expr:
    """Parse ``text``, in which each of ``names`` stands for the given expression.

    ``varying`` holds names that exist, but that a constant cannot use.

    >>> parse("2*X^2 − X/4", {"X": sympy.Symbol("X")})
    2*X**2 - X/4
    """
    parser = _Parser(str(text), names, varying)
    expression = parser.sum(depth=0)
    parser.expect("")
    operations, depth = measure(expression)
    check_limit("operations in an expression", operations, "Definitions count each time used.")
    check_limit("levels of nesting", depth, "Simplify the expression.")
    if expression.has(sympy.nan, sympy.zoo):
        raise InputError(f"{_quote(str(text))} has no finite value. Check its numbers.")
    return expression


@lru_cache(maxsize=65536)
def measure(expression: Expr) -> tuple[int, int]:
    """Return the number of operations in an expression, and its depth."""
    parts = [measure(argument) for argument in expression.args]
    if not parts:
        return 0, 0
    return max(len(parts) - 1, 1) + sum(size for size, _ in parts), 1 + max(d for _, d in parts)


def _quote(text: str) -> str:
    return repr(text if len(text) <= 70 else f"{text[:67]}...")


def _bounded(expression: Expr) -> Expr:
    """Round a numerical factor that has grown too long, and keep whole powers from stacking."""
    coefficient, rest = expression.as_coeff_Mul()
    if not coefficient.is_Rational:
        return expression
    if math.isnan(to_float(coefficient)):
        return sympy.nan
    if max(abs(coefficient.p), coefficient.q).bit_length() > _LONGEST_RATIONAL:
        coefficient = number(to_float(coefficient))
    factors = [power(*part.args) if part.is_Pow else part for part in sympy.Mul.make_args(rest)]
    return sympy.Mul(coefficient, *factors)


class _Parser:
    def __init__(self, text: str, names: Mapping[str, Expr], varying: Collection[str]) -> None:
        self.text, self.names, self.varying = text, names, varying
        self.tokens = [*tokenise(text), ""]
        self.position = 0

    def take(self, *options: str) -> str | None:
        token = self.tokens[self.position]
        if token not in options:
            return None
        self.position += 1
        return token

    def error(self, problem: str) -> InputError:
        return InputError(f"in {_quote(self.text)}, {problem}")

    def expect(self, closing: str) -> None:
        if self.take(closing) is not None:
            return
        last, token = self.tokens[self.position - 1 : self.position + 1]
        if token in ("", ")"):
            raise self.error("the brackets do not match. Close each '(' once.")
        if token == ",":
            raise self.error("the comma is out of place. Write decimals with a point.")
        if token == "(" or token[0].isalnum() or token[0] == "_":
            raise self.error(f"an operator is missing. To multiply, write {last}*{token}.")
        raise self.error(f"{token!r} is not understood. The operators are + - * / and ** or ^.")

    def sum(self, depth: int) -> Expr:
        terms = [self.product(depth)]
        while sign := self.take("+", "-"):
            term = self.product(depth)
            terms.append(term if sign == "+" else -term)
        total = sympy.Add(*terms)  # which adds up the factors of like terms
        return sympy.Add(*map(_bounded, sympy.Add.make_args(total))) if terms[1:] else total

    def product(self, depth: int) -> Expr:
        factors = [self.signed(depth)]
        while operator := self.take("*", "/"):
            factor = self.signed(depth)
            factors.append(factor if operator == "*" else 1 / factor)
        return _bounded(sympy.Mul(*factors))

    def signed(self, depth: int) -> Expr:
        check_limit("levels of nesting", depth, "Simplify the expression.")
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        value = self.atom(depth + 1)
        if self.take("**", "^"):
            value = _bounded(power(value, self.signed(depth + 1)))
        return -value if negative else value

    def atom(self, depth: int) -> Expr:
        token = self.tokens[self.position]
        self.position += 1
        if token == "(":
            inner = self.sum(depth)
            self.expect(")")
            return inner
        if _NUMBER.fullmatch(token):
            exact = token.isdigit() and len(token) < 4000
            return sympy.Integer(int(token)) if exact else number(float(token))
        if token in ("[", "{"):
            raise self.error(f"{token!r} is not understood. Use round brackets.")
        if not NAME.fullmatch(token):
            place = f"before {token!r}" if token else "at the end"
            raise self.error(f"a number or name is missing {place}. Complete the expression.")
        if token in CALLABLE and self.take("("):
            return self.call(token, depth)
        return self.lookup(token)

    def call(self, name: str, depth: int) -> Expr:
        arguments = [self.sum(depth)]
        while self.take(","):
            arguments.append(self.sum(depth))
        self.expect(")")
        if name in ("min", "max"):
            if len(arguments) < 2:
                raise self.error(f"{name} needs two or more arguments, as in {name}(X, 1).")
            check_limit("levels of nesting", len(arguments), f"Give {name} fewer arguments.")
            return reduce(CALLABLE[name], arguments)
        if len(arguments) > 1:
            raise self.error(f"{name} takes one argument. Write decimals with a point.")
        return CALLABLE[name](*arguments)

    def lookup(self, name: str) -> Expr:
        if name in self.names:
            return self.names[name]
        if name in ("pi", "π"):
            return sympy.pi
        if self.take("("):
            hint = "Did you mean 'log'?" if name == "ln" else suggest(name, CALLABLE)
            raise self.error(f"{name!r} is not a function. {hint}")
        if name in self.varying:
            raise self.error(
                f"{name!r} changes along a path, and this value cannot. Use numbers and "
                "parameters. In a model, what changes goes under `definitions`."
            )
        if not self.names:
            raise InputError(f"must be a number, not {_quote(self.text)}.")
        raise self.error(f"{name!r} is not declared. {self.remedy(name)}")

    def remedy(self, name: str) -> str:
        if name in CALLABLE:
            return f"A function needs brackets, as in {name}(X)."
        if name == "e":
            return "Add it to `parameters`, or write exp(X) for e^X."
        known = [known for known in self.names if known != "t"]
        for cut in range(1, len(name)):
            if name[:cut] in known and name[cut:] in known:
                return f"To multiply, write {name[:cut]}*{name[cut:]}."
        hint = suggest(name, known)
        return hint if hint.startswith("Did") else "Add it to `parameters`."


def to_text(expression: Expr) -> str:
    """Print so that :func:`parse` reads the same expression back.

    >>> to_text(parse("-X*(1 - X/8)^-2 / 3", {"X": sympy.Symbol("X")}))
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
    if expression.is_Function:
        return f"{name_of(expression)}({', '.join(map(to_text, expression.args))})"
    return "t" if expression == TIME else "π" if expression == sympy.pi else expression.name


def _operand_text(expression: Expr) -> str:
    text = to_text(expression)
    call = expression.is_Function and expression.func != power
    return text if call or NAME.fullmatch(text) or _NUMBER.fullmatch(text) else f"({text})"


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
