import numpy as np
import pytest

from ecosweep.dynamics.conservation import conservation_laws, law_weights
from ecosweep.model.building import build_model


def model_of(equations, swept=(), **more):
    mapping = {"variables": dict.fromkeys(equations, 1), "equations": equations}
    return build_model(mapping | more, swept)


@pytest.mark.parametrize(
    ("equations", "laws"),
    [
        ({"a": "-a*b/(a + b + c)", "b": "a*b/(a + b + c) - b", "c": "b"}, [(1, 1, 1)]),
        ({"a": "-a*b*(1 + sin(t))", "b": "a*b + a*b*sin(t)"}, [(1, 1)]),
        ({"a": "a*(2 - (2*a + b)/(a + b))", "b": "b*(1 - (2*a + b)/(a + b))"}, [(1, 1)]),
        ({"a": "b - a", "b": "1e9*(a - b)", "c": "0"}, [(1, 1e-9, 0), (0, 0, 1)]),
        ({"a": "b - a", "b": "a - 1.000000000001*b"}, []),
        ({"a": "-min(a, 1e30)", "b": "a"}, []),
        ({"a": "-a*t", "b": "a"}, []),
    ],
)
def test_laws_are_found_and_none_is_invented(equations, laws):
    assert [tuple(map(float, law)) for law in conservation_laws(model_of(equations))] == laws


@pytest.mark.parametrize("factor", ["Y", "exp(Y)"])
def test_a_swept_yield_is_a_weight(factor):
    equations = {"S": f"(m*X - S*X/(h + S))/{factor}", "X": "S*X/(h + S) - m*X"}
    model = model_of(equations, ["Y", "h", "m"])
    yields = np.array([0.0, 0.5])
    weights = law_weights(model, model.values({"Y": yields, "h": 1, "m": 1}))
    assert weights[0, 0] / weights[0, 1] == pytest.approx(yields if factor == "Y" else np.e**yields)


@pytest.mark.parametrize(("reset", "laws"), [({"a": "a + b/2", "b": "b/2"}, 1), ({"b": "b/2"}, 0)])
def test_a_law_must_survive_the_reset(reset, laws):
    model = model_of({"a": "-a", "b": "a"}, season={"length": 1, "reset": reset})
    assert law_weights(model, model.values({})).shape == (laws, 2, 1)
