"""One job of the workflow: ``python -m ecosweep.pipeline.job STAGE ...``.

A job reads its frozen spec and never the config. Each stage imports only what it needs, because
for a small study the imports take longer than the work.
"""

import argparse
import errno
import gc
import os
import re
import resource
import sys
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ecosweep.errors import JobError
from ecosweep.pipeline.folders import Results, publish, read_json, remove, require_whole
from ecosweep.pipeline.keys import key_of, source_key
from ecosweep.studies.box import Box
from ecosweep.studies.study import Cost, Study

RERUN = "Run the same command again."


@dataclass(frozen=True)
class Job:
    stage: str
    results: Results
    key: str
    name: str  # of the study
    cover: str
    threads: int
    log_file: Path

    @cached_property
    def cluster(self) -> dict[str, Any] | None:
        return read_json(self.results.dask)

    def spec(self, key: str = "") -> dict[str, Any]:
        path = self.results.spec(key or self.key)
        spec = read_json(path)
        if spec is None:
            remove(path)
            raise JobError(f"{path} is missing or damaged, and will be written anew. {RERUN}")
        kind = spec.get("study", {}).get("kind", "")
        if not key and spec["source"] != source_key(self.stage, kind):
            raise JobError(f"ecosweep's code has changed since this job was planned. {RERUN}")
        return spec

    def log(self, line: str) -> None:
        with suppress(OSError), self.log_file.open("a", encoding="utf-8") as file:
            print(line, file=file)

    def progress(self, line: str) -> None:
        self.log(line)
        if "(100%)" not in line:  # all that a short job has to say
            print(f"{self.stage} {self.name or self.key[-8:]}: {line}", file=sys.stderr)

    def produce(self, write: Callable[[Path], dict[str, Any] | None]) -> None:
        """Have ``write`` fill a scratch folder, and publish that with the notes that it returns."""
        with self.results.scratch(key_of(self.key, self.name)) as scratch:
            notes = write(scratch) or {}
            stamp = self.results.stamp(self.name, self.stage, self.key)
            publish(scratch, self.results.root / self.name, stamp, **notes)


def compute(job: Job) -> None:
    from ecosweep.pipeline.chunks import Graph
    from ecosweep.pipeline.running import connect, run_locally, run_on_cluster
    from ecosweep.pipeline.shards import write_shard

    spec, cluster = job.spec(), job.cluster
    box, cost = Box.of(**spec["box"]), Cost(**spec["cost"])
    graph = Graph(Study(**spec["study"]), cost, seconds_per_chunk=0.5).add(box)

    if cluster:
        with connect(cluster["scheduler"], cluster["timeout"]) as client:
            by_node = run_on_cluster(graph, client, job.progress)
    else:
        by_node = run_locally(graph, job.threads, job.progress)
    with job.results.scratch(job.key) as scratch:
        write_shard(scratch / "shard.zarr", box, by_node)
        target = job.results.shard(job.key)
        target.parent.mkdir(exist_ok=True)
        if not job.results.has_shard(job.key):  # or else a twin of this job was quicker
            require_whole(scratch)
            remove(target)
            (scratch / "shard.zarr").rename(target)


def gather(job: Job) -> None:
    from ecosweep.pipeline import gathering
    from ecosweep.pipeline.shards import DamagedShard, StoredShard, is_sound

    study, cover = Study(**job.spec()["study"]), job.spec(job.cover)["shards"]
    try:
        shards = {key: StoredShard(job.results.shard(key)) for key in cover}
        parts = [
            gathering.Part(each.box, Box.of(**cover[key]), each.read)
            for key, each in shards.items()
        ]
        job.produce(
            lambda folder: gathering.gather(study, parts, folder / "data.zarr", job.progress)
        )
    except DamagedShard as found:
        paths = map(job.results.shard, cover)
        damaged = [path for path in paths if path == found.path or not is_sound(path)]
        for path in damaged:
            # The next run clears the rest away. Until then a retry needs its inputs to exist.
            remove(path / "zarr.json")
        listed = ", ".join(map(str, damaged))
        raise JobError(f"damaged: {listed}. {RERUN} That recomputes only these.") from None


def _as_stored(spec: dict[str, Any], data: Any) -> Study:
    """No key covers the order of names, so data.zarr may be from a config that had another."""
    study = Study(**spec["study"])
    sweep = {name: study.sweep[name] for name in data.attrs["swept"].split()}
    order = data["variable"].values.tolist() if "variable" in data.coords else study.order
    return replace(study, sweep=sweep, order=order)


def analyse(job: Job) -> None:
    from ecosweep.pipeline.analysing import open_data, write_tables

    spec, data = job.spec(), open_data(job.results.root / job.name)
    study = _as_stored(spec, data)
    job.produce(lambda folder: {"tables": write_tables(study, data, folder)})


def plot(job: Job) -> None:
    from ecosweep.figures.saving import save_figures
    from ecosweep.pipeline.analysing import open_data
    from ecosweep.reading.csv_text import read_table

    spec, source = job.spec(), job.results.root / job.name
    written = read_json(job.results.stamp(job.name, "analyse", spec["after"]))["tables"]
    tables = {name: read_table(source / f"{name}.csv") for name in written}
    data = open_data(source)
    study = _as_stored(spec, data)
    job.produce(lambda folder: {"captions": save_figures(study, data, tables, folder)})


def report(job: Job) -> None:
    from ecosweep.report.page import write_report

    spec = job.spec()
    written: dict[str, dict[str, Any]] = {name: {} for name in spec["studies"]}
    for name, study in spec["studies"].items():
        for stage, key in study["keys"].items():
            written[name] |= read_json(job.results.stamp(name, stage, key))
    job.produce(lambda folder: write_report(spec, written, job.results.root, folder))


STAGES = {stage.__name__: stage for stage in (compute, gather, analyse, plot, report)}


def parse(arguments: list[str]) -> Job:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stage", choices=STAGES)
    for name in ("results", "key", "log", "study", "cover", "threads"):
        parser.add_argument(f"--{name}", default="")
    given = parser.parse_args(arguments)
    results, threads = Results(Path(given.results)), int(given.threads or 1)
    return Job(given.stage, results, given.key, given.study, given.cover, threads, Path(given.log))


def run(job: Job) -> int:
    began = time.monotonic()
    try:
        STAGES[job.stage](job)
    except Exception as error:
        message = f"ecosweep: {job.stage} {job.name or job.key}: {_explained(error, job)}"
        job.log(message)
        print(message, file=sys.stderr)
        return 1
    used = f"{time.process_time():.1f} s of CPU and {_peak_mebibytes():.0f} MiB"
    job.log(f"done in {time.monotonic() - began:.1f} s, with {used}")
    return 0


def _peak_mebibytes() -> float:
    # Linux's own ru_maxrss starts at the size of the process that launched this one.
    with suppress(OSError, IndexError):
        return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 2**10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def _explained(error: Exception, job: Job) -> str:
    if isinstance(error, JobError):
        return str(error)
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        kept = "Finished shards are kept."
        return f"no space is left in {job.results.root}. Free some. {RERUN} {kept}"
    return "".join(traceback.format_exception(error))


def main() -> int:
    # Imports make most of a job's objects and they live to its end, so collecting is mostly waste.
    gc.set_threshold(200_000, 20, 100)
    # The threads are dask's. A BLAS that adds its own only competes with them.
    os.environ.update(OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1", OMP_NUM_THREADS="1")
    status = run(parse(sys.argv[1:]))
    gc.freeze()  # or the interpreter would search all those objects once more as it ends
    return status


if __name__ == "__main__":
    raise SystemExit(main())
