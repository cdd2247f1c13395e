from ecosweep.categories import Doubt, Fate
from ecosweep.engine.outputs import VARIABLE, WARNING, Output, Outputs, Table, dimension

_STATES = ("label", "variable")
ARRAYS = {
    **dimension("start", "number of the sampled start; a grid of starts has no such dimension"),
    **dimension("label", "an attractor's number, the same all along the sweep"),
    **VARIABLE,
    "fate": Output(("start",), "what becomes of the start", Fate),
    "attractor": Output(("start",), "label of the attractor reached; −1 if none is"),
    "final_state": Output(("start", "variable"), "the equilibrium reached, or the last state"),
    "fate_time": Output(("start",), "time of the collapse, or by which the fate was certain"),
    "doubt": Output(("start",), "why the fate is undecided", Doubt),
    "start_state": Output(("start", "variable"), "the start; NaN for a variable not in the box"),
    "attractor_fate": Output(("label",), "sort of attractor", Fate),
    "attractor_point": Output(_STATES, "a state on the attractor; NaN where it does not exist"),
    "attractor_mean": Output(_STATES, "mean over time on the attractor"),
    "attractor_minimum": Output(_STATES, "smallest value on the attractor"),
    "attractor_maximum": Output(_STATES, "largest value on the attractor"),
    "attractor_period": Output(("label",), "period of a cycle, or mean time between maxima"),
    "shock": Output(_STATES, "smallest displacement found that leaves the basin (sampled starts)"),
}
TABLES = {
    "summary": Table(
        ("fate", "attractor"),
        {
            "fate": "the fate; one that no start meets has no row",
            "attractor": "label of the attractor; −1 if there is none",
            "starts": "number of starts",
            "fraction": "their share of the cell's starts",
            "fraction_stderr": "its binomial standard error, which errs on the safe side",
            "minimal_shock": "length of the smallest shock found that leaves the basin; inf if "
            "every decided start stays in it",
            "basin_entropy": "of the cell's grid, in boxes of 5 starts a side (Daza and others)",
            "boundary_entropy": "the same over the mixed boxes; above ln 2 the boundary is fractal",
        }
        | WARNING,
        over_starts=True,
    ),
    "attractors": Table(
        ("attractor", "variable"),
        {
            "attractor": "label of the attractor",
            "fate": "sort of attractor",
            **{
                name: ARRAYS[name].meaning
                for name in (f"attractor_{end}" for end in ("mean", "minimum", "maximum", "period"))
            },
        },
        over_starts=True,
    ),
}
OUTPUTS = Outputs(ARRAYS, TABLES)
