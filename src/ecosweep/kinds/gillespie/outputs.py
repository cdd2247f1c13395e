from ecosweep.categories import Outcome
from ecosweep.engine.outputs import WARNING, Output, Outputs, Table, dimension
from ecosweep.kinds.stochastic import moments

ARRAYS = {
    **moments.ARRAYS,
    **dimension("replicate", "number of the path"),
    "extinction_time": Output(("replicate",), "when the path died out; NaN if it was not seen to"),
    "end_time": Output(("replicate",), "when the path ended, for whatever reason"),
    "outcome": Output(("replicate",), "how the path ended", Outcome),
    "events": Output(("replicate",), "number of reaction events"),
    "persistence": Output(("time",), "Kaplan-Meier estimate of the chance of no extinction yet"),
}
OBSERVABLE = moments.OBSERVABLE
TABLES = {
    "summary": Table(
        (),
        {
            "extinct_fraction": "share of the paths that died out",
            "extinct_fraction_stderr": "its standard error",
            "mean_extinction_time": "area under `persistence`: the mean if all paths died out, "
            "a lower bound if some did not, and NaN if none did",
            "mean_extinction_time_stderr": "its standard error (Greenwood's)",
            "median_extinction_time": "when `persistence` reaches ½; NaN if it does not",
            "mean_events": "mean number of events in a path",
            "event_limit_paths": "paths that were censored at `max_events`",
            "negative_rate_paths": "paths that were stopped by a negative or undefined rate",
            "unbounded_paths": "paths whose rates overflowed",
        }
        | WARNING,
        with_observables=True,
    ),
    "fluctuations": Table(
        ("variable",),
        {
            "level": "mean over time of a saved path, averaged over those paths",
            "spread": "standard deviation over time, likewise",
            "relative_spread": "their ratio, likewise",
            "periodicity": "how far the autocorrelation climbs from its first trough to the next "
            "peak, halved: 1 for a sine wave, 0 for a path with no cycle",
            "cycle_time": "the lag of that peak",
            **{
                f"{name}_stderr": f"standard error of `{name}`"
                for name in ("level", "spread", "relative_spread", "periodicity", "cycle_time")
            },
        }
        | WARNING,
    ),
}
OUTPUTS = Outputs(ARRAYS, TABLES, OBSERVABLE)
