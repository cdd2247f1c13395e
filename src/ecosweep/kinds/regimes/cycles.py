"""The cycles along each line through the sweep, as a row for each that was solved for."""

import numpy as np

from ecosweep.arrays import Arrays, count, join, select
from ecosweep.categories import Bifurcation
from ecosweep.dynamics.bifurcations import find_bifurcations
from ecosweep.dynamics.cycles import find_cycles
from ecosweep.dynamics.cycles.line import Line
from ecosweep.engine.study import Study
from ecosweep.kinds.regimes.spec import CycleSpec


def compute(study: Study[CycleSpec], cells: Arrays, replicates: range) -> Arrays:
    return join([_on_line(study, select(cells, [line])) for line in range(count(cells))])


def _on_line(study: Study[CycleSpec], cell: Arrays) -> Arrays:
    model, spec = study.model, study.spec
    found = find_bifurcations(model, spec.along, np.array(spec.scan), cell | {"": np.zeros(1)})
    found = select(found, np.argsort(found[spec.along], kind="stable"))
    found = select(found, (found["@type"] == Bifurcation.HOPF) & np.isfinite(found["@frequency"]))
    hopf_points = list(zip(found[spec.along], found["@state"], found["@frequency"], strict=True))
    diagram = find_cycles(
        Line(model, spec.along, cell, np.array(spec.axis), spec.seconds), hopf_points
    )

    # The bifurcations come first, as branch 0.
    numbered = [(0, cycle) for cycle in diagram.bifurcations]
    for number, branch in enumerate(diagram.branches, 1):
        inner = (each for each in branch[1:-1] if each.swept or spec.whole_curves)
        numbered += [(number, cycle) for cycle in (branch[0], *inner, branch[-1])]
    columns = {"branch": np.array([number for number, _ in numbered], np.int32)}
    for name in ("landmark", "swept", "value", "period", "leading", "low", "mean", "high"):
        dtype = np.int8 if name in ("landmark", "swept") else float
        columns[name] = np.array([getattr(cycle, name) for _, cycle in numbered], dtype)
    for name in ("low", "mean", "high"):
        columns[name] = columns[name].reshape(-1, len(model.variables))
    columns["irregular"] = np.array(min(diagram.irregular, default=np.nan))
    columns["unfollowed"] = np.array(min(diagram.unfollowed, default=np.nan))
    return {name: column[None] for name, column in columns.items()}
