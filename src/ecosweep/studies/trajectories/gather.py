from collections.abc import Iterator

from ecosweep.arrays import Arrays
from ecosweep.studies.box import Box
from ecosweep.studies.cells import EVERYWHERE, Pieces, sample_times
from ecosweep.studies.study import Study


def gather(study: Study, pieces: Pieces) -> Iterator[tuple[Box, Arrays]]:
    yield EVERYWHERE, {"time": sample_times(study)}
    yield from pieces()
