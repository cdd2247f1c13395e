from collections.abc import Iterator

import numpy as np

from ecosweep.arrays import Arrays
from ecosweep.studies.box import Box
from ecosweep.studies.cells import EVERYWHERE, Pieces
from ecosweep.studies.study import Study


def gather(study: Study, pieces: Pieces) -> Iterator[tuple[Box, Arrays]]:
    if "maxima_of" in study.settings:
        steps = max(arrays["length"].max() for _, arrays in pieces("length"))
    else:
        steps = int(study.settings["keep"])
    yield EVERYWHERE, {"step": np.arange(steps)}
    for box, arrays in pieces():
        del arrays["length"]
        yield box, arrays
