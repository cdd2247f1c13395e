import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ecosweep.errors import InputError
from ecosweep.model.building import build_model
from ecosweep.model.calculus import at_states
from ecosweep.model.loading import BUNDLED_MODELS, load_model

LOGISTIC = {"variables": {"X": 2}, "parameters": {"r": 3}, "equations": {"X": "r*X*(1 - X)"}}


def rates(mapping):
    model = build_model(build_model(load_model(mapping)).as_mapping())
    return at_states(model, model.equations.values(), model.starts({}), model.values({}))[:, 0]


@pytest.mark.parametrize(
    "name", ["lambda", "gamma", "beta", "S", "I", "E", "N", "α", "t", "pi", "exp", "None", "_"]
)
def test_a_declared_name_always_wins(name):
    variable = {"variables": {name: 2}, "equations": {name: f"exp(0)*{name}^2"}}
    parameter = {"variables": {"X": 2}, "parameters": {name: 5}, "equations": {"X": f"{name}*X"}}
    definition = LOGISTIC | {"definitions": {name: "exp(X - 2)"}, "equations": {"X": name}}
    assert [rates(each).item() for each in (variable, parameter, definition)] == [4, 10, 1]


def test_look_alike_letters_are_one_name():
    assert rates(LOGISTIC | {"parameters": {"\u00b5": 3}, "equations": {"X": "−\u03bc*X"}}) == -6


def test_parameters_starts_and_definitions_may_come_in_any_order():
    mapping = {
        "variables": {"X": "a + 1"},
        "parameters": {"a": "2*b", "b": 2},
        "definitions": {"f": "g^2", "g": "X - b"},
        "equations": {"X": "f"},
    }
    assert rates(mapping) == 9
    swept = build_model(load_model(mapping), ["b"])
    assert swept.starts({"b": np.array([0.0, 1.0])}).tolist() == [[1, 3]]


def test_reactions_give_the_equations():
    reactions = {
        "birth": {"rate": "r*X", "change": {"X": 1}},
        "meal": {"rate": "X*Y", "change": {"X": -2, "Y": "1/r"}},
    }
    mapping = {"variables": {"X": 2, "Y": 6}, "parameters": {"r": 3}, "reactions": reactions}
    assert rates(mapping).tolist() == [6 - 24, 4]


@pytest.mark.parametrize("path", sorted(BUNDLED_MODELS.glob("*.yaml")), ids=lambda path: path.stem)
def test_bundled_models_survive_printing(path):
    model = build_model(load_model(path))
    again = build_model(model.as_mapping())
    at = model.starts({}), model.values({})
    np.testing.assert_allclose(
        *(at_states(each, each.equations.values(), *at) for each in (model, again)), rtol=1e-12
    )


def chain(template, length):
    definitions = {f"d{i + 1}": template.format(f"d{i}") for i in range(length)}
    return {"definitions": {"d0": "X"} | definitions, "equations": {"X": f"d{length}"}}


REFUSED = {
    "equations.X: .*'R' is not .* Did you mean 'r'": {"equations": {"X": "R*X"}},
    "equations.x: is not a variable.* Did you mean 'X'": {"equations": {"x": "1"}},
    "equations.dX/dt: .*the variable alone": {"equations": {"dX/dt": "1"}},
    "equations: 'Y' has none": {"variables": {"X": 1, "Y": 1}},
    "equation: .* Did you mean 'equations'": {"equation": {}},
    "parameters.X: is also under variables": {"parameters": {"X": 1}},
    "parameters.r: .*'X' .* `definitions`": {"parameters": {"r": "2*X"}},
    "parameters.r: .*'t' .* `definitions`": {"parameters": {"r": "sin(t)"}},
    "parameters.r: is empty": {"parameters": {"r": None}},
    "parameters.r: must be a number": {"parameters": {"r": [1, 2]}},
    "parameters.r: must be finite": {"parameters": {"r": float("nan")}},
    "parameters.2r: is not a name": {"parameters": {"2r": 1}},
    "variables: must be a mapping": {"variables": ["X"]},
    "a → b → a": {"definitions": {"a": "b", "b": "a"}},
    "both equations and reactions": {"reactions": {"a": {"rate": 1, "change": {"X": 1}}}},
    "reactions.a.change: is missing": {"equations": None, "reactions": {"a": {"rate": 1}}},
    "season.length: cannot change": {"season": {"length": "X", "reset": {}}},
    "the limit is 20": {"variables": {f"x{i}": 1 for i in range(21)}},
    "operations in an expression": chain("sin({0}) + cos({0})", 100),
    "levels of nesting": chain("sin({0})", 2000),
}


@pytest.mark.parametrize("message", REFUSED)
def test_refusals_name_the_key(message):
    with pytest.raises(InputError, match=message):
        load_model(LOGISTIC | REFUSED[message])


def test_repeated_squaring_stays_small():
    assert rates(LOGISTIC | chain("{0}*{0}", 60) | {"variables": {"X": 1}}) == 1


WORDS = st.sampled_from(["X", "Y", "r", "t", "rate", "change", "length", "reset", "integrals", 1])
SCALARS = st.sampled_from(["X", "r*X", "Y/t", "", "1/0", None, True]) | st.floats() | st.integers()
ANYTHING = st.recursive(
    SCALARS, lambda inner: st.dictionaries(WORDS, inner) | st.lists(inner), max_leaves=6
)
KEYS = "variables parameters definitions equations reactions season observables labels nonnegative"


@settings(max_examples=150)
@given(st.dictionaries(st.sampled_from(KEYS.split()), ANYTHING, max_size=2))
def test_any_mapping_gives_a_model_or_an_input_error(changes):
    with contextlib.suppress(InputError):
        assert build_model(load_model(LOGISTIC | changes)).variables


@given(st.binary(max_size=60) | st.text("X:{}[],-&*!?|>' \n1", max_size=30).map(str.encode))
def test_any_file_gives_a_model_or_an_input_error(tmp_path_factory, content):
    for name in ("any.yaml", "any.xml"):
        path = tmp_path_factory.getbasetemp() / name
        path.write_bytes(content)
        with pytest.raises(InputError, match=name):
            load_model(path)
