import numpy as np
import pytest
from simulated_series import SAMPLINGS, quasi_cycle, red_noise, sinusoid, times_of

from ecosweep.statistics.series import red_noise as module
from ecosweep.statistics.series.sampling import Record


def p_values(monkeypatch, process, runs):
    monkeypatch.setattr(module, "surrogate_count", lambda points: 19)
    random, found = np.random.default_rng(0), []
    for run in range(runs):
        times = times_of(SAMPLINGS[run % 3], 120, random)
        record = Record.of(times, process(times, random), 1)
        found.append(module.against_red_noise(record, random).p_value)
    return np.array(found)


@pytest.mark.parametrize("memory", [0.1, 0.8])
def test_p_values_of_red_noise_are_uniform(monkeypatch, memory):
    runs = 150
    found = p_values(monkeypatch, lambda times, random: red_noise(times, random, memory), runs)
    for level in (0.05, 0.5):
        error = np.sqrt(level * (1 - level) / runs)
        assert np.mean(found <= level) == pytest.approx(level, abs=3 * error)


@pytest.mark.parametrize("process", [sinusoid, quasi_cycle])
def test_a_dozen_cycles_are_mostly_detected(monkeypatch, process):
    assert np.mean(p_values(monkeypatch, process, 30) <= 0.05) > 0.7
