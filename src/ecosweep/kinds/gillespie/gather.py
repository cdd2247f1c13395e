import numpy as np

from ecosweep.engine.cells import EVERYWHERE
from ecosweep.engine.kind import Gathered
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.study import Study
from ecosweep.kinds.gillespie.spec import GillespieSpec
from ecosweep.kinds.stochastic.gathering import Gatherer

KEPT = ("events", "overdrawn", "rounded_start", "shortest_cycle")


def gather(study: Study[GillespieSpec], pieces: Pieces) -> Gathered:
    gatherer, reactions = Gatherer(study), np.array(sorted(study.model_text["reactions"]))
    yield EVERYWHERE, gatherer.coordinates() | {study.free("reaction"): reactions}
    for region, arrays in pieces():
        yield region, gatherer.finish(region, arrays) | {study.free(n): arrays[n] for n in KEPT}
    yield from gatherer.tables()
