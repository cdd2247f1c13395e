import numpy as np

from ecosweep.arrays import Array, Arrays, fit_to, free_name, select
from ecosweep.categories import Bifurcation, EquilibriumType, Search
from ecosweep.engine.cells import EVERYWHERE, columns
from ecosweep.engine.kind import Gathered
from ecosweep.engine.outputs import Rows
from ecosweep.engine.pieces import Pieces
from ecosweep.engine.study import Study
from ecosweep.kinds.regimes.spec import LineSpec, RegimesSpec

DIGITS = 7  # that a bifurcation is sure to have, of its column's largest value


def gather(study: Study[RegimesSpec], pieces: Pieces) -> Gathered:
    most, search = 1, Search.EXHAUSTIVE
    for _, arrays in pieces("found", "search"):
        most, search = max(most, arrays["found"].max()), max(search, Search(arrays["search"].max()))
    labels = {"equilibrium": np.arange(most), "eigenvalue": np.arange(len(study.order))}
    yield EVERYWHERE, labels | {"equilibrium_search": search.word}
    for region, arrays in pieces():
        del arrays["found"]
        types = fit_to(arrays["equilibrium_type"], (most,))
        types[types < 0] = EquilibriumType.NONE
        yield region, arrays | {"equilibrium_type": types}
    yield Rows("bifurcations", _bifurcations(study, pieces))


def _bifurcations(study: Study[RegimesSpec], pieces: Pieces) -> Arrays:
    """Return a row per point. Over two parameters, the points trace the curves."""
    names = ["type", *study.sweep]
    for name in (*study.order, "angular_frequency"):
        names.append(free_name(name, names))
    rows = [np.empty((0, len(names)))]  # in which a variant stands as its number
    for spec, region, arrays in pieces.of(LineSpec):
        found = np.nonzero(arrays["type"] > 0)
        at = select(columns(region), found[0]) | {spec.along: arrays["value"][found]}
        states = (arrays["state"][found][:, study.variables.index(name)] for name in study.order)
        at |= {
            name: np.full(len(found[0]), study.sweep[name].index(region.axes[name][0]))
            for name in study.definitions_swept
        }
        values = *(at[name] for name in study.sweep), *states, arrays["angular_frequency"][found]
        rows.append(np.column_stack([arrays["type"][found], *values]))
    table = _distinct(np.concatenate(rows))
    words = np.array([Bifurcation(int(code)).word for code in table[:, 0]], str)
    order = np.lexsort((*table[:, 1 : 1 + len(study.sweep)].T[::-1], words))
    rows_of = dict(zip(names, (words[order], *table[order, 1:].T), strict=True))
    labels = {name: np.array(study.sweep[name]) for name in study.definitions_swept}
    return rows_of | {name: each[rows_of[name].astype(int)] for name, each in labels.items()}


def _distinct(table: Array) -> Array:
    """A point where two lines cross is found on both."""
    known = np.nan_to_num(table)
    sizes = np.abs(known).max(axis=0, initial=0)
    rounded = (known / np.where(sizes > 0, sizes, 1)).round(DIGITS) + 0.0
    return table[np.sort(np.unique(rounded, axis=0, return_index=True)[1])]
