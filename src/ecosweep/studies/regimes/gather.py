from collections.abc import Iterator
from typing import Any

import numpy as np

from ecosweep.arrays import fit_to
from ecosweep.categories import EquilibriumType, Search
from ecosweep.studies.box import Box
from ecosweep.studies.cells import EVERYWHERE, Pieces
from ecosweep.studies.study import Study


def gather(study: Study, pieces: Pieces) -> Iterator[tuple[Box, dict[str, Any]]]:
    most, search = 1, Search.EXHAUSTIVE
    for _, arrays in pieces("found", "search"):
        most, search = max(most, arrays["found"].max()), max(search, Search(arrays["search"].max()))
    labels = {"equilibrium": np.arange(most), "eigenvalue": np.arange(len(study.order))}
    yield EVERYWHERE, labels | {"equilibrium_search": search.word}
    for box, arrays in pieces():
        del arrays["found"]
        types = fit_to(arrays["equilibrium_type"], (most,))
        types[types < 0] = EquilibriumType.NONE
        yield box, arrays | {"equilibrium_type": types}
