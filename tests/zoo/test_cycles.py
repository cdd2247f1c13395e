"""Each stable cycle that the referee reaches must lie on a branch of `regimes`, or be warned of."""

import numpy as np
import pytest

import ecosweep
from zoo import MODELS, TESTED, is_autonomous_flow, starts, swept_values
from zoo.answers import answers
from zoo.compare import conserved_totals

FLOWS = [name for name in TESTED if is_autonomous_flow(MODELS[name])]


@pytest.mark.parametrize("name", FLOWS)
def test_stable_cycles_are_on_a_branch(name):
    entry = MODELS[name]
    swept, values = entry["sweep"][0], swept_values(entry)
    settings = {"kind": "regimes", "model": entry["model"], "sweep": {swept: values}}
    result = ecosweep.run(settings | {"start": starts(entry)[0]}, progress=False)
    same_totals = 1 if conserved_totals(entry) else None
    stable = result.tables["cycles"].query("stable")
    missed = [
        (value, truth.period)
        for from_a_start in answers(name)[0][:same_totals]
        for value, truth in zip(values, from_a_start, strict=True)
        if truth.behaviour == "periodic"
        and not np.isclose(stable["period"][stable[swept] == value], truth.period, 1e-3).any()
    ]
    warned = "lies on no branch" in result.data.attrs.get("cycles_warning", "")
    assert not missed or warned or any(result.tables["cycle_branches"]["warning"]), missed
