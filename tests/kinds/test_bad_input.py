"""What a user is told about a study that cannot run: the key, the fault and the remedy."""

import contextlib
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from sweeps import between

from ecosweep.engine.prepare import prepare
from ecosweep.errors import InputError
from ecosweep.kinds import KINDS

MODEL = {
    "variables": {"X": 2},
    "parameters": {"r": 1, "K": 5, "zero": 0, "spare": 1},
    "definitions": {"crowding": "X/K"},
    "equations": {"X": "r*X*(1 - crowding)"},
}
SEASONAL = MODEL | {"season": {"length": "K", "reset": {"X": "X/2"}}}
DECAY = {
    "variables": {"X": 9},
    "parameters": {"d": 1},
    "reactions": {"death": {"rate": "d*X", "change": {"X": -1}}},
}
STUDIES = {
    "trajectories": {"model": MODEL, "time": 10},
    "noise": {"model": MODEL, "time": 10, "noise": {"r": 0.1}, "dt": 0.01},
    "spectrum": {"model": MODEL, "time": 100, "noise": {"X": 0.1}, "dt": 0.01},
    "gillespie": {"model": DECAY, "time": 10},
}
# Each message is given by its start and, after "…", by something that it goes on to say.
FAULTS = {
    "trajectories": [
        ({"kind": "trajectory"}, "kind: … Did you mean 'trajectories'?"),
        ({"tmie": 1}, "tmie: is not a known key. Did you mean 'time'?"),
        ({"time": None}, "time: is missing"),
        ({"time": -1}, "time: must be greater than 0"),
        ({"time": "long"}, "time: … 'long' is not declared. Add it to `parameters`"),
        ({"samples": 1}, "samples: must be at least 2"),
        ({"samples": 1e9}, "samples: … the limit is"),
        ({"model": "absent.yaml"}, "model: there is no file … relative to the config file"),
        ({"model": "sanders"}, "model: … Did you mean 'saunders'?"),
        (
            {"model": MODEL | {"equations": {"X": "q*X"}}},
            "model.equations.X: … 'q' is not declared",
        ),
        ({"start": {"x": 1}}, "start.x: … Did you mean 'X'?"),
        ({"start": {"X": -1}}, "start.X: -1 is negative"),
        ({"parameters": {"k": 2}}, "parameters.k: … Did you mean 'K'?"),
        ({"parameters": {"X": 2}}, "parameters.X: … under `start`"),
        ({"parameters": {"K": 0}}, "model: the rate of X has no value at the start"),
        ({"extinction": {"X": "crowding"}}, "extinction.X: … changes along a path"),
        ({"sweep": {"A": [1]}}, "sweep.A: is a name that nothing uses"),
        ({"sweep": {"spare": [1]}}, "sweep.spare: has no effect"),
        ({"sweep": {"crowding": [1]}}, "sweep.crowding: is a definition"),
        ({"sweep": {"time": [1, 2]}}, "sweep.time: is a name that the results"),
        ({"sweep": {"dt": [0.1]}}, "sweep.dt: is a name that nothing uses"),
        ({"sweep": {"r": []}}, "sweep.r: has no values"),
        ({"sweep": {"r": [1, 1.0]}}, "sweep.r: holds a value twice"),
        ({"sweep": {"r": {"from": 0, "to": 1}}}, "sweep.r.points: is missing"),
        ({"sweep": {"r": between(0, 1, 3, scale="log")}}, "sweep.r.scale: … above zero"),
        ({"sweep": {"r": between(0, 1, 1e12)}}, "sweep.r.points: … the limit is"),
        ({"sweep": dict.fromkeys("rKX", between(1, 2, 10_000))}, "sweep: 1,000,000,000,000 cells"),
        ({"plot": {"x": "Z"}}, "plot.x: 'Z' is neither swept nor a variable"),
    ],
    "noise": [
        ({"transient": 10}, "transient: leaves too little of the run"),
        ({"lag": 1}, "lag: is for the long run. Give `transient`"),
        ({"transient": 1, "lag": 0.03, "samples": 11}, "lag: … Make it a multiple of 1"),
        ({"ceiling": {"x": 9}}, "ceiling.x: … Did you mean 'X'?"),
        ({"ceiling": {"X": 1}}, "ceiling.X: is not above the start"),
        ({"model": MODEL | {"nonnegative": ["x"]}}, "model.nonnegative.x: … Did you mean 'X'?"),
        ({"model": MODEL | {"nonnegative": "X"}}, "model.nonnegative: … a list of variables"),
        ({"model": SEASONAL}, "dt: has no effect on a model with a `season`"),
        (
            {"model": SEASONAL, "dt": None, "noise": {"K": 1}},
            "noise.K: sets the length of a season",
        ),
        (
            {"model": SEASONAL, "dt": None, "noise": {"spare": 1}},
            "noise.spare: is not in the model",
        ),
        ({"model": SEASONAL, "dt": None, "noise": "demographic"}, "noise: cannot be demographic"),
        ({"dt": 0}, "dt: must be greater than 0"),
        ({"dt": None}, "dt: is missing"),
        ({"dt": 20}, "dt: 20 is longer than `time`"),
        ({"dt": 1e-15}, "dt: … the limit is"),
        ({"dt": "0,1"}, "dt: … decimals with a point"),
        ({"sweep": {"dt": [0.1, -1]}}, "sweep.dt: must be greater than 0"),
        ({"sweep": {"scheme": ["huen"]}}, "sweep.scheme.0: … Did you mean 'heun'?"),
        ({"dt": [0.1, 0.01]}, "dt: takes one value … under `sweep`"),
        ({"parameters": {"r": between(1, 2, 3)}}, "parameters.r: takes one value … under `sweep`"),
        ({"sweep": {"boundary": ["absorb", "reflect"]}}, "sweep.boundary: … cannot be swept"),
        ({"sweep": {"replicates": [10, 100]}}, "sweep.replicates: … cannot be swept"),
        ({"parameters": {"replicates": 10}}, "parameters.replicates: is a setting"),
        ({"scheme": "rk4"}, "scheme: … Choose from: euler, heun."),
        ({"noise": 0.1}, "noise: must be `demographic`, or names"),
        ({"noise": "demographic"}, "noise: … comes from reactions"),
        ({"noise": {"K": 1}}, "noise.K: does not enter the equations linearly"),
        ({"noise": {"spare": 1}}, "noise.spare: is not in the equations"),
        ({"noise": {"r": "A"}}, "noise.r: … Add it to `parameters`"),
        ({"noise": {"r": "1/zero"}}, "noise.r: has no value at the start"),
        ({"replicates": 1.5}, "replicates: must be a whole number"),
        ({"fit": {"window": [5, 20]}}, "fit.window: … within [0, 10]"),
        ({"fit": {"window": [1, 2, 3]}}, "fit.window: takes at most 2"),
        ({"fit": {"per": "zero"}}, "fit.per: is zero"),
        ({"observables": {"msd": "X"}}, "observables.msd: … Rename it"),
        ({"model": DECAY, "noise": "demographic", "calculus": "stratonovich"}, "calculus: … `ito`"),
    ],
    "gillespie": [
        ({"model": MODEL}, "model: has no reactions"),
        ({"parameters": {"d": -1}}, "model.reactions.death.rate: is negative at the start"),
        ({"parameters": {"d": "t"}}, "parameters.d: … changes along a path"),
        ({"kick": {"x": 1}}, "kick.x: … Did you mean 'X'?"),
        ({"max_events": 1e20}, "max_events: … the limit is"),
    ],
    "spectrum": [
        ({"segment": 200}, "segment: is longer than `time`"),
        ({"segment": 0.05}, "segment: holds under 16 samples"),
        ({"sample_interval": 0.001}, "sample_interval: is shorter than the step"),
        ({"method": "gillespie"}, "method: … `noise: demographic`"),
        ({"fit": {"window": [1, 1.01]}}, "fit.window: holds too few frequencies"),
        ({"fit": {"window": [9, 1]}}, "fit.window: must run from the lower"),
        ({"estimate": "K"}, "estimate: must be a list"),
        ({"estimate": ["k"]}, "estimate.0: … Did you mean 'K'?"),
        ({"model": MODEL | {"equations": {"X": "sin(t) - X"}}}, "model: depends on the time"),
    ],
}
CASES = [(kind, *fault) for kind, faults in FAULTS.items() for fault in faults]


