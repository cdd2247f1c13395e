"""The search: where each start ends."""

import numpy as np

from ecosweep.arrays import Arrays
from ecosweep.engine.study import Study
from ecosweep.kinds.fit.problem import problems
from ecosweep.kinds.fit.spec import FitSpec
from ecosweep.statistics.fitting.search import search

TOLERANCE = 1e-8  # of the solver. The best fit is polished at a tighter one.


def compute(study: Study[FitSpec], cells: Arrays, replicates: range) -> Arrays:
    found = [
        search(problem.likelihood, problem.given, replicates, study.seed)
        for problem in problems(study, cells, TOLERANCE)
    ]
    heights = np.array([[each.log_likelihood for each in cell] for cell in found])
    return {
        "start_log_likelihood": np.where(np.isfinite(heights), heights, np.nan),
        "start_point": np.array([[each.point for each in cell] for cell in found]).swapaxes(1, 2),
    }
