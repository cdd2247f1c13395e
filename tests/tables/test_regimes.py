import numpy as np
from pinning import assert_close, assert_warnings, pins


def study(equations, sweep, **model):
    variables, parameters = dict.fromkeys(equations, 1), dict.fromkeys(sweep, 1)
    model |= {"variables": variables, "parameters": parameters, "equations": equations}
    return {"kind": "regimes", "model": model, "sweep": sweep}


# Rosenzweig and MacArthur's. The consumer needs R = 2, invades at K = 2, and cycles from K = 5.
CONSUMER = {"R": "R*(1 - R/K) - R*C/(1 + R)", "C": "C*(R/(1 + R) - 2/3)"}
ENRICHED = study(CONSUMER, {"K": [1, 2.1, 3, 4, 5, 6, 8]})
FOLD = study({"x": "h - 1 - (x - 2)^2"}, {"h": [0, 1, 2]})
PITCHFORK = study({"x": "(h - 3)*(x - 4) - (x - 4)^3"}, {"h": [2.2, 3.7]})


@pins("summary", "regime cells fraction", ENRICHED)
def test_the_cells_are_counted_by_regime(table):
    cells = {"stable": 3, "neutral": 1, "unstable": 2, "non_physical": 1, "no_equilibrium": 0}
    assert dict(zip(table["regime"], table["cells"], strict=True)) == cells
    assert_close(table["fraction"], table["regime"].map(cells) / 7)


@pins("summary", "regime warning", study({"x": "1/h - x^2"}, {"h": [-1, 0, 1]}))
def test_only_cells_without_a_value_bring_a_warning(table):
    met = table[table["cells"] > 0]
    assert list(met["regime"]) == ["stable", "no_equilibrium", "undefined"]
    assert_warnings(met, ["", "", "no value"])


@pins("summary", "warning", ENRICHED, study({"x": "exp(-x) - h*x"}, {"h": [1]}))
def test_a_numerical_search_is_admitted(table):
    assert_warnings(table[table["regime"] == "stable"], ["", "numerical"])


@pins("bifurcations", "K type angular_frequency R C", ENRICHED)
def test_enrichment_lets_the_consumer_invade_and_then_cycle(table):
    table = table.sort_values("K")
    assert list(table["type"]) == ["transcritical", "hopf"]
    assert_close(table[["K", "R", "C"]], [[2, 2, 0], [5, 2, 1.8]], atol=1e-6)
    # ω² is the Jacobian's determinant, R C / (1 + R)³.
    assert_close(table["angular_frequency"], [np.nan, np.sqrt(2 * 1.8 / 27)])


@pins("bifurcations", "h type x", FOLD, PITCHFORK)
def test_normal_forms_bifurcate_where_they_are_centred(table):
    assert list(table["type"]) == ["fold", "pitchfork"]
    assert_close(table[["h", "x"]], [[1, 2], [3, 4]])


@pins("equilibria", "K equilibrium regime eigenvalue_real eigenvalue_imag R C", ENRICHED)
def test_every_equilibrium_is_listed_with_its_leading_eigenvalue(table):
    capacities = ENRICHED["sweep"]["K"]
    assert list(table["K"]) == list(np.repeat(capacities, 3))
    assert list(table["equilibrium"]) == [0, 1, 2] * 7
    regimes = ["non_physical", *["stable"] * 3, "neutral", *["unstable"] * 2]
    assert list(table["regime"]) == list(np.repeat(regimes, 3))
    for k, cell in table.groupby("K"):
        states = cell[["R", "C"]].to_numpy()
        assert_close(sorted(states.tolist()), sorted([[0, 0], [k, 0], [2, 3 * (1 - 2 / k)]]))
        assert k < 2 or states[0].all()  # coexistence comes first
        for (r, c), row in zip(states, cell.itertuples(), strict=True):
            eaten, slope = r / (1 + r), c / (1 + r) ** 2
            rates = np.linalg.eigvals([[1 - 2 * r / k - slope, -eaten], [slope, eaten - 2 / 3]])
            leading = max(rates, key=lambda rate: (rate.real, rate.imag))
            assert_close([row.eigenvalue_real, row.eigenvalue_imag], [leading.real, leading.imag])


LINEAR = {"x": "y - 1", "y": "trace*(y - 1) - det*(x - 1)"}


@pins(
    "equilibria",
    "equilibrium_type",
    study(LINEAR, {"det": [1], "trace": [-3, -1, 0, 1, 3]}),
    study(LINEAR, {"det": [-1, 0], "trace": [-1]}),
    study({"x": "y - x", "y": "2 - x - y", "z": "h*(z - 1)"}, {"h": [1]}),
    FOLD | {"sweep": {"h": [1]}},
)
def test_each_type_of_equilibrium_is_named(table):
    assert list(table["equilibrium_type"]) == [
        *("stable_node", "stable_focus", "centre", "unstable_focus", "unstable_node"),
        *("saddle", "non_isolated", "saddle_focus", "non_hyperbolic"),
    ]
