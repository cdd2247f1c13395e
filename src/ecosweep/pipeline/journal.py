"""Follows Snakemake's jobs through its log events, and passes them on to `ecosweep run`."""

import json
import logging
import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

VARIABLE = "ECOSWEEP_JOURNAL"  # names the file, which gets a line of JSON for each event
INTERRUPTED = "Terminating processes on user request"  # Snakemake has no event for it
SILENT = "it ended without a word, as when memory or time runs out. See .snakemake/log."


@dataclass(frozen=True)
class Step:
    """One job."""

    stage: str
    studies: list[str]  # several may share a shard, and the report has none
    seconds: float
    log: str

    def logged(self) -> str:
        try:
            return Path(self.log).read_text(encoding="utf-8", errors="replace")
        except OSError:
            return ""

    def failure(self) -> str:
        """Say in a line why the job failed."""
        said = self.logged().partition(f"ecosweep: {self.stage} ")[2].partition(": ")[2].strip()
        if said.startswith("Traceback"):
            said = f"{said.splitlines()[-1]} (the traceback is in {self.log})"
        return f"failed in `{self.stage}`: {said or SILENT}"


class Journal(logging.Handler):
    def __init__(self, due: Callable[[], dict[int, Step]]) -> None:
        super().__init__()
        self._due, self._file = due, os.environ.get(VARIABLE)
        self._failed: set[int] = set()
        self._interrupted = False
        self.steps: dict[int, Step] = {}

    @property
    def failures(self) -> dict[str, str]:
        """A job that Ctrl-C has ended is none."""
        failed = () if self._interrupted else sorted(self._failed & self.steps.keys())
        return failures(self.steps[job] for job in failed)

    def note(self, event: str, **facts: Any) -> None:
        if self._file:
            # The run goes on if whoever watched it has gone.
            with suppress(OSError), Path(self._file).open("a", encoding="utf-8") as file:
                file.write(json.dumps({"event": event, **facts}) + "\n")

    def emit(self, record: logging.LogRecord) -> None:
        facts = vars(record)
        self._interrupted |= str(record.msg).startswith(INTERRUPTED)
        match facts.get("event"):
            case LogEvent.RUN_INFO if not self.steps:
                self.steps = self._due()
                self.note("due", steps=[[job, asdict(step)] for job, step in self.steps.items()])
            case LogEvent.JOB_STARTED:
                self.note("started", jobs=facts["jobs"])
            case LogEvent.JOB_FINISHED:
                self._failed.discard(facts["job_id"])  # on a retry
                self.note("finished", job=facts["job_id"])
            case LogEvent.JOB_ERROR:
                self._failed.add(facts["jobid"])
                self.note("failed", job=facts["jobid"])


def failures(failed: Iterable[Step]) -> dict[str, str]:
    """Say why each study failed."""
    return {study: step.failure() for step in failed for study in step.studies}
