from ecosweep.categories import IntervalEnd
from ecosweep.engine.outputs import VARIABLE, WARNING, Output, Outputs, Series, Table, dimension

FITTED_MODEL = "fitted_model.yaml"

ESTIMATES = {
    "estimate": "the value of greatest likelihood",
    "estimate_low": "lower end of the 95% profile interval, or the bound that it meets",
    "estimate_high": "upper end of that interval, or the bound that it meets",
    "identified": "whether the data pin it down to one interval within its range",
}
RESULTS = {
    "log_likelihood": "of the data as measured, constants included; NaN if no start led to a fit",
    "starts_at_best": "number of starts that ended within 0.01 of the best log-likelihood",
}
RESIDUAL = "the gap above the path in standard deviations; for counts, the deviance residual"

_ROWS, _PATH = ("measurement", "variable"), ("time", "variable")
_PROFILE = ("parameter", "profile_point")
ARRAYS = {
    **VARIABLE,
    **dimension("time", "a time along the fitted path, as the data count it"),
    **dimension("measurement", "number of a row of the data, in order of time"),
    **dimension("parameter", "a name from `estimate`, or the size of an error"),
    **dimension("profile_point", "number of a point along a profile"),
    **dimension("start_number", "number of a start; 0 is the model's own values"),
    "measurement_time": Output(("measurement",), "time of the row"),
    "series": Output(_ROWS, "the values as read; NaN where one is missing"),
    "fitted": Output(_ROWS, "the fitted path at the row's time"),
    "residual": Output(_ROWS, RESIDUAL),
    "path": Output(_PATH, "the fitted path"),
    "path_low": Output(_PATH, "lower edge of its pointwise 95% band, by the delta method"),
    "path_high": Output(_PATH, "upper edge of that band"),
    "series_low": Output(_PATH, "2.5% quantile of a measurement about the fitted path"),
    "series_high": Output(_PATH, "97.5% quantile of the same"),
    **{name: Output((), text) for name, text in RESULTS.items()},
    "converged": Output((), "whether the best fit is a maximum that no profile surpassed"),
    **{name: Output(("parameter",), text) for name, text in ESTIMATES.items()},
    "low_end": Output(("parameter",), "what sets `estimate_low`", IntervalEnd),
    "high_end": Output(("parameter",), "what sets `estimate_high`", IntervalEnd),
    "profile_value": Output(_PROFILE, "the value at which the parameter is held"),
    "profile": Output(_PROFILE, "the greatest log-likelihood there"),
    "start_log_likelihood": Output(("start_number",), "where each start ended; NaN if it failed"),
}
TABLES = {
    "summary": Table(
        (),
        {
            "log_likelihood": RESULTS["log_likelihood"],
            "aic": "Akaike's criterion; the sizes of the errors count as parameters",
            "aic_difference": "its excess over the least in the sweep",
            "points": "number of values that are not missing",
            "starts_at_best": RESULTS["starts_at_best"],
        }
        | WARNING,
    ),
    "estimates": Table(
        ("parameter",),
        {"parameter": "a name from `estimate`, or `sigma` or `dispersion` with a column's name"}
        | ESTIMATES
        | WARNING,
    ),
    "residuals": Table(
        ("measurement", "variable"),
        {
            "measurement": "number of the row, in order of time",
            "time": "time of the row, as the data count it",
            "measured": "the value as read",
            "fitted": "the fitted path there",
            "residual": RESIDUAL,
        },
        in_report=False,
    ),
}
FILES = {FITTED_MODEL: "the model with the estimates put in; of a sweep, the cell of least `aic`"}
OUTPUTS = Outputs(ARRAYS, TABLES, files=FILES, series=Series("path"))
