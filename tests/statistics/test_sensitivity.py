import numpy as np
import pytest

from ecosweep.engine.design import Design
from ecosweep.engine.points import values_at
from ecosweep.statistics.sensitivity import sensitivity


def sampled(function, size, points, seed=0, ends=(0, 1)):
    ranges = {f"x{i}": {"from": ends[0], "to": ends[1], "scale": "linear"} for i in range(size)}
    design = Design("point", list(ranges), ranges, seed, grouped=True)
    columns = np.array([*values_at(design, {}, np.arange(points * design.group)).values()])
    return function(*columns).reshape(points, -1), columns.T.reshape(points, -1, size)[:, :2]


def ishigami(x, y, z):
    return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)


def line(x, y):
    return x + 2 * y


ISHIGAMI = np.array([[0.313905, 0.442411, 0], [0.557589, 0.442411, 0.243684]])


def test_ishigamis_indices_at_4096_points():
    """About one scrambling in fifty is unlucky, whichever way the dimensions are dealt out."""
    found = [sensitivity(*sampled(ishigami, 3, 4096, s, (-np.pi, np.pi)), s) for s in range(20)]
    errors = np.sort([abs(each.estimates[:2] - ISHIGAMI).max() for each in found])
    assert errors[-2] < 0.015 and np.median(errors) < 0.003
    assert not any(each.warnings for each in found)


def test_the_intervals_cover_the_truth():
    found = [sensitivity(*sampled(ishigami, 3, 128, s, (-np.pi, np.pi)), s) for s in range(60)]
    assert (
        np.mean([abs(each.estimates[:2] - ISHIGAMI) < each.margins[:2] for each in found]) >= 0.95
    )
    assert all(each.enough for each in found)


def test_a_few_missing_values_are_left_out_and_many_give_no_indices():
    outputs, inputs = sampled(line, 2, 1024)
    outputs[[5, 70, 300], [0, 1, 3]] = np.nan, np.inf, np.nan
    found = sensitivity(outputs, inputs, 0)
    assert found.estimates[:2] == pytest.approx(np.array([[0.2, 0.8]] * 2), abs=0.01)
    assert "no value at 3 points" in found.warnings[0]
    outputs[::10, 0] = np.nan
    assert np.isnan(sensitivity(outputs, inputs, 0).estimates).all()


@pytest.mark.parametrize("noise", [0, 1e-12])
def test_a_constant_has_no_indices(noise):
    outputs, inputs = sampled(line, 2, 64)
    found = sensitivity(3 + noise * np.random.default_rng(0).normal(size=outputs.shape), inputs, 0)
    assert np.isnan(found.estimates).all() and "constant" in found.warnings[0]


def test_the_unit_of_a_measure_changes_nothing():
    outputs, inputs = sampled(line, 2, 64)
    plain, tiny = (sensitivity(unit * outputs, inputs, 0) for unit in (1, 1e-200))
    assert tiny.estimates == pytest.approx(plain.estimates)


def test_a_heavy_tail_is_warned_of():
    found = sensitivity(*sampled(lambda x, y: y / x**2, 2, 1024), 0)
    assert any("few points make most" in text for text in found.warnings)
