from ecosweep.kinds.halving.spec import HalvingSpec

from ecosweep.arrays import Arrays
from ecosweep.engine.study import Study


def compute(study: Study[HalvingSpec], cells: Arrays, replicates: range) -> Arrays:
    return {"left": study.model.starts(cells).T / 2**study.spec.times}
