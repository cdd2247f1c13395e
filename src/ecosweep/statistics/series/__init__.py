"""Periods, spectra and lags of measured series, whose times may be uneven."""
