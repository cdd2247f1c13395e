import numpy as np

from ecosweep.arrays import Array, Arrays
from ecosweep.categories import Outcome
from ecosweep.dynamics.linear_noise import scheme_msd
from ecosweep.engine.cells import EVERYWHERE, columns
from ecosweep.engine.kind import Gathered
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.region import Region
from ecosweep.engine.study import Study
from ecosweep.kinds.noise.spec import NoiseSpec
from ecosweep.kinds.stochastic.gathering import Gatherer
from ecosweep.kinds.stochastic.spec import LINEAR_EQUATION, STEPS


def gather(study: Study[NoiseSpec], pieces: Pieces) -> Gathered:
    gatherer = Gatherer(study)
    yield EVERYWHERE, gatherer.coordinates() | {"batch": np.arange(min(study.replicates, 64))}
    for region, arrays in pieces():
        results = gatherer.finish(region, arrays)
        sums, counts = np.moveaxis(arrays["by_batch"], -2, 0)
        with np.errstate(all="ignore"):
            residual = (sums - counts * results["msd"][..., None]) / results["survivors"][..., None]
            results["msd_residual"] = residual.astype(np.float32)
        results |= {study.free(name): arrays[name] for name in (*LINEAR_EQUATION, *STEPS)}
        failed = np.isin(arrays["outcome"], [Outcome.UNBOUNDED, Outcome.SOLVER_FAILED])
        theory = _linear_msd(study, region, arrays, gatherer.times)
        yield region, results | {"msd_linear": theory, "diverged": failed.sum(axis=1)}
    yield from gatherer.tables()


def _linear_msd(study: Study[NoiseSpec], region: Region, arrays: Arrays, times: Array) -> Array:
    options = study.spec.options(columns(region))
    if "dt" not in options:  # the noise is seasonal
        return np.full((region.cells, len(times)), np.nan)
    dt, scheme = (np.broadcast_to(options[name], region.cells) for name in ("dt", "scheme"))
    jacobian, covariance, offset = (arrays[name] for name in (*LINEAR_EQUATION, "offset"))
    return scheme_msd(jacobian, covariance, offset, dt, scheme == "heun", times)
