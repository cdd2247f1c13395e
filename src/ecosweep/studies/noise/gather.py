from collections.abc import Iterator

import numpy as np

from ecosweep.arrays import Arrays
from ecosweep.model.linear import scheme_msd
from ecosweep.studies import moments
from ecosweep.studies.box import Box
from ecosweep.studies.cells import EVERYWHERE, Pieces, columns, option
from ecosweep.studies.study import Study


def gather(study: Study, pieces: Pieces) -> Iterator[tuple[Box, Arrays]]:
    labels = moments.coordinates(study)
    yield EVERYWHERE, labels | {"batch": np.arange(min(study.replicates, 64))}
    for box, arrays in pieces():
        results = moments.finish(study, arrays)
        sums, counts = np.moveaxis(arrays["sum_by_batch"], -2, 0)
        with np.errstate(all="ignore"):
            residual = (sums - counts * results["msd"][..., None]) / results["survivors"][..., None]
            results["msd_residual"] = residual.astype(np.float32)
        dt, scheme = (
            np.broadcast_to(option(study, name, columns(box)), box.cells)
            for name in ("dt", "scheme")
        )
        linear = {name: arrays[name] for name in ("jacobian", "noise_covariance")}
        jacobian, covariance = linear.values()
        offset, heun = arrays["offset"], scheme == "heun"
        theory = scheme_msd(jacobian, covariance, offset, dt, heun, labels["time"])
        yield box, results | linear | {"msd_linear": theory, "diverged": arrays["sum_diverged"]}
