"""What the rules ask of the plan. The Snakefile imports this, so it must stay light."""

import gc
import json
import os
import re
import shlex
import socket
import subprocess
import sys
from bisect import bisect
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import urlsplit

from snakemake.io import ancient
from snakemake.logging import logger

from ecosweep.errors import InputError
from ecosweep.pipeline.claiming import claim
from ecosweep.pipeline.folders import Results, is_intact, read_json, write_json
from ecosweep.pipeline.journal import Journal, Step
from ecosweep.pipeline.layers import ConfigLayers
from ecosweep.pipeline.plan import JOB_SECONDS, STAGES, Plan
from ecosweep.pipeline.plan_cache import Planning, find_plan
from ecosweep.pipeline.resources import Work

PLOT_KEYS = ("plot", "style")
TOP_LEVEL_KEYS = ("title", "seed", "results", "studies", "claims", "shards", "dask", *PLOT_KEYS)
# The threads are dask's. A BLAS that adds its own only competes with them.
ONE_BLAS_THREAD = ("OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1", "OMP_NUM_THREADS=1")
STAGE_OF_SUFFIX = {".zarr": "gather", ".csv": "analyse", ".yaml": "analyse"}


def _is_module(workflow: Any) -> bool:
    return workflow.modifier.parent_modifier is not None


def layers_of(workflow: Any, config: dict[str, Any]) -> ConfigLayers:
    files = tuple(dict.fromkeys(Path(str(file)) for file in workflow.configfiles))
    if _is_module(workflow):
        # As a module, the config is whatever the importing workflow passed, among its own keys.
        own = {key: config[key] for key in TOP_LEVEL_KEYS if key in config}
        return ConfigLayers.of((), own, files[0].parent if files else Path())
    # `ecosweep run` names its files here, so that Snakemake does not parse them first.
    files += tuple(map(Path, json.loads(os.environ.get("ECOSWEEP_CONFIGFILES", "[]"))))
    return ConfigLayers.of(files, dict(workflow.config_settings.config))


def stop(message: object) -> NoReturn:
    """End with the message alone, where an exception would bury it in a traceback."""
    print(f"ecosweep: {message}", file=sys.stderr, flush=True)
    raise SystemExit(2)


