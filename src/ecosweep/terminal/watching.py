"""Runs Snakemake, and tells how it goes in place of Snakemake's own output."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import BinaryIO

from rich.console import Console

from ecosweep.pipeline.journal import VARIABLE
from ecosweep.terminal.board import Board
from ecosweep.terminal.closing import findings, would_run
from ecosweep.terminal.display import Display
from ecosweep.units import duration

SECONDS_BETWEEN_LOOKS = 0.25
SECONDS_TO_STOP = 3
INTERRUPTED = 130
PREAMBLE_ENDS = "Building DAG of jobs...\n"
LAST_LINES = 25  # of Snakemake's output, where it alone knows what went wrong


def watch(command: Sequence[str], heading: str) -> int:
    """Return the exit status."""
    console, board = Console(markup=False, highlight=False, emoji=False, soft_wrap=True), Board()
    with TemporaryDirectory(prefix="ecosweep-") as folder:
        journal, out, err = (Path(folder, name) for name in ("journal", "out", "err"))
        with journal.open("w+b") as events, out.open("wb") as stdout, err.open("wb") as stderr:
            environment = os.environ | {VARIABLE: str(journal)}
            snakemake = subprocess.Popen(command, stdout=stdout, stderr=stderr, env=environment)
            with snakemake, _passing_on_signals(snakemake) as stops:
                _follow(snakemake, events, board, console, heading, stops)
        printed, complained = (file.read_text(errors="replace") for file in (out, err))

    if stops and snakemake.returncode:
        console.print("Stopped. Finished shards are kept, and the same command carries on.")
        return INTERRUPTED
    if not board.results:  # a config that is refused, or a question such as --dag or --summary
        sys.stdout.write(printed)
        sys.stderr.write(_gist(complained) if snakemake.returncode else complained)
    elif snakemake.returncode and not board.failed:
        sys.stderr.write(_gist(printed + complained))
    else:
        if not board.steps:
            console.print("Nothing to be done.")
        for line in (
            would_run(board) if board.dry and board.steps else findings(board, board.results)
        ):
            console.print(line, style=None if line.startswith(" ") else "bold")
    return snakemake.returncode if snakemake.returncode >= 0 else 1


def _gist(output: str) -> str:
    """Return ecosweep's own message, or else the end of Snakemake's."""
    if own := re.search("^ecosweep: .*", output, re.MULTILINE):
        return own[0] + "\n"
    return "".join(output.rpartition(PREAMBLE_ENDS)[2].splitlines(keepends=True)[-LAST_LINES:])


def _follow(
    snakemake: subprocess.Popen[bytes],
    events: BinaryIO,
    board: Board,
    console: Console,
    heading: str,
    stops: list[float],
) -> None:
    began, finished, unread, passed_on = time.monotonic(), 0, b"", False
    display = Display(board, console) if console.is_interactive else None
    with display.progress if display else nullcontext():
        while True:
            with suppress(subprocess.TimeoutExpired):
                snakemake.wait(SECONDS_BETWEEN_LOOKS)
            *lines, unread = (unread + events.read()).split(b"\n")
            for event in map(json.loads, lines):
                if event["event"] == "planned":
                    console.print(heading, style="bold")
                for study in board.take(event):
                    finished += 1
                    when = (
                        f"{finished} of {len(board.studies)}, {duration(time.monotonic() - began)}"
                    )
                    console.print(f"  {study} is done ({when})")
            if snakemake.returncode is not None:
                return
            # Ctrl-C reaches Snakemake by itself, and a second one would break off its clearing up.
            if stops and not passed_on and time.monotonic() > stops[0] + SECONDS_TO_STOP:
                snakemake.send_signal(signal.SIGINT)
                passed_on = True
            if display:
                display.refresh()


@contextmanager
def _passing_on_signals(snakemake: subprocess.Popen[bytes]) -> Iterator[list[float]]:
    """Give the times of any interrupts, in a list that grows."""
    stops: list[float] = []
    handlers = {
        signal.SIGINT: lambda *_: stops.append(time.monotonic()),
        signal.SIGTERM: lambda *_: snakemake.terminate(),
    }
    heeded = [number for number in handlers if signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, handlers[number]) for number in heeded}
    try:
        yield stops
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
