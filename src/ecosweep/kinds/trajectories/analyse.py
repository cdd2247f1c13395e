import xarray as xr

from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables, swept, tidy, warn
from ecosweep.kinds.trajectories.outputs import BY_VARIABLE
from ecosweep.kinds.trajectories.spec import TrajectoriesSpec


def analyse(study: Study[TrajectoriesSpec], data: xr.Dataset) -> Tables:
    table = tidy(data[list(BY_VARIABLE)].load(), [*swept(study, data), "variable"])
    outcome, oscillation = table["outcome"], table["oscillation"]
    warnings = {
        "The solver could not go on, as where a rate has no value.": outcome == "solver_failed",
        "The solver ran out of steps. Shorten `time`.": outcome == "step_limit",
        "Too few cycles to be sure of the period.": oscillation == "too_few_cycles",
        "The cycle has not settled yet.": oscillation == "settling",
    }
    return {"summary": warn(table, warnings)}
