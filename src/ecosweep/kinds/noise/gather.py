import numpy as np

from ecosweep.dynamics.linear_noise import scheme_msd
from ecosweep.engine.cells import EVERYWHERE, columns
from ecosweep.engine.kind import Gathered
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.study import Study
from ecosweep.kinds.noise.spec import NoiseSpec
from ecosweep.kinds.stochastic import moments


def gather(study: Study[NoiseSpec], pieces: Pieces) -> Gathered:
    labels = moments.coordinates(study)
    yield EVERYWHERE, labels | {"batch": np.arange(min(study.replicates, 64))}
    for region, arrays in pieces():
        results = moments.finish(study, arrays)
        sums, counts = np.moveaxis(arrays["by_batch"], -2, 0)
        with np.errstate(all="ignore"):
            residual = (sums - counts * results["msd"][..., None]) / results["survivors"][..., None]
            results["msd_residual"] = residual.astype(np.float32)
        options = study.spec.options(columns(region))
        dt, scheme = (np.broadcast_to(options[name], region.cells) for name in ("dt", "scheme"))
        linear = {name: arrays[name] for name in ("jacobian", "noise_covariance")}
        jacobian, covariance = linear.values()
        offset, heun = arrays["offset"], scheme == "heun"
        theory = scheme_msd(jacobian, covariance, offset, dt, heun, labels["time"])
        yield region, results | linear | {"msd_linear": theory, "diverged": arrays["diverged"]}
