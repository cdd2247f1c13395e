import numpy as np

from ecosweep.categories import Outcome
from ecosweep.engine.cells import EVERYWHERE
from ecosweep.engine.kind import Gathered
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.study import Study
from ecosweep.kinds.gillespie.spec import GillespieSpec
from ecosweep.kinds.stochastic import moments
from ecosweep.statistics.survival import SurvivalCurve


def gather(study: Study[GillespieSpec], pieces: Pieces) -> Gathered:
    labels = moments.coordinates(study)
    yield EVERYWHERE, labels | {"replicate": np.arange(study.replicates)}
    for region, arrays in pieces():
        each = {name: arrays[name] for name in ("outcome", "end_time", "events")}
        extinct = each["outcome"] == Outcome.EXTINCT
        each["extinction_time"] = np.where(extinct, each["end_time"], np.nan)
        curves = map(SurvivalCurve, each["end_time"], extinct)
        persistence = np.array([curve.at(labels["time"]) for curve in curves])
        yield region, moments.finish(study, arrays) | each | {"persistence": persistence}
