"""How each sort of bifurcation is drawn, and the rows of a table that belong in a panel."""

from typing import Any

import numpy as np
import pandas as pd

from ecosweep.figures.style import BLUE, INDIGO, INK, RED, WINE
from ecosweep.figures.view import Selection, View
from ecosweep.kinds.regimes.spec import RegimesSpec


def _look(label: str, marker: str, colour: str, dashes: Any = "-") -> dict[str, Any]:
    return {"label": label, "marker": marker, "color": colour, "linestyle": dashes}


BIFURCATIONS = {
    "hopf": _look("Hopf", "D", INK, (0, (4, 2.5))),
    "fold": _look("fold", "s", INK),
    "transcritical": _look("transcritical", "^", WINE, (0, (1, 1))),
    "pitchfork": _look("pitchfork", "v", WINE, "-."),
    "period_doubling": _look("period doubling", "P", INDIGO, (0, (6, 1.5, 1, 1.5))),
    "torus": _look("torus", "D", INK, (0, (4, 2.5))),
}
OF_CYCLES = {
    "fold": _look("fold of cycles", "s", BLUE),
    "period_doubling": BIFURCATIONS["period_doubling"],
    "torus": _look("torus", "h", INDIGO, (0, (2, 1))),
    "transcritical": _look("transcritical of cycles", "^", BLUE, (0, (1, 1))),
    "branch_point": _look("branch point of cycles", "v", BLUE, "-."),
    "homoclinic": _look("homoclinic", "*", RED),
    "heteroclinic": _look("heteroclinic", "X", RED, (0, (5, 1))),
}
CODIMENSION_TWO = {
    "cusp": _look("cusp", "^", INK),
    "bogdanov_takens": _look("Bogdanov-Takens", "o", INK),
    "bautin": _look("Bautin", "s", INK),
}
POINT: dict[str, Any] = {"linestyle": "none", "zorder": 6, "markersize": 5}
HOLLOW: dict[str, Any] = POINT | {"markerfacecolor": "white"}


def rows_in(view: View[RegimesSpec], name: str, cell: Selection) -> pd.DataFrame:
    """Return none if the study has no such table."""
    if (table := view.tables.get(name)) is None:
        return pd.DataFrame(columns=["type", "curve", "branch", "variable", *view.dims])
    for dim, value in cell.items():
        if view.is_numeric(dim):
            table = table[np.isclose(table[dim].to_numpy(float), value, rtol=1e-9, atol=0)]
        else:
            table = table[table[dim] == value]
    return table


def states_of(view: View[RegimesSpec], points: pd.DataFrame) -> pd.DataFrame:
    """A variable's column in bifurcations.csv has a trailing _ if its start is swept."""
    first = 1 + len(view.dims)
    return points.iloc[:, first : first + len(view.study.order)].set_axis(view.study.order, axis=1)
