"""Parameter studies of small population models."""

import collections.abc as _abc
import typing as _typing

from ecosweep.errors import InputError

if _typing.TYPE_CHECKING:
    import xarray

__version__ = "0.1.0"
__all__ = ["InputError", "__version__", "run_study"]


def run_study(study: _abc.Mapping[str, _typing.Any], *, seed: int = 0) -> "xarray.Dataset":
    """Compute one study, written as in a config, and return what its ``data.zarr`` would hold.

    The numbers are the workflow's, bit for bit. Paths are relative to the working directory, and
    no results are written. Bad input raises :class:`InputError`.

    >>> logistic = {"variables": {"N": 1}, "parameters": {"K": 10}, "equations": {"N": "N*(1-N/K)"}}
    >>> data = run_study({"kind": "regimes", "model": logistic, "sweep": {"K": [5, 20]}})
    >>> data.equilibria.sel(variable="N", equilibrium=0).values
    array([ 5., 20.])
    """
    # Imported here because every job imports this package, and most need little of it.
    from ecosweep.pipeline.in_memory import compute_dataset

    return compute_dataset(study, seed)
