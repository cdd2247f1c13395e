import numpy as np
import pytest
from scipy import stats

from ecosweep.statistics.fitting.checks import is_autocorrelated
from ecosweep.statistics.fitting.errors import LAWS

COUNTS = np.array([3.0, 1, 12, 40, 7, 250, 33, 8])
PATH = np.array([2.5, 0.2, 20, 40, 3, 180, 60, 8 + 1e-9])
GROUPS = np.array([0, 1] * 4)
SCIPY = {
    "normal": lambda path, size: stats.norm(path, size),
    "lognormal": lambda path, size: stats.lognorm(size, scale=path),
    "poisson": lambda path, _: stats.poisson(path),
    "negative_binomial": lambda path, size: stats.nbinom(size, size / (size + path)),
}
every_law = pytest.mark.parametrize("name", LAWS)


def log_likelihood(name, counts, sizes):
    law = SCIPY[name](PATH, np.resize(sizes, 2)[GROUPS])
    return (law.logpdf if "normal" in name else law.logpmf)(counts).sum()


@every_law
def test_the_squares_and_the_rest_make_up_scipys_likelihood(name):
    counts = COUNTS - (name != "lognormal")
    errors, sizes = LAWS[name](counts, GROUPS), np.array([0.7, 4])
    residuals = errors.residuals(errors.link(PATH), sizes)[0]
    ours = -(residuals @ residuals + errors.rest(sizes)) / 2
    assert ours == pytest.approx(log_likelihood(name, counts, sizes), 1e-12)
    assert errors.quantile(0.9, PATH, 0.7) == pytest.approx(SCIPY[name](PATH, 0.7).ppf(0.9))


@every_law
def test_the_slopes_hold_where_the_path_meets_a_value_too(name):
    errors, sizes = LAWS[name](COUNTS, GROUPS), np.array([0.7, 4])
    linked = errors.link(PATH)
    up, down = (errors.residuals(linked + step, sizes)[0] for step in (1e-3, -1e-3))
    assert errors.residuals(linked, sizes)[1] == pytest.approx((up - down) / 2e-3, 1e-5)


@pytest.mark.parametrize("name", ["normal", "lognormal", "negative_binomial"])
def test_no_other_size_is_likelier_than_the_best(name):
    errors = LAWS[name](COUNTS, GROUPS)
    best = errors.best_sizes(errors.link(PATH))
    for factors in ([1.01, 1], [0.99, 1], [1, 1.01], [1, 0.99]):
        assert log_likelihood(name, COUNTS, best * factors) < log_likelihood(name, COUNTS, best)


@pytest.mark.parametrize("length", [12, 40, 400])
def test_independent_residuals_are_seldom_called_autocorrelated(length):
    draws = np.random.default_rng(0).normal(size=(1000, length))
    alarms = np.mean([is_autocorrelated(np.arange(length), row) for row in draws])
    assert alarms < 0.01 + 3 * np.sqrt(0.01 / 1000)
    assert is_autocorrelated(np.arange(length), np.sin(np.arange(length) / 3))
