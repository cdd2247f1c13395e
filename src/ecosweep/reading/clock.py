"""Tells which column or columns hold the time."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ecosweep.arrays import Array
from ecosweep.errors import InputError
from ecosweep.reading.cells import is_calendar_time
from ecosweep.reading.dates import YEARS
from ecosweep.reading.form import Column, Columns, Form, listed, setting
from ecosweep.reading.grid import Grid
from ecosweep.reading.headings import names_label, names_time, stated_unit, time_part, time_word
from ecosweep.reading.time_parts import PARTS, calendar_in, parts_of

MOSTLY = 0.8  # of the steps. A clock with typos or restarts has more that rise; a cycle has half.
NO_TIMES = "If the rows are evenly spaced in time, set `time_step: 1`, or whatever the step is."


@dataclass(frozen=True)
class Clock:
    indices: tuple[int, ...]  # none, in a file with no times
    parts: tuple[str, ...] = ()  # what each is, where there are several

    @classmethod
    def of(cls, parts: Mapping[str, int]) -> "Clock":
        ordered = sorted(parts, key=PARTS.index)
        return cls(tuple(parts[part] for part in ordered), tuple(ordered))

    def as_setting(self, grid: Grid) -> str:
        columns = [grid.reference(index) for index in self.indices]
        return setting("time_column", columns if self.parts else columns[0])


def find_clock(
    grid: Grid, given: Column | Columns | None, form: Form, measured: Collection[str]
) -> Clock:
    """``measured`` are headings that are asked for as values."""
    if form.time_step is not None:
        return Clock(())
    if given is None:
        return evident_clock(grid, measured, may_be_shuffled=form.sort_time)
    if isinstance(given, str | int):
        return Clock((grid.index_of(given),))
    columns = given.values() if isinstance(given, Mapping) else given
    indices = [grid.index_of(column) for column in columns]
    if len(indices) == 1:
        return Clock((indices[0],))
    parts = list(given) if isinstance(given, Mapping) else parts_of(grid, indices)
    return Clock.of(dict(zip(parts, indices, strict=True)))


def evident_clock(grid: Grid, measured: Collection[str], *, may_be_shuffled: bool) -> Clock:
    valued = [index for index in grid.valued if grid.sample(index)]
    if grid.turned:
        parts = calendar_in(grid)
        across = len(grid.names) - 2
        return Clock.of(parts) if across in parts.values() else Clock((across,))
    if len(valued) < 2:
        raise InputError(f"has one column of numbers, and so no column of times. {NO_TIMES}")
    named = [i for i in valued if names_time(grid.names[i]) or _holds_dates(grid, i)]
    named = [index for index in named if grid.titles[index] not in measured] or named
    vague = (None, "second", "season")  # counts may be of a second brood, or made in winter
    plain = [i for i in named if time_part(grid.names[i]) not in vague or _holds_dates(grid, i)]
    first = next((i for i in valued if not grid.counts_rows(i)), valued[0])
    # A heading such as `day length` is no time, unless it leads or its values rise.
    likely = plain + [i for i in named if i not in plain and (i == first or _rises(grid, i))]
    if (
        first not in likely
        and not any(_rises(grid, index) for index in likely)
        and _rises(grid, first)
        and not names_label(grid.names[first])
        and (_holds_years(grid.numbers(first)) or not grid.runs_on(first))
    ):
        likely = []
    if likely:
        return _finest(grid, likely)
    return Clock((_unnamed(grid, valued, may_be_shuffled),))


def _finest(grid: Grid, likely: list[int]) -> Clock:
    """One column if it tells all rows apart; else whatever tells most of them apart."""
    calendar = calendar_in(grid)
    lead, *finer = Clock.of(calendar).indices or (likely[0],)
    if len(set(grid.sample(lead))) == 1:
        finer = []  # within one year, a day of the year is time enough
    single = [index for index in likely if index not in finer]
    clocks = [Clock((index,)) for index in single] + ([Clock.of(calendar)] if calendar else [])
    whole = [Clock((index,)) for index in single if _rises(grid, index)]
    if calendar and grid.distinct(*calendar.values()) == len(grid.lines):
        whole.append(clocks[-1])
    whole.sort(key=lambda clock: grid.names[clock.indices[0]] == "T")  # as likely a temperature
    if whole and _is_running(grid, whole[0].indices[0]):
        return next((clock for clock in whole if _is_dated(grid, clock.indices[0])), whole[0])
    return whole[0] if whole else max(clocks, key=lambda clock: grid.distinct(*clock.indices))


def _is_running(grid: Grid, index: int) -> bool:
    """1, 2, 3 under `time` takes no account of gaps, as the dates beside it do."""
    is_bare = not stated_unit(grid.names[index])
    return is_bare and grid.runs_on(index) and grid.numbers(index)[0] in (0, 1)


def _is_dated(grid: Grid, index: int) -> bool:
    return time_part(grid.names[index]) in ("year", "date") or _holds_dates(grid, index)


def _unnamed(grid: Grid, valued: list[int], may_be_shuffled: bool) -> int:
    unlabelled = [i for i in valued if not names_label(grid.names[i]) or _rises(grid, i)]
    first, *rest = unlabelled or valued
    if (rival := _rival(grid, first, rest)) is not None:
        # R heads row names with X, but x is as likely to be what y was measured at.
        is_next = grid.counts_rows(first) and rival == rest[0] and grid.names[first] != "x"
        if any(grid.names) and (is_next or _holds_years(grid.numbers(rival))):
            return rival
        choices = (Clock((index,)).as_setting(grid) for index in (rival, first))
        problem = f"{listed([grid.titles[first], grid.titles[rival]])} could each be the time."
        raise InputError(f"{problem} Set {' or '.join(choices)}.")
    values = grid.numbers(first)
    if not (may_be_shuffled or _is_orderly(values) or _holds_years(values)):
        raise InputError(
            f"has no column of times: none is named like one, and {grid.titles[first]!r} goes up "
            f"and down. {NO_TIMES} Otherwise name the times with `time_column`."
        )
    return first


def _rival(grid: Grid, first: int, rest: list[int]) -> int | None:
    """Return a column that could be the time, if the ``first`` may be only a running number."""
    is_counter = grid.counts_rows(first)
    if not is_counter and (not grid.runs_on(first) or _holds_years(grid.numbers(first))):
        return None
    others = {index: grid.numbers(index) for index in rest if not grid.counts_rows(index)}
    if len(others) < 2:  # nothing would be left to measure
        return None
    years = [index for index, values in others.items() if _holds_years(values)]
    for index, values in others.items():
        # A population that only grows rises too, but unevenly.
        steps = np.diff(np.unique(values))
        is_even = len(steps) > 2 and np.allclose(steps, steps[0], rtol=0.01) and _is_orderly(values)
        is_next = index == min(others) and (is_counter or not any(grid.names))
        if not years and (is_even or (is_next and _rises(grid, index))):
            return index
    return years[0] if years else None


def _holds_dates(grid: Grid, index: int) -> bool:
    return is_calendar_time(grid.sample(index)[0])


def _holds_years(values: Array) -> bool:
    if len(values) < 2 or values.min() < YEARS[0] or values.max() > YEARS[1]:
        return False
    steps = np.diff(np.unique(values))
    # Counts in that range are seldom all next to each other, or close and in order.
    return len(steps) > 0 and bool(np.median(steps) <= (5 if _is_orderly(values) else 1))


def _is_orderly(values: Array) -> bool:
    steps = np.diff(values)
    steps = steps[steps != 0]
    backward = min((steps > 0).sum(), (steps < 0).sum())
    return len(steps) > 0 and bool(backward <= max(1, (1 - MOSTLY) * len(steps)))


def _rises(grid: Grid, index: int) -> bool:
    """Dates are not parsed here, so for them it is enough that none comes twice."""
    if not grid.is_numeric(index):
        cells = grid.cells[~grid.absent(index), index].tolist()
        return len(set(cells)) == len(cells)
    return bool((np.diff(grid.numbers(index)) > 0).all())


def check_one_clock(grid: Grid, clock: Clock, chosen: Sequence[int]) -> None:
    """Refuse series that are pasted side by side, each after its own times."""
    if len(clock.indices) != 1 or grid.turned:
        return
    (own,) = clock.indices
    word = time_word(grid.names[own])
    alike = [i for i in grid.valued if word and time_word(grid.names[i]) == word and grid.sample(i)]
    clocks = [i for i in alike if i == own or _holds_dates(grid, i) or _is_clock(grid, i)]
    ends = [*clocks[1:], len(grid.names)]
    blocks = {
        start: [i for i in range(start + 1, end) if i in grid.valued]
        for start, end in zip(clocks, ends, strict=False)
    }
    if not blocks.get(own):
        return
    for other, block in blocks.items():
        differs = (grid.cells[:, other] != grid.cells[:, own]) & ~grid.absent(other)
        if differs.any() and set(block) & set(chosen):
            after = {i: setting("columns", [*map(grid.reference, blocks[i])]) for i in (own, other)}
            choices = (f"`time_column: {i + 1}` with {after[i]}" for i in sorted(after))
            places = (f"{i + 1} ({grid.titles[i]!r})" for i in sorted((own, other)))
            raise InputError(
                f"columns {' and '.join(places)} hold different times, each for the columns after "
                f"it. Set {', or '.join(choices)}. To read both, give each time a row of its own."
            )


def _is_clock(grid: Grid, index: int) -> bool:
    values = grid.numbers(index)
    return len(values) > 2 and _is_orderly(values)