@pytest.mark.parametrize(("kind", "fault", "message"), CASES, ids=[case[2] for case in CASES])
def test_the_message_names_the_key_and_the_fault(tmp_path, kind, fault, message):
    pattern = "^" + ".*".join(re.escape(part.strip()) for part in message.split("…"))
    with pytest.raises(InputError, match=pattern):
        prepare({"kind": kind} | STUDIES[kind] | fault, tmp_path, 0, KINDS)


def test_a_fault_in_a_model_file_names_that_file(tmp_path):
    (tmp_path / "mine.yaml").write_text("variables: {X: 1}\nequations: {X: 2X}\n")
    with pytest.raises(InputError, match=r"mine.yaml: equations.X: .* write 2\*X"):
        prepare({"kind": "trajectories", "model": "mine.yaml", "time": 1}, tmp_path, 0, KINDS)


KEYS = "time dt samples replicates noise start sweep extinction segment burn_in sample_interval"
NUMBERS = st.sampled_from([0, 1, 3, -1, 1e-300, 1e300, 1e-9, 1e9, "r", "X", None])
SETTINGS = NUMBERS | st.dictionaries(st.sampled_from(["X", "r", "dt"]), NUMBERS, max_size=2)


@given(st.sampled_from(list(STUDIES)), st.sampled_from(KEYS.split()), SETTINGS)
def test_any_setting_gives_a_study_or_an_input_error(tmp_path_factory, kind, key, value):
    with contextlib.suppress(InputError):
        written = {"kind": kind} | STUDIES[kind] | {key: value}
        assert prepare(written, tmp_path_factory.getbasetemp(), 0, KINDS).tasks[0].cost.seconds > 0
