import contextlib
import math

import numpy as np
import pytest
import sympy
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from ecosweep.errors import InputError
from ecosweep.model.expressions import parse
from ecosweep.model.printing import to_text
from ecosweep.model.program import evaluate

VALUES = {"X": 0.7, "Y": 1.9, "k": -0.3}
NAMES = {name: sympy.Symbol(name) for name in VALUES}
FUNCTIONS = {name: getattr(math, name) for name in ("exp", "log", "sqrt", "sin", "cos", "tanh")}
FUNCTIONS |= {"abs": abs}
OPERATORS = {
    "({} + {})": lambda a, b: a + b,
    "({} - {})": lambda a, b: a - b,
    "({} * {})": lambda a, b: a * b,
    "({} / {})": lambda a, b: a / b,
    "({})^({})": math.pow,
    "min({}, {})": min,
    "max({}, {})": max,
}


def value_of(text):
    return evaluate([parse(text, NAMES)], VALUES).item()


def applied(template, function, *operands):
    """A text with its value by Python's arithmetic, which is NaN where rounding could rule it."""
    texts, values = zip(*operands, strict=True)
    try:
        value = function(*values)
    except (ArithmeticError, ValueError):
        value = math.nan
    tame = 1e-3 < abs(value) < 1e3 and not np.isnan(values).any()
    return template.format(*texts), value if tame else math.nan


def larger(smaller):
    calls = [(f"{name}({{}})", function) for name, function in FUNCTIONS.items()]
    unary = st.tuples(st.sampled_from([*calls, ("-{}", lambda a: -a)]), smaller)
    binary = st.tuples(st.sampled_from(list(OPERATORS.items())), smaller, smaller)
    return (unary | binary).map(lambda parts: applied(*parts[0], *parts[1:]))


LEAVES = [
    *VALUES.items(),
    ("pi", math.pi),
    *((t, float(t)) for t in ("2", "3", ".5", "1e-1", "65")),
]
EXPRESSIONS = st.recursive(st.sampled_from(LEAVES), larger, max_leaves=10)


@settings(max_examples=300)
@given(EXPRESSIONS)
def test_parsing_gives_pythons_value_and_printing_keeps_it(case):
    text, expected = case
    assume(math.isfinite(expected))
    assert value_of(text) == pytest.approx(expected, rel=1e-7)
    assert value_of(to_text(parse(text, NAMES))) == pytest.approx(expected, rel=1e-7)


PIECES = [
    *"XYk()()+-*/^,.019e_ ²−π",
    "**",
    "1e308",
    "1e-320",
    "64",
    "min(",
    "exp(",
    "log(",
    "sqrt(",
]


@settings(max_examples=400)
@given(st.text(max_size=30) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_text_gives_an_expression_or_an_input_error(text):
    try:
        expression = parse(text, NAMES)
    except InputError:
        return
    assert parse(to_text(expression), NAMES).free_symbols == expression.free_symbols


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-2^2", -4),
        ("2**3**2", 512),
        ("2^-1*4", 2),
        ("8/4/2 - 1 - 1", -1),
        ("1_000 + 1E3 + 1.e-1", 2000.1),
        ("3 − X × 2 ÷ 7", 2.8),
        ("X² + π", 0.49 + math.pi),
        ("max(X, k, Y)", 1.9),
        ("0.1 + 0.2 - 0.3", 0),
    ],
)
def test_spellings(text, expected):
    assert value_of(text) == pytest.approx(expected, rel=1e-15, abs=0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2X", r"write 2\*X"),
        ("X(1 - X)", r"write X\*\("),
        ("XY", r"write X\*Y"),
        ("x + 1", "Did you mean 'X'"),
        ("ln(X)", "Did you mean 'log'"),
        ("exp*2", r"exp\(X\)"),
        ("e^X", r"exp\(X\)"),
        ("0,5*X", "decimals with a point"),
        ("(X + 1", "brackets do not match"),
        ("X +", "missing at the end"),
        ("X % 2", "'%' is not understood"),
        ("X*[1 - X]", "round brackets"),
        ("min(X)", "two or more"),
        ("__import__('os')", "is not a function"),
        ("X.real", "is not understood"),
        ("1/0", "no finite value"),
        ("log(-1)", "no finite value"),
        ("1e999", "no finite value"),
        ("1e308 + 1e308", "no finite value"),
        ("9**9**9", "no finite value"),
        ("((((((9^64)^64)^64)^64)^64)^64)^64", "no finite value"),
        ("(" * 3000 + "X" + ")" * 3000, "levels of nesting"),
        ("X^" * 3000 + "X", "levels of nesting"),
        ("max(" + "X, " * 2000 + "1)", "fewer arguments"),
    ],
    ids=lambda text: text[:16],
)
def test_refusals_give_the_remedy(text, message):
    with pytest.raises(InputError, match=message):
        parse(text, NAMES)


@pytest.mark.parametrize(
    "text",
    [
        "-" * 9000 + "X",
        "(" * 12 + "2*X + 3" + ")^64" * 12,
        "(" * 12 + "X/3" + ")^64" * 12,
        "+".join(f"1/{10**300 + i}" for i in range(30)),
        "+".join(f"X/{10**300 + i}" for i in range(30)),
        "0." + "0" * 9000 + "1",
        "9" * 9000,
    ],
    ids=lambda text: text[:16],
)
def test_extreme_text_is_refused_or_can_be_printed(text):
    with contextlib.suppress(InputError):
        assert len(to_text(parse(text, NAMES))) < 10_000
