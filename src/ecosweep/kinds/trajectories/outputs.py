from ecosweep.categories import Oscillation, Outcome
from ecosweep.engine.outputs import TIME, VARIABLE, WARNING, Output, Outputs, Series, Table
from ecosweep.kinds.deterministic import long_run

BY_VARIABLE = {
    "final": Output(("variable",), "value where the path ended"),
    "mean": Output(("variable",), "mean over time, up to where the path ended"),
    "minimum": Output(("variable",), "smallest value, between the saved times too"),
    "maximum": Output(("variable",), "largest value, between the saved times too"),
    "period": Output(("variable",), "duration of the last cycle; NaN if there is none"),
    "cycle_mean": Output(("variable",), "mean over the last cycle of a model without seasons"),
    "oscillation": Output(("variable",), "what the period is a period of", Oscillation),
    "outcome": Output((), "how the path ended", Outcome),
    "end_time": Output((), "when the path ended"),
}
ARRAYS = {
    **TIME,
    **VARIABLE,
    "state": Output(("time", "variable"), "value of the variable; NaN after the path has ended"),
    **BY_VARIABLE,
    **long_run.ARRAYS,
}
OBSERVABLE = {"": Output(("time",), "value of the observable"), **long_run.OBSERVABLE}
TABLES = {
    "summary": Table(
        ("variable",), {name: output.meaning for name, output in BY_VARIABLE.items()} | WARNING
    ),
    "long_run": long_run.TABLE,
}
OUTPUTS = Outputs(ARRAYS, TABLES, OBSERVABLE, series=Series("state"))
