"""The plan that the Snakefile runs."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ecosweep.pipeline.folders import Results

STAGES = ("gather", "analyse", "plot")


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

    def stamp(self, study: str, stage: str) -> str:
        return str(self.folder.stamp(study, stage, self.studies[study].keys[stage]))

    @property
    def report_stamp(self) -> str:
        return str(self.folder.stamp("", "report", self.report))
