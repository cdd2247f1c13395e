"""Turns a config into keyed jobs and the frozen specs that they read."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from ecosweep import __version__
from ecosweep.errors import InputError, located
from ecosweep.pipeline.config import LoadedConfig, load_config
from ecosweep.pipeline.folders import Results
from ecosweep.pipeline.keys import key_of, source_key
from ecosweep.pipeline.plan import Plan, Sources, StudyPlan
from ecosweep.pipeline.sharding import plan_shards, seconds_for
from ecosweep.report.claim_settings import check_claims
from ecosweep.report.outline import outline
from ecosweep.studies.box import Box
from ecosweep.studies.prepare import Prepared, prepare

DESCRIPTION_BYTES = 12e3  # of a store's arrays, whatever they hold
Specs = dict[str, dict[str, Any]]


def make_plan(sources: Sources) -> tuple[Plan, Specs]:
    """Check everything, and write nothing."""
    loaded = load_config(sources)
    config = loaded.config
    results = Results.named(config.results)
    _check_folder(results.root, loaded)
    prepared = {name: _prepare(name, loaded) for name in config.studies}
    with located("claims", file=loaded.origin("claims")):
        studies = {name: each.study for name, each in prepared.items()}
        claims, claim_files = check_claims(config.claims, loaded.folder("claims"), studies)

    specs: Specs = {}
    planned = {
        name: _plan_study(each, results, config.shards, specs) for name, each in prepared.items()
    }
    sections = {
        name: outline(each) | {"keys": planned[name].keys} for name, each in prepared.items()
    }
    report = {"title": config.title, "studies": sections, "claims": claims, "version": __version__}
    report_key = key_of(report, source_key("report"))
    specs[report_key] = report | {"source": source_key("report")}
    read = [*claim_files, *(file for each in prepared.values() for file in each.files)]
    dask = config.dask.model_dump() if config.dask else None
    files = sorted({str(file.absolute()) for file in read})
    return Plan(str(results.root), planned, report_key, dask, files, sorted(specs)), specs


def _check_folder(root: Path, loaded: LoadedConfig) -> None:
    with located("results", file=loaded.origin("results")):
        if set(str(root)) & set("{}\n\0"):
            raise InputError("holds a brace or a line break, which Snakemake misreads. Rename it.")
        existing = next(path for path in (root, *root.absolute().parents) if path.exists())
        if not existing.is_dir():
            raise InputError(f"{str(existing)!r} is a file. Choose a folder.")


def _prepare(name: str, loaded: LoadedConfig) -> Prepared:
    written = loaded.config.studies[name]
    key = "data" if isinstance(written, dict) and "data" in written else "model"
    with located("studies", name, file=loaded.origin("studies", name)):
        return prepare(written, loaded.folder("studies", name, key), loaded.config.seed)


def _plan_study(prepared: Prepared, results: Results, jobs: int | None, specs: Specs) -> StudyPlan:
    study, cost, kind = prepared.study, prepared.cost, prepared.study.kind
    sources = {stage: source_key(stage, kind) for stage in ("compute", "gather", "analyse", "plot")}
    # Each stage is handed only what its key covers, so it cannot come to depend on more.
    stored = replace(study, analysis={}, style={})
    computed = replace(
        stored, seed=study.seed if prepared.random else 0, sweep={}, order=study.variables
    )
    family = key_of(
        replace(computed, replicates=0).as_dict(), sorted(study.sweep), sources["compute"]
    )
    shares = plan_shards(study, cost, family, results, jobs)
    common = {"study": computed.as_dict(), "cost": asdict(cost), "source": sources["compute"]}
    specs |= {share.key: common | {"box": share.held.as_dict()} for share in shares}

    keys = {"gather": key_of(family, study.seed, study.sweep, study.replicates, sources["gather"])}
    keys["analyse"] = key_of(keys["gather"], study.analysis, sources["analyse"])
    keys["plot"] = key_of(keys["analyse"], study.style, sources["plot"])
    seen = {"gather": stored, "analyse": replace(study, style={}), "plot": study}
    for stage, key in keys.items():
        specs[key] = {"study": seen[stage].as_dict(), "source": sources[stage]}
    specs[keys["plot"]]["after"] = keys["analyse"]
    parts = {share.key: share.used.as_dict() for share in shares}
    cover = f"{keys['gather']}-{key_of(parts)}"
    specs[cover] = {"shards": parts}
    seconds = {share.key: seconds_for(share.held, study, cost) for share in shares}
    cells = Box.whole(study).cells
    stored_bytes = cost.stored_bytes * cells + DESCRIPTION_BYTES * (len(shares) + 1)
    return StudyPlan(kind, cells, stored_bytes, seconds, cover, keys)
