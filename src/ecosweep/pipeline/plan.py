"""The plan that the Snakefile runs. It is cached, so that an idle rerun imports nothing heavy."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ecosweep.bundle import DEFAULT_CONFIG
from ecosweep.pipeline.folders import Results, is_intact, read_json, remove, write_json
from ecosweep.pipeline.keys import digest_of, key_of, package_key
from ecosweep.pipeline.pruning import tidy
from ecosweep.reading.text import read_bytes
from ecosweep.reading.yaml_text import read_yaml

STAGES = ("gather", "analyse", "plot")


@dataclass(frozen=True)
class Sources:
    """Config files, the later overriding the earlier, and values that override them all."""

    files: tuple[Path, ...]
    overrides: Mapping[str, Any]
    folder: Path = Path()  # what paths among the overrides are relative to

    @classmethod
    def of(
        cls, files: Sequence[Path], overrides: Mapping[str, Any], folder: Path = Path()
    ) -> Sources:
        """Put the default config underneath, if nothing else gives any studies."""
        layers = [*map(read_yaml, files), overrides]
        complete = any(isinstance(layer, Mapping) and "studies" in layer for layer in layers)
        return cls((*files,) if complete else (DEFAULT_CONFIG, *files), overrides, folder)


@dataclass(frozen=True)
class StudyPlan:
    kind: str
    cells: int
    bytes: float
    shards: dict[str, float]  # the key of each, and its estimated seconds
    cover: str  # the key of the spec that says which part of each shard is used
    keys: dict[str, str]  # by stage


@dataclass(frozen=True)
class Plan:
    results: str
    studies: dict[str, StudyPlan]
    report: str
    dask: dict[str, Any] | None
    files: list[str]  # what it was made from, beside the config
    specs: list[str]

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


def load_plan(sources: Sources, *, save: bool) -> Plan:
    """Return the plan of a config. With ``save``, make it ready for jobs to run."""
    began, paths = time.time(), sources.files
    inputs = [[str(path.absolute()), read_bytes(path).hex()] for path in paths]
    name = key_of(inputs, repr(sources), package_key())
    plan = _cached(_results_named(paths, sources.overrides), name)
    if plan is None:
        from ecosweep.pipeline.planner import make_plan

        plan, specs = make_plan(sources)
        if save:
            for key, spec in specs.items():
                write_json(plan.folder.spec(key), spec)
            digest = _digests(plan.files)
            # A file that was saved while it was being planned may not be what the plan is of.
            if all(file.stat().st_ctime < began for file in (*paths, *map(Path, plan.files))):
                entry = {"plan": asdict(plan), "digest": digest}
                write_json(plan.folder.own / "plans" / f"{name}.json", entry)
            tidy(plan.folder, keep=plan.specs)
    if save:
        _forget_damaged(plan)
    return plan


def _results_named(paths: Sequence[Path], overrides: Mapping[str, Any]) -> Results:
    layers = [*map(read_yaml, paths), overrides]
    named = [
        layer["results"] for layer in layers if isinstance(layer, Mapping) and layer.get("results")
    ]
    return Results.named(str(named[-1]).replace("\0", "") if named else "results")


def _digests(files: Sequence[str | Path]) -> str | None:
    try:
        return digest_of([Path(file) for file in files])
    except OSError:
        return None


def _cached(results: Results, name: str) -> Plan | None:
    entry = read_json(results.own / "plans" / f"{name}.json")
    if not entry or entry["digest"] != _digests(entry["plan"]["files"]):
        return None
    studies = {study: StudyPlan(**fields) for study, fields in entry["plan"]["studies"].items()}
    plan = Plan(**entry["plan"] | {"studies": studies})
    # While shards are outstanding, other runs may have finished some that would serve instead.
    finished = all(map(results.has_shard, plan.shards))
    return plan if finished and all(results.spec(key).is_file() for key in plan.specs) else None


def _forget_damaged(plan: Plan) -> None:
    """Drop what Snakemake would take for finished although files of it have gone or changed."""
    results = plan.folder
    for key in plan.shards:
        if results.shard(key).exists() and not results.has_shard(key):
            remove(results.shard(key))
    folders = {plan.stamp(study, stage): study for study in plan.studies for stage in STAGES}
    for stamp, study in (folders | {plan.report_stamp: ""}).items():
        if Path(stamp).exists() and not is_intact(Path(stamp), results.root / study):
            Path(stamp).unlink(missing_ok=True)
