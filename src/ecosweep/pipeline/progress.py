"""Logs how far a long job has come, and how long it has left."""

import time
from collections.abc import Callable

from ecosweep.units import duration

SECONDS_BETWEEN_LINES = 5


class Progress:
    def __init__(self, steps: int, unit: str, log: Callable[[str], None]) -> None:
        self._steps, self._unit, self._log, self._done = steps, unit, log, 0
        self._began = self._logged = self._first = time.monotonic()

    def advance(self) -> None:
        now, self._done = time.monotonic(), self._done + 1
        if self._done == 1:
            self._first = now  # the first step may also compile, so it does not set the pace
        if self._done == self._steps or now - self._logged >= SECONDS_BETWEEN_LINES:
            pace = (now - self._first) / (self._done - 1) if self._done > 1 else now - self._began
            left = duration((self._steps - self._done) * pace)
            done = f"{self._done} of {self._steps} {self._unit} ({self._done / self._steps:.0%})"
            self._log(f"{done} after {duration(now - self._began)}, about {left} left")
            self._logged = now
