"""Turns a config into keyed jobs and the frozen specs that they read."""

import io
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ecosweep import __version__
from ecosweep.engine.axes import plain_axes
from ecosweep.engine.computation import Task
from ecosweep.engine.plot_settings import SharedPlotSettings
from ecosweep.engine.prepare import Prepared, prepare
from ecosweep.engine.region import Region
from ecosweep.engine.spec import Spec
from ecosweep.engine.study import Study, Style, input_key
from ecosweep.engine.styling import Theme
from ecosweep.errors import InputError, located
from ecosweep.kinds import KINDS
from ecosweep.pipeline.config import LoadedConfig, load_config
from ecosweep.pipeline.folders import Results
from ecosweep.pipeline.keys import key_of, source_files, source_key
from ecosweep.pipeline.layers import ConfigLayers
from ecosweep.pipeline.plan import STAGES, Plan, StudyPlan
from ecosweep.pipeline.sharding import Share, plan_shards, seconds_for
from ecosweep.report.claim_settings import check_claims
from ecosweep.report.outline import outline

DESCRIPTION_BYTES = 12e3  # of a store's arrays, whatever they hold


@dataclass(frozen=True)
class Frozen:
    """All that jobs read, by key."""

    specs: dict[str, dict[str, Any]] = field(default_factory=dict)
    inputs: dict[str, bytes] = field(default_factory=dict)


@dataclass(frozen=True)
class _Planned:
    task: Task
    family: str  # the key of everything but the cells and replicates
    shares: list[Share]

    @property
    def cover(self) -> dict[str, Any]:
        """The task, and the part of each shard that it uses."""
        used = {share.key: share.used.as_dict() for share in self.shares}
        return _described(self.task, self.task.study) | {"shards": used, "labels": self.task.labels}

    def cover_of(self, region: Region) -> dict[str, Any]:
        study = replace(self.task.study, sweep=dict(region.axes))
        shares = [share for share in self.shares if (share.used & region).cells]
        return replace(self, task=replace(self.task, study=study), shares=shares).cover


def make_plan(layers: ConfigLayers) -> tuple[Plan, Frozen]:
    """Check everything, and write nothing."""
    loaded = load_config(layers)
    config = loaded.config
    results = Results.named(config.results)
    _check_folder(results.root, loaded)
    theme = _theme(loaded)
    prepared = {name: _prepare(name, loaded, theme) for name in config.studies}
    for name, each in prepared.items() if _ignores_case(results.root) else ():
        with located("studies", name, file=loaded.origin("studies", name)):
            _check_case(each)
    with located("claims", file=loaded.origin("claims")):
        claims, claim_files = check_claims(config.claims, loaded.folder("claims"), prepared)

    frozen = Frozen()
    planned = {
        name: _plan_study(each, results, config.shards, frozen) for name, each in prepared.items()
    }
    sections = {
        name: outline(each) | {"keys": planned[name].keys} for name, each in prepared.items()
    }
    report = {"title": config.title, "studies": sections, "claims": claims, "version": __version__}
    source = _source("report")
    report_key = key_of(report, source["key"])
    frozen.specs[report_key] = report | {"source": source}
    read = [*claim_files, *(file for each in prepared.values() for file in each.files)]
    dask = config.dask.model_dump() if config.dask else None
    files = sorted({str(file.absolute()) for file in read})
    keys = sorted(frozen.specs), sorted(frozen.inputs)
    return Plan(str(results.root), planned, report_key, dask, files, *keys), frozen


def _nearest_existing(root: Path) -> Path:
    return next(path for path in (root, *root.absolute().parents) if path.exists())


def _check_folder(root: Path, loaded: LoadedConfig) -> None:
    with located("results", file=loaded.origin("results")):
        if set(str(root)) & set("{}\n\0"):
            raise InputError("holds a brace or a line break, which Snakemake misreads. Rename it.")
        existing = _nearest_existing(root)
        if not existing.is_dir():
            raise InputError(f"{str(existing)!r} is a file. Choose a folder.")


def _ignores_case(root: Path) -> bool:
    """Ask the nearest folder that exists for one of its own entries, or its name, in other case."""
    folder = _nearest_existing(root).absolute()
    with suppress(OSError):
        for path in (*islice(folder.iterdir(), 20), folder):
            if (other := path.name.swapcase()) != path.name:
                return path.samefile(path.with_name(other))
    return False


def _check_case(prepared: Prepared) -> None:
    """Each array of data.zarr is a folder that bears its name."""
    study = prepared.study
    own = [*study.sweep, *(study.design.columns if study.design else ())]
    seen: dict[str, str] = {}
    for name in (*prepared.kind.outputs.arrays_of(study), *own):
        if (first := seen.setdefault(name.casefold(), name)) != name:
            problem = f"{first!r} and {name!r} cannot both be stored on a disk that ignores case."
            raise InputError(f"{problem} Rename {name!r}, or put `results` on another disk.")


