"""Where a run stands, from the events of its journal."""

import math
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ecosweep.pipeline.folders import Results
from ecosweep.pipeline.journal import Step

PRIOR_SECONDS = 20  # of work at the estimated pace, which the measured pace has to outweigh
SECONDS_TO_ADJUST = 10


class Board:
    def __init__(self) -> None:
        self.results: Results | None = None  # none, if Snakemake was asked for something else
        self.dry, self.report, self.cores = False, "", 1
        self.steps: dict[int, Step] = {}
        self.running: set[int] = set()
        self.finished: set[int] = set()
        self.failed: set[int] = set()
        self.studies: dict[str, set[int]] = {}  # the jobs of each

    def take(self, event: Mapping[str, Any]) -> list[str]:
        """Return the studies that this event finishes."""
        match event:
            case {"event": "planned", "results": results}:
                self.results = Results(Path(results))
                self.dry, self.report, self.cores = event["dry"], event["report"], event["cores"]
            case {"event": "due", "steps": steps}:
                self.steps = {job: Step(**step) for job, step in steps}
                for job, step in self.steps.items():
                    for study in step.studies:
                        self.studies.setdefault(study, set()).add(job)
            case {"event": "started", "jobs": jobs}:
                self.running |= self.steps.keys() & jobs
                self.failed -= self.running  # they are being tried again
            case {"event": "failed", "job": job} if job in self.steps:
                self.running.discard(job)
                self.failed.add(job)
            case {"event": "finished", "job": job} if job in self.steps:
                self.running.discard(job)
                self.finished.add(job)
                return [s for s in self.steps[job].studies if self.studies[s] <= self.finished]
        return []

    def seconds(self, jobs: Iterable[int]) -> float:
        return sum(self.steps[job].seconds for job in jobs)

    def seconds_done(self, jobs: set[int]) -> float:
        under_way = (self.steps[job] for job in jobs & self.running)
        return self.seconds(jobs & self.finished) + sum(s.seconds * _share(s) for s in under_way)

    def stage_of(self, study: str) -> str:
        """Name what is being done for a study, if anything is."""
        stages = [self.steps[job].stage for job in self.studies[study] & self.running]
        return stages[0] if stages else ""


def _share(step: Step) -> float:
    counts = re.findall(r"^(\d+) of (\d+) ", step.logged(), re.MULTILINE)
    return int(counts[-1][0]) / int(counts[-1][1]) if counts else 0


class Forecast:
    """The time left. It counts down by itself, and leans slowly to what the pace so far implies."""

    def __init__(self, work: float, cores: int) -> None:
        self._work, self._cores = work, cores
        self._left, self._asked = work / cores, 0.0

    def __call__(self, elapsed: float, done: float) -> float:
        pace = (elapsed + PRIOR_SECONDS / self._cores) / (done + PRIOR_SECONDS)
        passed, self._asked = elapsed - self._asked, elapsed
        counted = max(self._left - passed, 0)
        weight = -math.expm1(-passed / SECONDS_TO_ADJUST)
        self._left = counted + weight * ((self._work - done) * pace - counted)
        return self._left
