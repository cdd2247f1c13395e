import math

import numpy as np
import pandas as pd
import xarray as xr

from ecosweep.arrays import Array
from ecosweep.categories import Doubt, Fate
from ecosweep.dynamics.basins.grids import entropies, rim
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, slabs, swept, tidy, warn
from ecosweep.kinds.basins.spec import BasinsSpec

DOUBTS = {
    Doubt.OUT_OF_TIME: "Some starts ran out of time. Raise `time` to follow them further.",
    Doubt.NOT_AN_ATTRACTOR: "Some starts come to rest on a state that is not strictly stable, as "
    "happens exactly at a bifurcation, or when a species is absent from the start.",
    Doubt.UNDERFLOW: "In some paths a species that would recover sinks below 1e-280 and "
    "underflows, as on a very deep or a heteroclinic cycle. Set `extinction` to count that as a "
    "collapse.",
    Doubt.SOLVER_FAILED: "The solver could not follow some starts, as where a rate has no value.",
}
DESCRIBED = [f"attractor_{part}" for part in ("mean", "minimum", "maximum", "period")]


def split_dims(study: Study[BasinsSpec], data: xr.Dataset) -> tuple[list[str], list[str]]:
    """Return the swept parameters, and the dimensions along which the starts lie."""
    names = swept(study, data)
    starts = ["start"] if "start" in data.dims else [n for n in names if n in study.order]
    return [name for name in names if name not in study.order], starts


def outcome_codes(data: xr.Dataset) -> xr.DataArray:
    """Number each start by its attractor, or else by minus its fate."""
    return data["attractor"].where(data["attractor"] > 0, -data["fate"])


def analyse(study: Study[BasinsSpec], data: xr.Dataset) -> Tables:
    dims, start_dims = split_dims(study, data)
    wanted = ["fate", "attractor", "doubt", "attractor_fate", "attractor_point", "attractor_period"]
    needed = data[[name for name in (*wanted, "shock") if name in data]]
    parts = [_fractions(study, slab, dims, start_dims) for slab in slabs(needed, dims)]
    summary = pd.concat(parts).sort_values(dims, kind="stable", ignore_index=True)

    described = data[["attractor_fate", *DESCRIBED]].load()
    described = described.rename(attractor_fate="fate", label="attractor")
    attractors = tidy(described, [*dims, "attractor", "variable"])
    return {"summary": summary, "attractors": attractors.dropna(subset="attractor_mean")}


def _fractions(
    study: Study[BasinsSpec], slab: xr.Dataset, dims: list[str], start_dims: list[str]
) -> pd.DataFrame:
    shape = [slab.sizes[name] for name in dims]
    cells, labels = math.prod(shape), slab.sizes["label"]

    def by_cell(array: xr.DataArray, *rest: str) -> Array:
        return array.transpose(*dims, *rest).values.reshape(cells, *(array.sizes[n] for n in rest))

    outcome = by_cell(outcome_codes(slab), *start_dims)
    flat, doubt = outcome.reshape(cells, -1), by_cell(slab["doubt"], *start_dims).reshape(cells, -1)
    codes = np.array([*range(1, labels + 1), *(-fate for fate in Fate)])
    counts = np.stack([np.count_nonzero(flat == code, axis=1) for code in codes], axis=1)
    cell, column = np.nonzero(counts)
    fates = np.array([*slab["attractor_fate"].values, *Fate])[column]
    label = np.maximum(codes[column], -1)
    fraction = counts[cell, column] / flat.shape[1]

    index = np.unravel_index(cell, shape or [1])
    table = pd.DataFrame({name: slab[name].values[index[axis]] for axis, name in enumerate(dims)})
    table = table.assign(
        fate=[Fate(fate).word for fate in fates],
        attractor=label,
        starts=counts[cell, column],
        fraction=fraction,
        fraction_stderr=np.sqrt(fraction * (1 - fraction) / flat.shape[1]),
        minimal_shock=np.nan,
    )
    attracted = np.flatnonzero(label > 0)
    rows = cell[attracted], label[attracted] - 1
    if "shock" in slab:
        shocks = by_cell(slab["shock"], "label", "variable")[rows]
        table.loc[attracted, "minimal_shock"] = np.linalg.norm(shocks, axis=1)
    elif start_dims:
        table.loc[attracted, "minimal_shock"] = [
            _nearest_outside(study, slab, dims, start_dims, outcome[at], at, number + 1)
            for at, number in zip(*rows, strict=True)
        ]
        measured = np.array([entropies(grid) for grid in outcome])[cell]
        table["basin_entropy"], table["boundary_entropy"] = measured.T
    undecided = fates == Fate.UNDECIDED
    warnings = {text: undecided & (doubt == why).any(axis=1)[cell] for why, text in DOUBTS.items()}
    unlabelled = np.isin(fates, [Fate.EQUILIBRIUM, Fate.CYCLE, Fate.IRREGULAR]) & (label < 0)
    levels = (
        "The starts differ in a conserved total, so each has its own attractor: see `final_state`."
    )
    return warn(table, warnings | {levels: unlabelled})


def _variant(study: Study[BasinsSpec], cell: xr.Dataset) -> Study[BasinsSpec]:
    return study.at({name: cell[name].item() for name in study.definitions_swept})


def orbit_of(study: Study[BasinsSpec], cell: xr.Dataset, label: int) -> Array:
    """Return points along an attractor of one cell, with a row for each of ``study.variables``."""
    chosen = cell.sel(label=label)
    point = chosen["attractor_point"].sel(variable=study.variables).values
    if chosen["attractor_fate"] == Fate.EQUILIBRIUM:
        return point[:, None]
    from ecosweep.dynamics.basins.tracing import trace  # the compiler, which equilibria do without

    signature = np.append(np.tile(point, 4), chosen["attractor_period"])[None]
    study = _variant(study, cell)
    values = study.model.values({n: cell[n].values for n in study.varying if n not in study.order})
    return trace(study.model, values, chosen["attractor_fate"].values[None], signature)[0]


def _nearest_outside(
    study: Study[BasinsSpec],
    slab: xr.Dataset,
    dims: list[str],
    axes: list[str],
    grid: Array,
    at: int,
    label: int,
) -> float:
    """Return the distance from an attractor to the nearest start of the grid that leaves it."""
    indices = rim(grid == label, grid != -Fate.UNDECIDED)
    if not indices[0].size:
        return np.inf
    index = np.unravel_index(at, [slab.sizes[name] for name in dims] or [1])
    cell = slab.isel(dict(zip(dims, index, strict=False)))
    along = {name: slab[name].values[where] for name, where in zip(axes, indices, strict=True)}
    if len(axes) == len(study.order):
        starts = np.array([along[name] for name in study.variables])
    else:
        own = _variant(study, cell)
        starts = own.model.starts(along | {n: cell[n].values for n in own.varying if n not in axes})
    orbit = orbit_of(study, cell, label)
    return min(float(np.linalg.norm(starts - point[:, None], axis=0).min()) for point in orbit.T)
