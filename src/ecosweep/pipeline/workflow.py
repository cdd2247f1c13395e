"""What the rules ask of the plan. The Snakefile imports this, so it must stay light."""

import json
import math
import os
import re
import shlex
import socket
import sys
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ecosweep.errors import InputError
from ecosweep.pipeline.folders import Results, read_json
from ecosweep.pipeline.plan import Plan, Sources, load_plan
from ecosweep.studies.box import Box

TOP_LEVEL_KEYS = ("title", "seed", "results", "studies", "claims", "shards", "dask")
MOST_THREADS = 16


def sources_of(workflow: Any, config: dict[str, Any]) -> Sources:
    files = tuple(dict.fromkeys(Path(str(file)) for file in workflow.configfiles))
    if workflow.modifier.parent_modifier is not None:
        # As a module, the config is whatever the importing workflow passed, among its own keys.
        own = {key: config[key] for key in TOP_LEVEL_KEYS if key in config}
        return Sources.of((), own, files[0].parent if files else Path())
    # `ecosweep run` names its files here, so that Snakemake does not parse them first.
    files += tuple(map(Path, json.loads(os.environ.get("ECOSWEEP_CONFIGFILES", "[]"))))
    return Sources.of(files, dict(workflow.config_settings.config))


def stop(message: object) -> None:
    """End with the message alone, where an exception would bury it in a traceback."""
    print(f"ecosweep: {message}", file=sys.stderr, flush=True)
    raise SystemExit(2)


class Jobs:
    """A function that takes ``output`` or ``attempt`` is not compared between runs by Snakemake.
    That is wanted: the keys in the paths decide what reruns, and nothing else should."""

    def __init__(self, workflow: Any, config: dict[str, Any]) -> None:
        self._workflow = workflow
        # A job on a cluster reads the Snakefile again, but must not read the config again.
        self.plan = Plan("results", {}, "0", None, [], [])
        if not workflow.remote_exec:
            try:
                self.plan = load_plan(sources_of(workflow, config), save=True)
            except InputError as error:
                stop(error)
        self.results, self.results_pattern = self.plan.results, re.escape(self.plan.results)
        folder = self.plan.folder
        self._outstanding = {
            k: s for k, s in self.plan.shards.items() if not folder.shard(k).exists()
        }

    def command(self, wildcards: Any, output: Any) -> str:
        results = getattr(wildcards, "results", self.results)
        words = [sys.executable, "-P", "-m", "ecosweep.pipeline.job", f"--results={results}"]
        words.append(f"--key={getattr(wildcards, 'key', self.plan.report)}")
        if study := getattr(wildcards, "study", None):
            words += [f"--study={study}", f"--cover={self.plan.studies[study].cover}"]
        return shlex.join(words)

    def shards(self, wildcards: Any) -> list[str]:
        return [
            str(self.plan.folder.shard(key)) for key in self.plan.studies[wildcards.study].shards
        ]

    def gathered(self, wildcards: Any) -> str:
        return self.plan.stamp(wildcards.study, "gather")

    def analysed(self, wildcards: Any) -> str:
        return self.plan.stamp(wildcards.study, "analyse")

    def stamps(self) -> list[str]:
        studies = self.plan.studies
        return [self.plan.stamp(name, stage) for name in studies for stage in studies[name].keys]

    def stamp_of_file(self, wildcards: Any) -> str:
        stage = {".zarr": "gather", ".csv": "analyse"}.get(Path(wildcards.file).suffix, "plot")
        if wildcards.study not in self.plan.studies:
            stop(f"the config has no study {wildcards.study!r}.")
        return self.plan.stamp(wildcards.study, stage)

    def threads(self, wildcards: Any) -> int:
        """Share out the cores when long jobs are few. Otherwise one each wastes least on imports."""
        seconds = self._outstanding.get(wildcards.key, 0)
        if self._workflow.remote_exec:
            return MOST_THREADS  # Snakemake caps it at what the job was given
        rivals = sum(other > seconds / 4 for other in self._outstanding.values())
        spare = (
            1
            if self._workflow.non_local_exec
            else (self._workflow.resource_settings.cores or 1) // max(rivals, 1)
        )
        wanted = max(min(spare, math.ceil(seconds)), math.ceil(seconds / 300), 1)
        return 1 if self.plan.dask else min(wanted, MOST_THREADS)

    def memory(self, wildcards: Any, threads: int, attempt: int) -> int:
        return round((700 + 100 * threads + 3e-6 * _estimate(wildcards)[1]) * 2 ** (attempt - 1))

    def minutes(self, wildcards: Any, threads: int, attempt: int) -> int:
        return math.ceil((10 + 4 * _estimate(wildcards)[0] / 60 / threads) * 3 ** (attempt - 1))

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
                remedy = "Start `dask scheduler` and correct the address, or remove `dask` from the config."
                stop(f"dask.scheduler: cannot reach {address} ({error}). {remedy}")


def _estimate(wildcards: Any) -> tuple[float, float]:
    """Return a shard's seconds and bytes from its spec, which a queued job can read too."""
    spec = read_json(Results(Path(wildcards.results)).spec(wildcards.key))
    if not spec:
        return 0, 0
    box, cost = Box.of(**spec["box"]), spec["cost"]
    return cost["seconds"] * box.volume / spec["study"]["replicates"], cost["bytes"] * box.cells
