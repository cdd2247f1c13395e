from ecosweep.engine.outputs import (
    ESTIMATES,
    LINEARISATION,
    VARIABLE,
    WARNING,
    Output,
    Outputs,
    Series,
    Table,
    dimension,
)
from ecosweep.kinds.stochastic.outputs import STEPS

_SPECTRA = ("variable", "angular_frequency")
ARRAYS = {
    **VARIABLE,
    **LINEARISATION,
    **dimension("angular_frequency", "2π times the frequency"),
    **dimension("batch", "number of a batch of segments"),
    **dimension("time", "time of a sample in the first segment"),
    "power": Output(_SPECTRA, "two-sided density: the variance is ∫ S dω / 2π over all ω"),
    "power_stderr": Output(_SPECTRA, "its standard error, from the scatter of the batches"),
    "power_linear": Output(_SPECTRA, "density of the linear-noise approximation"),
    "power_residual": Output(("batch", *_SPECTRA), "each batch's part in the error of `power`"),
    "equilibrium": Output(("variable",), "the stable equilibrium of the linear theory, or NaN"),
    "mean": Output(("variable",), "mean of the samples"),
    "sample_path": Output(("time", "variable"), "first segment of the first replicate"),
    "segments": Output((), "number of segments averaged"),
    "batches": Output((), "number of batches that hold any"),
    "survival": Output((), "share of the paths that last to the end, and lose no species"),
    "drifts": Output(("variable",), "1 if the samples have a trend in time"),
    **STEPS,
}
TABLES = {
    "summary": Table(
        ("variable",),
        {
            "peak_frequency": "angular frequency of the simulated peak; 0 if the spectrum falls",
            "peak_frequency_stderr": "its standard error; NaN at 0, or for an unresolved line",
            "peak_power": "height of that peak",
            "peak_power_stderr": "its standard error",
            "peak_frequency_linear": "exact position of the peak of `power_linear`",
            "peak_power_linear": "its exact height",
            "peak_bias": "relative change that the segment and sampling make to the fitted peak",
            "fit_frequency": "ω0 of a Whittle fit of (a + bω²) / ((ω0² − ω²)² + Γ²ω²)",
            "fit_frequency_stderr": "its standard error",
            "fit_damping": "Γ of that fit",
            "fit_damping_stderr": "its standard error",
            "fit_a": "a of that fit",
            "fit_a_stderr": "its standard error",
            "fit_b": "b of that fit",
            "fit_b_stderr": "its standard error",
            "mean": "mean of the samples",
            "variance": "their variance, as the integral of `power`",
            "variance_linear": "variance in the linear theory",
        }
        | WARNING,
    ),
    "estimates": ESTIMATES,
}
GIVE_WAY = frozenset({*STEPS, "drifts"})
OUTPUTS = Outputs(ARRAYS, TABLES, give_way=GIVE_WAY, series=Series("sample_path"))
