from ecosweep.engine.outputs import LINEARISATION, WARNING, Output, Outputs, Table, dimension
from ecosweep.kinds.stochastic import moments

ARRAYS = {
    **moments.ARRAYS,
    **LINEARISATION,
    **dimension("batch", "number of a batch of replicates"),
    "msd_linear": Output(("time",), "msd that this scheme and step give the linearised equation"),
    "msd_residual": Output(("time", "batch"), "each batch's part in the sampling error of msd"),
    "diverged": Output((), "number of paths that overflowed or lost their value"),
}
OBSERVABLE = moments.OBSERVABLE
TABLES = {
    "summary": Table(
        (),
        {
            "msd_slope": "least-squares slope of msd over `fit.window`, divided by `fit.per`",
            "msd_slope_stderr": "its standard error, from 64 independent batches of paths",
            "msd_slope_linear": "the same slope of `msd_linear`",
            "survival": "share of the paths that last to the end",
        }
        | WARNING,
        with_observables=True,
    )
}
OUTPUTS = Outputs(ARRAYS, TABLES, OBSERVABLE)