class Jobs:
    """The keys in the paths decide what reruns, and nothing else should. So a current input is
    ``ancient``, an outdated output is forced, and a parameter's function takes ``output``, which
    keeps Snakemake from comparing its value."""

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        self._workflow, self._is_module = workflow, _is_module(workflow)
        # A job on a cluster reads the Snakefile again, but must not read the config again.
        self._planning = Planning(Plan("results", {}, "0", None, [], [], []))
        if not workflow.remote_exec:
            self._prepare(config)
        self.plan = self._planning.plan
        self.results = self.plan.results
        self.results_pattern = ".+" if workflow.remote_exec else re.escape(self.results)
        self.study_pattern = "|".join(map(re.escape, self.plan.studies)) or "[^/]+"
        has_shard = self.plan.folder.has_shard
        self._outstanding = {key: s for key, s in self.plan.shards.items() if not has_shard(key)}
        self._seconds = sorted(self._outstanding.values())
        self._stages_due, self._work = cache(self.plan.stages_due), cache(self._work_of)
        self._journal = Journal(self._steps)

    def _prepare(self, config: dict[str, Any]) -> None:
        gc.disable()  # planning imports sympy, and collecting among its objects frees nothing
        try:
            self._planning = find_plan(layers_of(self._workflow, config))
        except InputError as error:
            stop(error)
        except OSError as error:
            stop(f"{error.filename}: cannot be read: {error.strerror}.")
        finally:
            gc.freeze()
            gc.enable()
        if not self._is_module:
            # Or else a queued job's Snakemake would parse them, and fail on a half-made edit.
            self._workflow.config_settings.configfiles = []

    @cached_property
    def _forced(self) -> set[str]:
        """The outputs that Snakemake makes even if they exist.

        A run begins here: only as Snakemake builds its graph is it known whether jobs are to run.
        """
        workflow, plan = self._workflow, self.plan
        forced: set[str] = workflow.dag.forcefiles
        if workflow.is_main_process and workflow.execution_settings:
            if not workflow.dryrun:
                idle = not (forced or workflow.dag.forcerules or self._report_is_due)
                try:
                    claim(self._planning, idle=idle)
                except InputError as error:
                    stop(error)
            if not self._is_module:
                logger.addHandler(self._journal)
                facts = {"results": str(plan.folder.root.absolute()), "report": plan.report}
                cores = workflow.resource_settings.cores or 1
                self._journal.note("planned", dry=workflow.dryrun, cores=cores, **facts)
        return forced

    @property
    def _report_is_due(self) -> bool:
        plan = self.plan
        current = is_intact(Path(plan.report_stamp), plan.folder.root)
        return not current or any(map(self._stages_due, plan.studies))

    def _is_forced(self, rule: str, output: str) -> bool:
        """An importing workflow may have put something before the rule's name."""
        rules = self._workflow.dag.forcerules
        return output in self._forced or any(each.name.endswith(rule) for each in rules)

    def _force(self, output: str) -> None:
        if os.path.lexists(output):
            self._forced.add(output)

    def _shard(self, key: str) -> str:
        path = str(self.plan.folder.shard(key))
        if key in self._outstanding:  # what is there of it is damaged
            self._force(path)
        return path if self._is_forced("compute", path) else ancient(path)

    def _is_due(self, study: str, stage: str) -> bool:
        plan, through = self.plan, STAGES[: STAGES.index(stage) + 1]
        shards = (str(plan.folder.shard(key)) for key in plan.studies[study].shards)
        return (
            any(self._is_forced(each, plan.stamp(study, each)) for each in through)
            or stage in self._stages_due(study)
            or any(self._is_forced("compute", shard) for shard in shards)
        )

    def _stamp(self, study: str, stage: str) -> str:
        stamp = self.plan.stamp(study, stage)
        if not self._is_due(study, stage):
            return ancient(stamp)
        self._force(stamp)
        return stamp

    def earlier_shards(self, wildcards: Any) -> list[str]:
        studies = self.plan.studies.values()
        keys = {key for study in studies for key in study.needs.get(wildcards.key, ())}
        return [self._shard(key) for key in sorted(keys)]

    def shards(self, wildcards: Any) -> list[str]:
        return [self._shard(key) for key in self.plan.studies[wildcards.study].shards]

    def gathered(self, wildcards: Any) -> list[str]:
        return [self._stamp(wildcards.study, "gather")]

    def analysed(self, wildcards: Any) -> list[str]:
        return [self._stamp(wildcards.study, stage) for stage in STAGES[:2]]

    def everything(self, _: Any) -> list[str]:
        stamps = [self._stamp(study, stage) for study in self.plan.studies for stage in STAGES]
        if self._report_is_due:  # even if only the page is asked for, and there is one
            self._forced.add(self.plan.report_stamp)
        return stamps

    def behind_file(self, wildcards: Any) -> list[str]:
        """Snakemake holds a file that exists to be current, even if its input is missing."""
        study, stage = wildcards.study, STAGE_OF_SUFFIX.get(Path(wildcards.file).suffix, "plot")
        file = f"{self.results}/{study}/{wildcards.file}"
        if file in self._forced:
            self._force(self.plan.stamp(study, stage))
        if self._is_due(study, stage):
            self._force(file)
        return [self._stamp(study, stage)]

    def subject(self, wildcards: Any, output: Any) -> str:
        """What a shard's message names. A queued job knows only the key."""
        return ", ".join(self.plan.users.get(wildcards.key, [wildcards.key]))

    def command(self, wildcards: Any, output: Any) -> str:
        results = getattr(wildcards, "results", self.results)
        key = getattr(wildcards, "key", self.plan.report)
        words = _job(results, key)
        if study := getattr(wildcards, "study", None):
            words += [f"--study={study}", f"--cover={self.plan.studies[study].cover}"]
        elif key in self.plan.users:
            words.append(f"--study={self.plan.users[key][0]}")
        return shlex.join(words)

    def _work_of(self, results: str, key: str) -> Work:
        return Work.of(self._planning.specs.get(key) or read_json(Results(Path(results)).spec(key)))

    def threads(self, wildcards: Any) -> int:
        """On a cluster this follows from the spec alone, so the queued job finds the same number.
        Here, cores are shared out when jobs are few: one each wastes least on imports."""
        workflow, work = self._workflow, self._work(wildcards.results, wildcards.key)
        if workflow.remote_exec:
            return 1 if read_json(Results(Path(wildcards.results)).dask) else work.threads()
        if self.plan.dask or workflow.non_local_exec:
            return 1 if self.plan.dask else work.threads()
        rivals = len(self._seconds) - bisect(self._seconds, work.seconds / 4)
        return work.threads((workflow.resource_settings.cores or 1) // max(rivals, 1))

    def memory(self, wildcards: Any, threads: int, attempt: int) -> int:
        return self._work(wildcards.results, wildcards.key).megabytes(threads, attempt)

    def minutes(self, wildcards: Any, threads: int, attempt: int) -> int:
        return self._work(wildcards.results, wildcards.key).minutes(threads, attempt)

    def _steps(self) -> dict[int, Step]:
        steps, plan = {}, self.plan
        for job in self._workflow.dag.needrun_jobs():
            if (stage := job.rule.name) in JOB_SECONDS:
                key, study = job.wildcards.get("key"), job.wildcards.get("study")
                studies = [study] if study else plan.users.get(key, [])
                seconds = plan.studies[studies[0]].seconds(stage, key) if studies else 1
                steps[job.jobid] = Step(stage, studies, seconds, str(Path(job.log[0]).absolute()))
        return steps

    def report_failures(self) -> None:
        """Name the studies that failed, and put a report without them in place of an older one."""
        plan, failed = self.plan, self._journal.failures
        for study, why in failed.items():
            print(f"ecosweep: {study} {why}", file=sys.stderr, flush=True)
        page = plan.folder.root / "report.html"
        wanted = any(step.stage == "report" for step in self._journal.steps.values())
        if failed and (wanted or page.exists()):
            left = [name for name in plan.studies if name in failed or plan.stages_due(name)]
            with suppress(OSError):
                for stale in (page, page.with_name("claims.csv"), Path(plan.report_stamp)):
                    stale.unlink(missing_ok=True)
                write_json(plan.folder.unfinished, {name: failed.get(name) for name in left})
                subprocess.run([*_job(self.results, plan.report), "salvage"], check=False)

    def check_scheduler(self) -> None:
        """Fail once and at once, and not after a wait in every job."""
        if self.plan.dask and self._outstanding:
            address = self.plan.dask["scheduler"]
            try:
                parts = urlsplit(address if "://" in address else f"tcp://{address}")
                socket.create_connection(
                    (parts.hostname, parts.port or 8786), self.plan.dask["timeout"]
                ).close()
            except (OSError, ValueError) as error:
                remedy = "Start `dask scheduler` or correct the address, or remove `dask`."
                stop(f"dask.scheduler: cannot reach {address} ({error}). {remedy}")


def _job(results: str, key: str) -> list[str]:
    # Whoever turns numba's compiler off means their own code: the kernels cannot do without it.
    python = ["env", *ONE_BLAS_THREAD, "NUMBA_DISABLE_JIT=0", sys.executable, "-P"]
    return [*python, "-m", "ecosweep.pipeline", f"--results={results}", f"--key={key}"]
