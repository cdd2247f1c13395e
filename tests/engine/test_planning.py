import pytest

from ecosweep import InputError
from ecosweep.engine import planning
from ecosweep.pipeline.in_memory import prepared_from

GROWTH = {"variables": {"N": 1}, "equations": {"N": "N*(1 - N)"}}


@pytest.mark.parametrize(
    "settings",
    [
        {"kind": "trajectories", "time": 10},
        {"kind": "orbits", "transient": 10, "keep": 10},
        {"kind": "noise", "time": 1, "dt": 0.1, "noise": {"N": 0.1}},
    ],
    ids=lambda settings: settings["kind"],
)
def test_planning_a_path_searches_for_no_equilibrium(settings, monkeypatch):
    monkeypatch.delattr(planning, "find_equilibria")
    assert prepared_from(settings | {"model": GROWTH}, 0).tasks[0].cost.seconds > 0


@pytest.mark.parametrize(
    ("more", "advice"),
    [
        (
            {"equations": {"N": "sin(t)"}},
            "Use `trajectories`, `noise`, `gillespie`, `orbits` or `fit`.",
        ),
        (
            {"season": {"length": 1, "reset": {"N": "N/2"}}},
            "Use `trajectories`, `regimes`, `noise`, `orbits` or `fit`.",
        ),
    ],
)
def test_a_refused_feature_names_the_kinds_that_take_it(more, advice):
    with pytest.raises(InputError, match=f"which `basins` cannot take. {advice}"):
        prepared_from({"kind": "basins", "model": GROWTH | more}, 0)
