from ecosweep.kinds.halving.spec import HalvingSpec

from ecosweep.engine.kind import Gathered
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.study import Study


def gather(study: Study[HalvingSpec], pieces: Pieces) -> Gathered:
    yield from pieces()
