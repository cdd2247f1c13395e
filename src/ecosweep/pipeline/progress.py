"""Logs how far a long job has come, and how long it has left."""

import time
from collections.abc import Callable

from ecosweep.units import duration

SECONDS_BETWEEN_LINES = 5


class Progress:
    def __init__(self, unit: str, log: Callable[[str], None]) -> None:
        self._unit, self._log = unit, log
        self._began = self._logged = self._first = time.monotonic()

    def __call__(self, done: int, steps: int) -> None:
        now = time.monotonic()
        if done == 1:
            self._first = now  # the first step may also compile, so it does not set the pace
        if done == steps or now - self._logged >= SECONDS_BETWEEN_LINES:
            pace = (now - self._first) / (done - 1) if done > 1 else now - self._began
            left = duration((steps - done) * pace)
            share = f"{done} of {steps} {self._unit} ({done / steps:.0%})"
            self._log(f"{share} after {duration(now - self._began)}, about {left} left")
            self._logged = now
