import numpy as np
from ensemble_tables import shared_tests
from pinning import assert_close, assert_warnings, pins, result_of
from scipy.integrate import quad
from scipy.stats import binom, sem
from stochastic_models import assert_within_error

PATHS, RATES = 4000, np.array([0.5, 2])


def deaths(time, rate="d*X", **settings):
    """Five individuals that die independently, so that the living are binomial."""
    reactions = {"death": {"rate": rate, "change": {"X": -1}}}
    model = {"variables": {"X": 5}, "parameters": {"d": 1}, "reactions": reactions}
    return {"kind": "gillespie", "model": model, "time": time, "replicates": PATHS, **settings}


def assert_share(found, chance):
    assert_within_error(found, chance, binom.std(PATHS, chance) / PATHS)


def assert_mean(table, column, mean, variance):
    stderr = np.sqrt(variance / PATHS)
    assert_within_error(table[column], mean, stderr)
    # No kurtosis here is above an exponential's, which is 9.
    assert_within_error(table[f"{column}_stderr"] / stderr, 1, np.sqrt(8 / PATHS) / 2)


TO_THE_END = deaths(60, extinction={"X": 0}, sweep={"d": RATES.tolist()})
CUT_SHORT = deaths(1.5, extinction={"X": 0})


@pins(
    "summary",
    "d mean_extinction_time mean_extinction_time_stderr median_extinction_time",
    TO_THE_END,
)
def test_extinction_comes_with_the_last_of_five_deaths(table):
    assert_close(table["d"], RATES)
    waits = 1 / np.outer(np.arange(1, 6), RATES)
    assert_mean(table, "mean_extinction_time", waits.sum(axis=0), (waits**2).sum(axis=0))
    dead = 0.5 ** (1 / 5)  # each one's chance, at the median
    density = 5 * dead**4 * (1 - dead) * RATES
    median, stderr = -np.log(1 - dead) / RATES, 0.5 / density / np.sqrt(PATHS)
    assert_within_error(table["median_extinction_time"], median, stderr)


@pins(
    "summary",
    "extinct_fraction extinct_fraction_stderr mean_extinction_time mean_events",
    CUT_SHORT,
)
def test_paths_that_outlive_the_run_are_censored(table):
    def alive(t):
        return 1 - (1 - np.exp(-t)) ** 5

    assert_mean(table, "extinct_fraction", 1 - alive(1.5), alive(1.5) * (1 - alive(1.5)))
    mean, square = quad(alive, 0, 1.5)[0], quad(lambda t: 2 * t * alive(t), 0, 1.5)[0]
    assert_mean(table, "mean_extinction_time", mean, square - mean**2)
    assert table["median_extinction_time"].isna().all()
    dead = binom(5, 1 - np.exp(-1.5))
    assert_within_error(table["mean_events"], dead.mean(), dead.std() / np.sqrt(PATHS))


@pins("summary", "lost lost_stderr", deaths(0.5, observables={"lost": "5 - X"}))
def test_an_observable_ends_with_its_binomial_mean_and_error(table):
    assert_mean(table, "lost", *binom.stats(5, 1 - np.exp(-0.5)))


@pins(
    "summary",
    "event_limit_paths negative_rate_paths unbounded_paths warning",
    deaths(1, max_events=3),
    deaths(1, rate="X - 4.5"),
    deaths(1, rate="exp(1000*(5 - X))"),
    CUT_SHORT,
    TO_THE_END,
)
def test_stopped_paths_are_counted_by_cause(table):
    chances = np.zeros((6, 3))
    # The third death, or the first, after which the rate is negative or infinite.
    chances[:3] = np.diag([binom.sf(2, 5, 1 - np.exp(-1)), 1 - np.exp(-0.5), 1 - np.exp(-1)])
    stopped = table[["event_limit_paths", "negative_rate_paths", "unbounded_paths"]]
    assert_share(stopped / PATHS, chances)
    assert_warnings(table, ["`max_events`", "negative", "exploded", "lower bound", "", ""])


# The rates are linear, so each variable has exactly the mean n, the variance 11 n, and the
# autocorrelation exp(-τ/10) cos τ.
SWINGING = {
    "kind": "gillespie",
    "model": {
        "variables": {"R": "n", "C": "n"},
        "parameters": {"n": 400},
        "reactions": {
            "supply": {"rate": "1.1*n", "change": {"R": 1}},
            "use": {"rate": "C + R/10", "change": {"R": -1}},
            "birth": {"rate": "R + n/10", "change": {"C": 1}},
            "death": {"rate": "n + C/10", "change": {"C": -1}},
        },
    },
    "sweep": {"n": [400]},
    "time": 400,
    "samples": 2001,
    "replicates": 24,
    "paths": 24,
}
MEASURES = ["level", "spread", "relative_spread", "periodicity", "cycle_time"]


@pins("fluctuations", " ".join(["n", *MEASURES]), SWINGING)
def test_linear_reactions_swing_as_their_autocorrelation_says(table):
    assert list(table["n"]) == [400, 400]
    turns = np.array([np.pi, 2 * np.pi]) - np.arctan(0.1)
    trough, peak = np.exp(-turns / 10) * np.cos(turns)
    exact = [400, np.sqrt(4400), np.sqrt(4400) / 400, (peak - trough) / 2, turns[1]]
    for name, value in zip(MEASURES, exact, strict=True):
        assert_within_error(table[name], value, table[f"{name}_stderr"])


def measure(path):
    centred = path - path.mean()
    products = [centred[lag:] @ centred[: len(path) - lag] for lag in range(45)]
    correlation = np.array(products) / products[0]
    peak = 20 + correlation[20:].argmax()  # between τ = 4 and 9
    climb = correlation[peak] - correlation[:peak].min()
    return path.mean(), path.std(), path.std() / path.mean(), climb / 2, peak * 0.2


@pins("fluctuations", " ".join(["variable", *(f"{name}_stderr" for name in MEASURES)]), SWINGING)
def test_the_errors_of_the_swings_are_the_scatter_of_the_saved_paths(table):
    paths = result_of(SWINGING).data["sample_paths"].squeeze("n")
    for _, row in table.iterrows():
        measured = [measure(path) for path in paths.sel(variable=row["variable"]).values]
        assert_close(row[MEASURES], np.mean(measured, axis=0))
        assert_close(row[[f"{name}_stderr" for name in MEASURES]], sem(measured))
    assert list(table["variable"]) == ["R", "C"]


@pins("fluctuations", "warning", SWINGING, deaths(100, extinction={"X": 0}, paths=20))
def test_paths_too_short_to_measure_are_warned_of(table):
    assert_warnings(table, ["", "", "Few paths"])


globals().update(shared_tests(kind="gillespie"))
