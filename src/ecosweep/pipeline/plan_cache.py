"""Keeps plans, so that an idle rerun imports nothing heavy."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ecosweep.pipeline.folders import Results, is_intact, read_json, remove, write_json, write_whole
from ecosweep.pipeline.keys import digest_of, key_of, package_key
from ecosweep.pipeline.layers import ConfigLayers
from ecosweep.pipeline.plan import STAGES, Plan, StudyPlan
from ecosweep.pipeline.pruning import tidy
from ecosweep.reading.text import read_bytes
from ecosweep.reading.yaml_text import read_yaml


def load_plan(layers: ConfigLayers, *, save: bool) -> Plan:
    """Return the plan of a config. With ``save``, make it ready for jobs to run."""
    began, paths = time.time(), layers.files
    inputs = [[str(path.absolute()), read_bytes(path).hex()] for path in paths]
    name = key_of(inputs, repr(layers), package_key())
    plan = _cached(_results_named(paths, layers.overrides), name)
    if plan is None:
        from ecosweep.pipeline.planner import make_plan

        plan, frozen = make_plan(layers)
        if save:
            for key, spec in frozen.specs.items():
                write_json(plan.folder.spec(key), spec)
            for key, content in frozen.inputs.items():
                write_whole(plan.folder.input(key), content)
            digest = _digests(plan.files)
            # A file that was saved while it was being planned may not be what the plan is of.
            if all(file.stat().st_ctime < began for file in (*paths, *map(Path, plan.files))):
                entry = {"plan": asdict(plan), "digest": digest}
                write_json(plan.folder.own / "plans" / f"{name}.json", entry)
            tidy(plan.folder, keep=[*plan.specs, *plan.inputs])
    if save:
        _forget_damaged(plan)
    return plan


def _results_named(paths: Sequence[Path], overrides: Mapping[str, Any]) -> Results:
    contents = [*map(read_yaml, paths), overrides]
    named = [
        layer["results"]
        for layer in contents
        if isinstance(layer, Mapping) and layer.get("results")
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
    needed = [*map(results.spec, plan.specs), *map(results.input, plan.inputs)]
    return plan if finished and all(map(Path.is_file, needed)) else None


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
