"""What ecosweep says about a model, read through its public interface."""

from dataclasses import dataclass

import numpy as np

import ecosweep
from zoo import is_autonomous_flow

UNDECIDED = {
    "orbits": {"settling", "unresolved", "failed"},
    "trajectories": {"settling", "growing", "too_few_cycles", "solver_failed", "step_limit"},
    "basins": {"undecided"},
}


@dataclass
class Verdict:
    word: str
    period: float
    warning: str
    state: np.ndarray | None = None  # where `basins` says the path ends
    measures: dict | None = None  # from the `long_run` table of `orbits`


def path_kinds(entry):
    return ["orbits", "trajectories", *(["basins"] if is_autonomous_flow(entry) else [])]


def study(kind, entry, values, start):
    """A study of the paths from one start, with default settings wherever there are any."""
    settings = {"kind": kind, "model": entry["model"], "sweep": {entry["sweep"][0]: list(values)}}
    if kind == "basins":
        first, *others = start  # a grid of one start
        settings["sweep"][first] = [start[first]]
        start = {name: start[name] for name in others}
    if kind == "trajectories":
        settings["time"] = entry["time"]
    return settings | {"start": start}


def words(codes):
    meanings = dict(zip(codes.flag_values, codes.flag_meanings.split(), strict=True))
    return [meanings[code] for code in codes.values.flat]


def read_orbits(data, tables, names):
    (row,) = tables["summary"].itertuples()
    table = tables.get("long_run")
    measures = None if table is None else table.set_index("variable").reindex(names)
    return [Verdict(row.behaviour, row.duration, row.warning, measures=measures)]


def read_trajectories(data, tables, names):
    rows = tables["summary"].set_index("variable").loc[names]
    said = rows.oscillation.astype(str).where(rows.outcome == "completed", rows.outcome.astype(str))
    return list(map(Verdict, said, rows.period, rows.warning))


def read_basins(data, tables, names):
    (fate,), (warning,) = words(data.fate), tables["summary"].warning
    label = data.attractor.item()
    period = data.attractor_period.sel(label=label).item() if fate == "cycle" else np.nan
    return [Verdict(fate, period, warning, data.final_state.sel(variable=names).values.ravel())]


READERS = {"orbits": read_orbits, "trajectories": read_trajectories, "basins": read_basins}


def verdicts(settings):
    """For each swept value a list: of one verdict, or in `trajectories` of one per variable."""
    result = ecosweep.run(settings, progress=False)
    swept, values = next(iter(settings["sweep"].items()))
    return [
        READERS[settings["kind"]](
            result.data.sel({swept: value}),
            {name: table[table[swept] == value] for name, table in result.tables.items()},
            list(settings["model"]["variables"]),
        )
        for value in values
    ]


def stable_equilibria(entry, values, laws):
    """For each swept value, the stable non-negative equilibria that `regimes` lists."""
    swept, sizes = entry["sweep"][0], entry["model"]["variables"]
    settings = {"kind": "regimes", "model": entry["model"], "sweep": {swept: values}}
    data = ecosweep.run(settings | {"cycles": False}).data
    data = data.sel(variable=list(sizes)).transpose(swept, "equilibrium", ...)
    real, states = data.eigenvalue_real.values, data.equilibria.values
    moduli = np.nan_to_num(np.hypot(real, data.eigenvalue_imag.values), posinf=0)  # of sliding
    rounding = 1e-9 * moduli.max(-1, keepdims=True)
    # Each conserved total has an eigenvalue of zero, which may or may not be listed.
    stable = ((real < -rounding).sum(-1) >= len(sizes) - laws) & ~(real > rounding).any(-1)
    physical = (states >= -1e-9 * np.array(list(sizes.values()))).all(-1)
    return [cell[chosen] for cell, chosen in zip(states, stable & physical, strict=True)]
