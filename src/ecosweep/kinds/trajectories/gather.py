from ecosweep.engine.cells import EVERYWHERE, sample_times
from ecosweep.engine.kind import Gathered
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.study import Study
from ecosweep.kinds.deterministic import long_run
from ecosweep.kinds.trajectories.spec import TrajectoriesSpec


def gather(study: Study[TrajectoriesSpec], pieces: Pieces) -> Gathered:
    yield EVERYWHERE, {"time": sample_times(study.spec)}
    for region, arrays in pieces():
        observed = arrays.pop("observed").swapaxes(0, 1)
        yield (
            region,
            long_run.finish(study, arrays)
            | dict(zip(sorted(study.observables), observed, strict=True)),
        )
