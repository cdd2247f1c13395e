from collections.abc import Iterator

import numpy as np

from ecosweep.arrays import Arrays
from ecosweep.studies.box import Box
from ecosweep.studies.cells import EVERYWHERE, Pieces
from ecosweep.studies.observed.frozen import thaw
from ecosweep.studies.study import Study


def gather(study: Study, pieces: Pieces) -> Iterator[tuple[Box, Arrays]]:
    times, values = thaw(study)
    yield EVERYWHERE, {"time": times, "series": values.T}
    for box, arrays in pieces():
        labels = {"angular_frequency": arrays["angular_frequency"][0]}
        if "estimate" in arrays:
            labels["parameter"] = np.array(study.settings["estimate"])
        yield EVERYWHERE, labels
        yield box, {name: array for name, array in arrays.items() if name not in labels}
