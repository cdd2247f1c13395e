import numpy as np
from pinning import assert_close, assert_warnings, pins
from scipy.special import i0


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


# Cycles have ln²x + ln²y = s, where h + s - s² = 0. The two meet at h = -1/4.
RINGS = study(
    {"x": "x*(u*g - v)", "y": "y*(u + v*g)"},
    {"h": [-0.5, -3 / 16, 0.5]},
    definitions={"u": "log(x)", "v": "log(y)", "s": "u^2 + v^2", "g": "h + s - s^2"},
)
ALLEE = study(
    {"x": "x*(x - 0.2)*(1 - x) - x*y", "y": "y*(x - h)"}, {"h": [0.5, 0.55, 0.58, 0.7, 1.1]}
)
CUSP = study({"x": "a - 1 + (b - 2)*(x - 3) - (x - 3)^3"}, {"a": [0, 2.1], "b": [1, 3]})
TAKENS = study(
    {"x": "y - 1", "y": "a - 1 + (b - 2)*(x - 3) + (x - 3)^2 - (x - 3)*(y - 1)"},
    {"a": [0.5, 1.4], "b": [1.5, 2.6]},
)
RICKER = study({"N": "0"}, {"r": [0.5, 2.5]}, season={"length": 1, "reset": {"N": "N*exp(r - N)"}})
OF_A_CYCLE = "h branch variable period stable multiplier minimum mean maximum"


@pins("communities", "community stable_states cells fraction", ALLEE)
def test_the_cells_are_counted_by_who_persists(table):
    rows = sorted(table[["community", "stable_states", "cells"]].itertuples(index=False))
    assert [tuple(row) for row in rows] == [
        ("none", 1, 3),
        ("x or none", 2, 1),
        ("x+y or none", 2, 1),
    ]
    assert_close(table["fraction"], table["cells"] / 5)


@pins("bifurcations", "lyapunov_coefficient criticality", RINGS, study(CONSUMER, {"K": [4, 6]}))
def test_hopf_points_are_sorted_by_their_lyapunov_coefficient(table):
    assert list(table["criticality"]) == ["subcritical", "supercritical"]
    assert_close(table["lyapunov_coefficient"].iloc[0], 2)


@pins("equilibria", "multiplier", RICKER)
def test_a_fixed_point_has_a_multiplier(table):
    assert_close(table["multiplier"], [0.5, np.exp(0.5), 1.5, np.exp(2.5)])


@pins("codimension_two", "a b type x", CUSP, TAKENS)
def test_normal_forms_of_codimension_two_are_found_at_their_centre(table):
    assert list(table["type"]) == ["cusp", "bogdanov_takens"]
    assert_close(table[["a", "b", "x"]], [[1, 2, 3]] * 2)


@pins("bifurcation_curves", "a b type curve x", TAKENS)
def test_curves_of_folds_and_hopf_points_are_traced(table):
    folds, hopfs = (table[table["type"] == sort] for sort in ("fold", "hopf"))
    assert len(folds) > 9 < len(hopfs)
    assert_close(folds[["a", "x"]].T, [1 + (folds["b"] - 2) ** 2 / 4, 3 - (folds["b"] - 2) / 2])
    assert_close(hopfs[["a", "x"]], [[1, 3]] * len(hopfs))
    assert sorted([*folds["curve"].unique(), *hopfs["curve"].unique()]) == [1, 2]


def assert_on_the_rings(table):
    assert list(table["variable"]) == ["x", "y"] * (len(table) // 2)
    s = np.log(table["maximum"].to_numpy()) ** 2
    assert_close(table["h"], s**2 - s, atol=1e-5)
    assert_close(table[["minimum", "mean"]].T, [np.exp(-np.sqrt(s)), i0(np.sqrt(s))], 1e-5)
    assert_close(table["period"], 2 * np.pi)
    assert_close(table["multiplier"], np.exp(4 * np.pi * s * (1 - 2 * s)), 1e-3)
    apart = (np.abs(s - 0.5) > 1e-3) & (s > 1e-6)
    assert list(table["stable"][apart]) == list(s[apart] > 0.5)
    assert list(table["branch"][apart]) == list(1 + (s[apart] > 0.5))


@pins("cycles", OF_A_CYCLE, RINGS)
def test_each_cycle_is_listed_at_the_swept_values(table):
    assert sorted(table["h"][::2]) == [-3 / 16, -3 / 16, 0.5]
    assert_on_the_rings(table)


@pins("cycle_curves", OF_A_CYCLE, RINGS)
def test_the_branches_are_kept_between_the_swept_values(table):
    assert table["h"].nunique() > 15
    assert_on_the_rings(table)


@pins("cycle_bifurcations", "h type period", RINGS, ALLEE)
def test_cycles_meet_in_a_fold_or_end_in_a_connection(table):
    assert list(table["type"]) == ["fold", "heteroclinic"]
    assert_close([table["h"].iloc[0], *table["period"]], [-0.25, 2 * np.pi, np.inf])


@pins("cycle_branches", "h branch begins until ends", RINGS)
def test_each_branch_says_where_and_why_it_ends(table):
    assert table[["begins", "ends"]].to_numpy().tolist() == [["hopf", "fold"], ["fold", "range"]]
    assert_close(table[["branch", "h", "until"]], [[1, 0, -0.25], [2, -0.25, 0.5]], atol=1e-6)


CUT_OFF = study(  # its rates have no value beyond s = 0.1
    RINGS["model"]["equations"],
    {"h": [-0.1, 0.2]},
    definitions=RINGS["model"]["definitions"] | {"g": "h - s + 0.01*sqrt(0.1 - s)"},
)


@pins("cycle_branches", "warning", RINGS, CUT_OFF)
def test_a_branch_that_fails_says_so(table):
    assert list(table["ends"]) == ["fold", "range", "failed"]
    assert list(table["warning"] != "") == [False, False, True]


@pins("equilibria", "community", ENRICHED)
def test_each_row_says_which_species_persist_in_its_cell(table):
    by_capacity = table.drop_duplicates("K").set_index("K")["community"]
    assert list(by_capacity[[1, 3, 8]]) == ["R", "R+C", "none"]
