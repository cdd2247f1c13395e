"""The bars of a run that is under way. Without a terminal there are none."""

import time

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TaskProgressColumn, TextColumn

from ecosweep.terminal.board import Board, Forecast
from ecosweep.units import duration

MOST_BARS = 12


class Display:
    def __init__(self, board: Board, console: Console) -> None:
        self._board, self._began = board, time.monotonic()
        self._forecast: Forecast | None = None
        self._bars: dict[str, TaskID] = {}
        self.progress = Progress(
            TextColumn("{task.description}", markup=False),
            BarColumn(bar_width=24),
            TaskProgressColumn(),
            TextColumn("{task.fields[note]}", style="dim"),
            console=console,
            auto_refresh=False,
            transient=True,
        )
        self._all = self.progress.add_task("planning", total=None, note="")

    def refresh(self) -> None:
        board = self._board
        if board.steps and not board.dry:
            self._show_whole()
            self._show_studies()
        self.progress.refresh()

    def _show_whole(self) -> None:
        board, jobs = self._board, set(self._board.steps)
        work, done = board.seconds(jobs), board.seconds_done(jobs)
        if not self._forecast:
            self._forecast, self._began = Forecast(work, board.cores), time.monotonic()
        left = self._forecast(time.monotonic() - self._began, done)
        note = f"about {duration(max(left, 1))} left"
        self.progress.update(self._all, description="in all", total=work, completed=done, note=note)

    def _show_studies(self) -> None:
        board = self._board
        busy = {study: stage for study in board.studies if (stage := board.stage_of(study))}
        for study in self._bars.keys() - busy.keys():
            self.progress.remove_task(self._bars.pop(study))
        for study, stage in busy.items():
            jobs = board.studies[study]
            if study not in self._bars and len(self._bars) < MOST_BARS:
                self._bars[study] = self.progress.add_task(
                    study, total=board.seconds(jobs), note=""
                )
            if study in self._bars:
                done = board.seconds_done(jobs)
                self.progress.update(self._bars[study], completed=done, note=stage)
