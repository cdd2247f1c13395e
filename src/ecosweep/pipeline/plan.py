"""The plan that the Snakefile runs."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from ecosweep.pipeline.folders import Results, is_intact

STAGES = ("gather", "analyse", "plot")
# What a job costs beside its computation: imports, figures, and writing and reading its stores.
JOB_SECONDS = {"compute": 2, "gather": 1, "analyse": 1, "plot": 4, "report": 1}
BYTES_PER_SECOND = 100e6


@dataclass(frozen=True)
class StudyPlan:
    kind: str
    cells: int
    bytes: float
    shards: dict[str, float]  # the key of each, and its estimated seconds
    cover: str  # the key of the spec that says which part of each shard is used
    keys: dict[str, str]  # by stage
    warnings: list[str]
    reading: list[str]  # how its data file was read
    needs: dict[str, list[str]]  # for each shard that follows others, their keys

    def seconds(self, stage: str, shard: str = "") -> float:
        """Estimate one job, on one core."""
        storing = self.bytes / BYTES_PER_SECOND if stage == "gather" else 0
        return JOB_SECONDS[stage] + self.shards.get(shard, 0) + storing


@dataclass(frozen=True)
class Plan:
    results: str
    studies: dict[str, StudyPlan]
    report: str
    dask: dict[str, Any] | None
    files: list[str]  # what it was made from, beside the config
    specs: list[str]
    inputs: list[str]

    @property
    def folder(self) -> Results:
        return Results(Path(self.results))

    @property
    def shards(self) -> dict[str, float]:
        return {
            key: seconds for study in self.studies.values() for key, seconds in study.shards.items()
        }

    @cached_property
    def users(self) -> dict[str, list[str]]:
        """The studies that use each shard."""
        found: dict[str, list[str]] = {}
        for name, study in self.studies.items():
            for key in study.shards:
                found.setdefault(key, []).append(name)
        return found

    def stages_due(self, study: str) -> tuple[str, ...]:
        """The first stage whose files are not all there as it wrote them, and those after it."""
        for index, stage in enumerate(STAGES):
            if not is_intact(Path(self.stamp(study, stage)), self.folder.root / study):
                return STAGES[index:]
        return ()

    def stamp(self, study: str, stage: str) -> str:
        return str(self.folder.stamp(study, stage, self.studies[study].keys[stage]))

    @property
    def report_stamp(self) -> str:
        return str(self.folder.stamp("", "report", self.report))
