"""What the rules ask of the plan. The Snakefile imports this, so it must stay light."""

import gc
import json
import math
import os
import re
import shlex
import socket
import sys
import uuid
from bisect import bisect
from functools import cache
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import urlsplit

from snakemake.io import ancient

from ecosweep.engine.region import Region
from ecosweep.errors import InputError
from ecosweep.pipeline.folders import Results, read_json, write_json
from ecosweep.pipeline.layers import ConfigLayers
from ecosweep.pipeline.plan import STAGES, Plan
from ecosweep.pipeline.plan_cache import load_plan

PLOT_KEYS = ("plot", "style")
TOP_LEVEL_KEYS = ("title", "seed", "results", "studies", "claims", "shards", "dask", *PLOT_KEYS)
# The threads are dask's. A BLAS that adds its own only competes with them.
ONE_BLAS_THREAD = ("OPENBLAS_NUM_THREADS=1", "MKL_NUM_THREADS=1", "OMP_NUM_THREADS=1")
MOST_THREADS = 16
SECONDS_PER_THREAD = 300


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
    """The keys in the paths decide what reruns, and nothing else should. So inputs are ``ancient``,
    and a parameter's function takes ``output``, which keeps Snakemake from comparing its value."""

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        self._workflow = workflow
        self._markers: dict[tuple[str, str], str] = {}
        # A job on a cluster reads the Snakefile again, but must not read the config again.
        self.plan = Plan("results", {}, "0", None, [], [], [])
        if not workflow.remote_exec:
            self._prepare(config)
        self.results, self.results_pattern = self.plan.results, re.escape(self.plan.results)
        self.study_pattern = "|".join(map(re.escape, self.plan.studies)) or "[^/]+"
        has_shard = self.plan.folder.has_shard
        self._outstanding = {key: s for key, s in self.plan.shards.items() if not has_shard(key)}
        self._seconds = sorted(self._outstanding.values())

    def _prepare(self, config: dict[str, Any]) -> None:
        workflow = self._workflow
        gc.disable()  # planning imports sympy, and collecting among its objects frees nothing
        try:
            self.plan = plan = load_plan(layers_of(workflow, config), save=True)
            self._mark_what_is_due()
            if not workflow.output_settings.dryrun and read_json(plan.folder.dask) != plan.dask:
                write_json(plan.folder.dask, plan.dask)
        except InputError as error:
            stop(error)
        except OSError as error:
            remedy = "Free some space or choose another `results` folder, and run again."
            stop(f"{error.filename or 'results'}: cannot be written: {error.strerror}. {remedy}")
        finally:
            gc.freeze()
            gc.enable()
        if not _is_module(workflow):
            # Or else a queued job's Snakemake would parse them, and fail on a half-made edit.
            workflow.config_settings.configfiles = []

    def _mark_what_is_due(self) -> None:
        """Snakemake holds a file that exists to be current, even if its input is missing. So a file
        with a plain name has a marker among its inputs, which is rewritten while the file is out of
        date, and is `ancient` otherwise."""
        plan = self.plan
        due = {
            (study, stage): not Path(plan.stamp(study, stage)).exists()
            for study in plan.studies
            for stage in STAGES
        }
        due["", "report"] = any(due.values()) or not Path(plan.report_stamp).exists()
        for (study, stage), is_due in due.items():
            marker = plan.folder.marker(study, stage)
            if is_due or not marker.exists():
                write_json(marker, uuid.uuid4().hex)  # Snakemake also compares checksums
            self._markers[study, stage] = str(marker) if is_due else ancient(str(marker))

    def command(self, wildcards: Any, output: Any) -> str:
        results = getattr(wildcards, "results", self.results)
        words = [
            "env",
            *ONE_BLAS_THREAD,
            sys.executable,
            "-P",
            "-m",
            "ecosweep.pipeline.job",
            f"--results={results}",
        ]
        words.append(f"--key={getattr(wildcards, 'key', self.plan.report)}")
        if study := getattr(wildcards, "study", None):
            words += [f"--study={study}", f"--cover={self.plan.studies[study].cover}"]
        return shlex.join(words)

    def earlier_shards(self, wildcards: Any) -> list[str]:
        studies = self.plan.studies.values()
        keys = {key for study in studies for key in study.needs.get(wildcards.key, ())}
        return [ancient(str(self.plan.folder.shard(key))) for key in sorted(keys)]

    def shards(self, wildcards: Any) -> list[str]:
        keys = self.plan.studies[wildcards.study].shards
        return [ancient(str(self.plan.folder.shard(key))) for key in keys]

    def _stamps(self, study: str, last: str) -> list[str]:
        stages = STAGES[: STAGES.index(last) + 1]
        return [ancient(self.plan.stamp(study, stage)) for stage in stages]

    def gathered(self, wildcards: Any) -> list[str]:
        return self._stamps(wildcards.study, "gather")

    def analysed(self, wildcards: Any) -> list[str]:
        return self._stamps(wildcards.study, "analyse")

    def everything(self) -> list[str]:
        stamps = [stamp for study in self.plan.studies for stamp in self._stamps(study, "plot")]
        return [*stamps, self._markers["", "report"]] if stamps else []

    def behind_file(self, wildcards: Any) -> list[str]:
        stages = {".zarr": "gather", ".csv": "analyse", ".yaml": "analyse"}
        stage = stages.get(Path(wildcards.file).suffix, "plot")
        return [self._stamps(wildcards.study, stage)[-1], self._markers[wildcards.study, stage]]

    def threads(self, wildcards: Any) -> int:
        """On a cluster this follows from the spec alone, so the queued job finds the same number.
        Here, cores are shared out when jobs are few: one each wastes least on imports."""
        workflow, seconds = self._workflow, self._outstanding.get(wildcards.key, 0)
        if workflow.remote_exec or workflow.non_local_exec:
            wanted = math.ceil(_estimate(wildcards.results, wildcards.key)[0] / SECONDS_PER_THREAD)
            on_dask = read_json(Results(Path(wildcards.results)).dask)
        else:
            rivals = len(self._seconds) - bisect(self._seconds, seconds / 4)
            share = (workflow.resource_settings.cores or 1) // max(rivals, 1)
            wanted, on_dask = min(share, math.ceil(seconds)), self.plan.dask
        return 1 if on_dask else min(max(wanted, 1), MOST_THREADS)

    def memory(self, wildcards: Any, threads: int, attempt: int) -> int:
        _, size = _estimate(wildcards.results, wildcards.key)
        return round((700 + 100 * threads + 3e-6 * size) * 2 ** (attempt - 1))

    def minutes(self, wildcards: Any, threads: int, attempt: int) -> int:
        seconds, _ = _estimate(wildcards.results, wildcards.key)
        return math.ceil((10 + 4 * seconds / 60 / threads) * 3 ** (attempt - 1))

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


@cache
def _estimate(results: str, key: str) -> tuple[float, float]:
    """Return a shard's seconds and bytes from its spec, which a queued job can read too."""
    spec = read_json(Results(Path(results)).spec(key))
    if not spec:
        return 0, 0
    region, cost = Region.of(**spec["region"]), spec["cost"]
    seconds = cost["seconds"] * region.volume / spec["study"]["replicates"]
    return seconds, cost["bytes"] * region.cells
