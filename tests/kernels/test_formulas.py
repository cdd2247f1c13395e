"""Generated kernels compute what the expressions say."""

import ast
import random
import re

import numpy as np
import pytest
import sympy

from ecosweep.kernels.build import kernel
from ecosweep.kernels.formulas import Formulas
from ecosweep.kernels.layout import from_lanes, to_lanes
from ecosweep.model.building import build_model

MODEL = build_model(
    {
        "variables": {"hares": 1, "lynxes": 1},
        "parameters": {"lambda": 1, "appetite": 1},
        "equations": {"hares": "lambda*hares", "lynxes": "appetite"},
    }
)
NAMES = ["hares", "lynxes", "lambda", "appetite", "t"]
SYMBOLS = sympy.symbols("a:e", real=True)
# Each form in the model's syntax and, apart from that, in sympy's own functions.
FORMS = {
    "{0} + {1}": lambda a, b: a + b,
    "{0} - {1}": lambda a, b: a - b,
    "{0} * {1}": lambda a, b: a * b,
    "{1} - 3*{0}*{1}": lambda a, b: b - 3 * a * b,
    "-{0} / (1 + {1}^2)": lambda a, b: -a / (1 + b**2),
    "{0}^3 * (2 + abs({1}))^-2": lambda a, b: a**3 / (2 + abs(b)) ** 2,
    "(0.5 + abs({0}))^tanh({1})": lambda a, b: (0.5 + abs(a)) ** sympy.tanh(b),
    "exp(-abs({0}))": lambda a, _: sympy.exp(-abs(a)),
    "log(1 + {0}^2)": lambda a, _: sympy.log(1 + a**2),
    "sqrt(1 + {0}^2)": lambda a, _: sympy.sqrt(1 + a**2),
    "sin({0}) - cos({1})": lambda a, b: sympy.sin(a) - sympy.cos(b),
    "min({0}, {1})": lambda a, b: sympy.Min(a, b, evaluate=False),
    "max({0}, {1})": lambda a, b: sympy.Max(a, b, evaluate=False),
}
LEAVES = [*zip(NAMES, SYMBOLS, strict=True)] * 2 + [("0.3", sympy.S("3/10")), ("pi", sympy.pi)]
ENTRY = """
from ecosweep.kernels.compiler import compiled
from ecosweep.kernels.lanes import load

@compiled
def model(inputs, results):
    for group in range(len(inputs)):
        x, t = load(inputs[group], 0, 2), load(inputs[group], 2, 1)
        store(results[group], 0, formulas(x, t, load(inputs[group], 3, CONSTANTS)))
"""


def generated(chance, depth):
    if not depth:
        return chance.choice(LEAVES)
    form = chance.choice(list(FORMS))
    texts, twins = zip(*(generated(chance, chance.randrange(depth)) for _ in "ab"), strict=True)
    return f"({form.format(*texts)})", FORMS[form](*twins)


@pytest.fixture(scope="module")
def formulas():
    chance = random.Random(1)
    return [generated(chance, 3) for _ in range(40)]


@pytest.fixture(scope="module")
def source(formulas):
    source = Formulas(MODEL, MODEL.symbols)
    source.add("formulas", [MODEL.parse(text) for text, _ in formulas])
    return source


def test_a_compiled_formula_equals_sympy(formulas, source):
    points = np.random.default_rng(1).uniform(-2, 2, (len(NAMES), 40))
    constants = source.constants(MODEL.values(dict(zip(NAMES, points, strict=True))))
    inputs = to_lanes(np.concatenate([points[[0, 1, 4]], constants]))
    results = np.empty((len(inputs), len(formulas), inputs.shape[-1]))
    kernel("model", source.text() + ENTRY)(inputs, results)
    for (text, twin), found in zip(formulas, from_lanes(results, 40), strict=True):
        function = sympy.lambdify(SYMBOLS, twin, "mpmath")
        expected = [float(function(*point)) for point in points.T.tolist()]
        np.testing.assert_allclose(found, expected, rtol=1e-13, atol=1e-14, err_msg=text)


def test_no_name_of_the_model_reaches_the_source(source):
    assert not re.search("hares|lynxes|lambda|appetite", source.text())


def test_the_source_calls_only_functions_on_lanes(source):
    nodes = list(ast.walk(ast.parse(source.text())))
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom)]
    origins = {alias.name: node.module for node in imports for alias in node.names}
    called = {node.func.id for node in nodes if isinstance(node, ast.Call)} - {"abs"}
    assert {"exp", "log", "power", "sin", "cos", "tanh"} <= called
    assert all(origins[name].startswith("ecosweep.kernels.") for name in called)
    assert not any(isinstance(node, ast.Pow) for node in nodes)


def test_the_values_of_parameters_do_not_change_the_source():
    texts = set()
    for value in (0, 1, 2.5):
        model = build_model(MODEL.as_mapping() | {"parameters": {"lambda": value, "appetite": 1}})
        source = Formulas(model, model.symbols)
        source.add("rates", list(model.equations.values()))
        texts.add(source.text())
    assert len(texts) == 1