def _theme(loaded: LoadedConfig) -> Theme:
    config = loaded.config
    with located(file=loaded.origin("style")):
        theme = Theme().under(SharedPlotSettings(style=config.style), loaded.folder("style"))
    with located("plot", file=loaded.origin("plot", "style")):
        return theme.under(config.plot or SharedPlotSettings(), loaded.folder("plot", "style"))


def _prepare(name: str, loaded: LoadedConfig, theme: Theme) -> Prepared:
    written = loaded.config.studies[name]
    key = "data" if isinstance(written, dict) and "data" in written else "model"
    with located("studies", name, file=loaded.origin("studies", name)):
        # A later config file, in another folder, may give the `plot` of an earlier one's study.
        theme = replace(theme, folder=loaded.folder("studies", name, "plot"))
        folder = loaded.folder("studies", name, key)
        return prepare(written, folder, loaded.config.seed, KINDS, theme)


def _source(stage: str, *modules: str) -> dict[str, Any]:
    files = source_files(stage, *modules)
    return {"files": files, "key": source_key(files)}


def _plan_study(
    prepared: Prepared, results: Results, jobs: int | None, frozen: Frozen
) -> StudyPlan:
    study, package = prepared.study, prepared.kind.package
    for array in study.inputs.values():
        np.save(content := io.BytesIO(), array)
        frozen.inputs[input_key(array)] = content.getvalue()

    seconds: dict[str, float] = {}
    families, cover, stored_bytes = [], [], DESCRIPTION_BYTES
    needs: dict[str, list[str]] = {}
    own: _Planned | None = None
    for task in prepared.tasks:
        leader = own if task.computation.follows else None
        planned = _plan_task(task, leader, prepared, results, jobs, frozen)
        own = planned if task.computation is prepared.kind.compute else own
        families.append([planned.family, plain_axes(task.study.sweep), task.labels])
        cover.append(planned.cover)
        shares = planned.shares
        if leader:
            needs |= {
                share.key: [*frozen.specs[share.key]["follows"]["shards"]] for share in shares
            }
        seconds |= {share.key: seconds_for(share.held, task.study, task.cost) for share in shares}
        stored_bytes += task.cost.stored_bytes * Region.whole(task.study).cells
    stored_bytes += DESCRIPTION_BYTES * len(seconds)

    # Each stage is handed only what its key covers, so it cannot come to depend on more.
    seen = {
        "gather": study.before_analysis(),
        "analyse": replace(study, style=Style()),
        "plot": study,
    }
    specs = study.spec.as_dict(), [variant.as_dict() for variant in study.variants]
    added = {
        "gather": [families, study.seed, study.replicates],
        "analyse": [specs, study.warnings, list(study.measures.items())],
        "plot": asdict(study.style),
    }
    keys, key = {}, ""
    for stage in STAGES:
        source = _source(stage, f"{package}.{stage}", f"{package}.outputs")
        keys[stage] = key = key_of(key, added[stage], source["key"])
        frozen.specs[key] = {"study": seen[stage].as_dict(), "source": source}
    cover_key = f"{keys['gather']}-{key_of([each['shards'] for each in cover])}"
    frozen.specs[cover_key] = {"tasks": cover}
    cells, remarks = Region.whole(study).cells, (study.warnings, prepared.reading)
    return StudyPlan(study.kind, cells, stored_bytes, seconds, cover_key, keys, *remarks, needs)


def _plan_task(
    task: Task,
    leader: _Planned | None,
    prepared: Prepared,
    results: Results,
    jobs: int | None,
    frozen: Frozen,
) -> _Planned:
    """The ``leader`` is the task that this one follows, if any."""
    study = task.study
    source = _source("compute", f"{prepared.kind.package}.{task.computation.module}")
    seed = study.seed if prepared.random else 0
    computed = replace(study, seed=seed, sweep={}, order=study.variables)
    family = key_of(replace(computed, replicates=0).as_dict(), sorted(study.sweep), source["key"])
    if leader:
        family = key_of(family, leader.family, leader.task.study.replicates)
    shares = plan_shards(study, task.cost, family, results, jobs)
    common = _described(task, computed) | {"source": source}
    for share in shares:
        # No key covers which of the leader's shards are read, as any split gives the same numbers.
        follows = {"follows": leader.cover_of(share.held)} if leader else {}
        frozen.specs[share.key] = common | {"region": share.held.as_dict()} | follows
    return _Planned(task, family, shares)


def _described(task: Task, study: Study[Spec]) -> dict[str, Any]:
    return {
        "computation": task.computation.module,
        "study": study.as_dict(),
        "cost": asdict(task.cost),
    }
