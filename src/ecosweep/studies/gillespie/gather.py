from collections.abc import Iterator

import numpy as np

from ecosweep.arrays import Arrays
from ecosweep.categories import Outcome
from ecosweep.studies import moments
from ecosweep.studies.box import Box
from ecosweep.studies.cells import EVERYWHERE, Pieces
from ecosweep.studies.gillespie.survival import SurvivalCurve
from ecosweep.studies.study import Study


def gather(study: Study, pieces: Pieces) -> Iterator[tuple[Box, Arrays]]:
    labels = moments.coordinates(study)
    yield EVERYWHERE, labels | {"replicate": np.arange(study.replicates)}
    for box, arrays in pieces():
        each = {name: arrays[f"each_{name}"] for name in ("outcome", "end_time", "events")}
        extinct = each["outcome"] == Outcome.EXTINCT
        each["extinction_time"] = np.where(extinct, each["end_time"], np.nan)
        curves = map(SurvivalCurve, each["end_time"], extinct)
        persistence = np.array([curve.at(labels["time"]) for curve in curves])
        yield box, moments.finish(study, arrays) | each | {"persistence": persistence}
