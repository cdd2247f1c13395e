from ecosweep.categories import EquilibriumType, Regime, Search
from ecosweep.engine.outputs import VARIABLE, WARNING, Output, Outputs, Table, dimension

ARRAYS = {
    **dimension("equilibrium", "number of the equilibrium; the first decides the regime"),
    **dimension("eigenvalue", "number of the eigenvalue; the first has the largest real part"),
    **VARIABLE,
    "regime": Output((), "whether all species can coexist at an equilibrium", Regime),
    "equilibria": Output(("equilibrium", "variable"), "each real equilibrium; NaN-padded"),
    "eigenvalue_real": Output(("equilibrium", "eigenvalue"), "real part of the eigenvalue"),
    "eigenvalue_imag": Output(("equilibrium", "eigenvalue"), "imaginary part of the eigenvalue"),
    "equilibrium_type": Output(("equilibrium",), "type of the equilibrium", EquilibriumType),
    "search": Output((), "whether algebra shows that no equilibrium is missing", Search),
}
TABLES = {
    "summary": Table(
        ("regime",),
        {"cells": "number of cells in the regime", "fraction": "their share of all cells"}
        | WARNING,
        by_cell=False,
    ),
    "bifurcations": Table(
        ("type",),
        {
            "type": "`hopf`, `fold`, `transcritical` or `pitchfork`",
            "angular_frequency": "of the oscillation born at a Hopf point",
        },
        on_grid=False,
        with_variables=True,
    ),
    "equilibria": Table(
        ("equilibrium",),
        {
            "regime": "regime of the cell",
            "equilibrium_type": "type of the equilibrium",
            "eigenvalue_real": "real part of the leading eigenvalue",
            "eigenvalue_imag": "its imaginary part",
        },
        with_variables=True,
    ),
}
OUTPUTS = Outputs(ARRAYS, TABLES)
