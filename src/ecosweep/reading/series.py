"""Time series from a table as someone saved it. What could be read two ways is refused."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ecosweep.arrays import Array, rank_in_group
from ecosweep.errors import InputError, located
from ecosweep.limits import check_limit
from ecosweep.reading import account
from ecosweep.reading.clock import NO_TIMES, Clock, check_one_clock, find_clock
from ecosweep.reading.columns import Long, chosen, find_long, measured
from ecosweep.reading.form import Column, Columns, Form
from ecosweep.reading.grid import Grid, group_numbers
from ecosweep.reading.headings import folded
from ecosweep.reading.labels import Roles, pooled_labels, stacked_labels
from ecosweep.reading.layout import find_table
from ecosweep.reading.ordering import check_order, merged
from ecosweep.reading.rows import split_rows
from ecosweep.reading.selection import selected
from ecosweep.reading.text import read_bytes
from ecosweep.reading.times import counted_times, read_times
from ecosweep.reading.values import decimal_mark, read_values

_NOTHING_SAID = Form()
_FEWER = "Choose some with `columns`."


@dataclass(frozen=True)
class Series:
    times: Array  # increasing; with repeated measurements, never decreasing
    columns: dict[str, Array]  # NaN where a value is missing
    lines: Array  # where in the file each row is; the first line, if it is made of several
    time_unit: str  # empty if the file does not say
    reading: list[str] = field(default_factory=list)  # how the file was read, in sentences
    value_lines: dict[str, Array] = field(default_factory=dict)  # of each value, by column


def read_series(
    path: Path,
    time_column: Column | Columns | None = None,
    columns: Columns = (),
    form: Form = _NOTHING_SAID,
    *,
    repeats: bool = False,
    prefer: Sequence[str] = (),
) -> Series:
    """``columns`` may map new names to columns. By default it is those named as in ``prefer``, or
    without that every column of numbers. With ``repeats``, rows at one time stay apart."""
    asked = _each(columns) or list(prefer)
    timing = _each(time_column)
    wanted = [*timing, *asked, *form.where, *(form.long["names"] if form.long else ())]
    raw = read_bytes(path, "bytes in a data file")
    with located(file=path):
        rows = split_rows(raw, form)
        whole = find_table(rows, map(str, wanted), form, in_parts=len(timing) > 1)
        grid = selected(whole, form.where)
        clock = find_clock(grid, time_column, form, [*map(str, asked)])
        long = find_long(grid, clock, form, asked)
        if long:
            grid, sources = _long_sources(grid, long, columns, prefer)
        else:
            sources = _wide_sources(grid, clock, columns, prefer)
            if time_column is None or not columns:
                check_one_clock(grid, clock, [index for index, _ in sources.values()])
        read = sorted({index for index, _ in sources.values()})
        mark = form.decimal or decimal_mark(whole, [*clock.indices, *read])
        values = {name: _values(grid, name, sources[name], mark, form) for name in sources}
        if not columns:
            values = {name: each for name, each in values.items() if not np.isnan(each).all()}
        if not values:
            raise InputError(f"has no column of numbers beside the time. Add one. {NO_TIMES}")
        roles = Roles(clock, long, read, bool(asked))
        series = _timed(grid, roles, values, mark, form, repeats)
        series.reading.extend(account.of_columns(whole, roles, sources, series.columns, form))
        series.reading.extend(account.of_labels(grid, roles))
        series.reading.extend(account.of_rows(whole, grid, form, rows.encoding))
        return series


def _each(given: Column | Columns | None) -> list[Column]:
    if given is None or isinstance(given, str | int):
        return [] if given is None else [given]
    return list(given.values() if isinstance(given, Mapping) else given)


def _wide_sources(
    grid: Grid, clock: Clock, columns: Columns, prefer: Sequence[str]
) -> dict[str, account.Source]:
    usual = [] if columns else measured(grid, clock)
    if prefer:  # a variable may be called like a label
        names = set(map(folded, prefer))
        alike = {index for index, title in enumerate(grid.titles) if folded(title) in names}
        usual = sorted({*usual, *(alike & set(grid.valued)) - set(clock.indices)})
    places = chosen(grid.titles, usual, columns, prefer, "column")
    check_limit("columns to analyse", len(places), _FEWER)
    for name, index in places.items():
        if index in clock.indices:
            raise InputError(f"{name!r} is the time. Name another as `time_column`. {NO_TIMES}")
    return {name: (index, None) for name, index in places.items()}


def _long_sources(
    grid: Grid, long: Long, columns: Columns, prefer: Sequence[str]
) -> tuple[Grid, dict[str, account.Source]]:
    """Also drop the rows of names that are not asked for, whose faults then do not matter."""
    names = long.name_of_rows(grid)
    if (nameless := (names == "") & ~grid.absent(long.values)).any():
        problem = f"line {grid.lines[nameless.argmax()]} has no {grid.titles[long.names[0]]!r}."
        raise InputError(f"{problem} Fill it in, or remove the line.")
    titles = [name for name in dict.fromkeys(names.tolist()) if name]
    if not isinstance(columns, Mapping) and len(columns) == 1:
        asked = folded(str(columns[0]))
        if asked == folded(grid.titles[long.values]) and asked not in map(folded, titles):
            columns = ()  # the column of values stands for all its names
    places = chosen(titles, range(len(titles)), columns, prefer, "name")
    check_limit("columns to analyse", len(places), _FEWER)
    _check_spelling(titles, {titles[index] for index in places.values()}, names, grid.lines)
    kept = np.logical_or.reduce([names == titles[index] for index in places.values()])
    rows = {name: names[kept] == titles[index] for name, index in places.items()}
    return grid.take(kept), {name: (long.values, rows[name]) for name in places}


def _check_spelling(titles: list[str], read: set[str], names: Array, lines: Array) -> None:
    """Short names, such as the genotypes AA and Aa, may differ in case alone."""
    usual: dict[str, str] = {}
    for title in titles:
        first = usual.setdefault(folded(title).rstrip("."), title)
        if len(title) > 2 and first != title and {first, title} & read:
            problem = f"line {lines[(names == title).argmax()]} has {title!r} for {first!r}."
            raise InputError(f"{problem} Spell each name in one way.")


def _values(grid: Grid, name: str, source: account.Source, mark: str, form: Form) -> Array:
    index, rows = source
    title = name if grid.turned else grid.titles[index]
    own = slice(None) if rows is None else rows
    values = np.full(len(grid.lines), np.nan)
    values[own] = read_values(grid.cells[own, index], grid.lines[own], title, mark, form)
    return values


def _timed(
    grid: Grid, roles: Roles, values: dict[str, Array], mark: str, form: Form, repeats: bool
) -> Series:
    clock, timed = roles.clock, _rows_with_times(grid, roles.clock, values)
    grid, values = grid.take(timed), {name: column[timed] for name, column in values.items()}
    rows = len(grid.lines)
    names = group_numbers([roles.long.name_of_rows(grid)] if roles.long else [], rows)
    if form.time_step is None:
        times = read_times(grid, clock, mark, form)
    else:
        runs = group_numbers([names, *(grid.cells[:, i] for i in stacked_labels(grid))], rows)
        times = counted_times(grid, runs, form.time_step, form)
    slots = group_numbers([times.values, names], rows)
    labels = pooled_labels(grid, roles, slots, form, repeats=repeats)
    if clock.indices and not form.sort_time:
        groups = group_numbers([names, *(grid.cells[:, i] for i in labels if repeats)], rows)
        check_order(grid, clock, times.values, groups, repeats=repeats)

    places = group_numbers(
        [times.values, rank_in_group(slots)] if repeats else [times.values], rows
    )
    first = np.unique(places, return_index=True)[1]
    lines = {name: grid.lines[first].copy() for name in values}
    for name, column in values.items():
        lines[name][places[~np.isnan(column)]] = grid.lines[~np.isnan(column)]
    reading = account.of_times(grid, times, slots, labels, repeats=repeats)
    columns = merged(places, values)
    return Series(times.values[first], columns, grid.lines[first], times.unit, reading, lines)


def _rows_with_times(grid: Grid, clock: Clock, values: Mapping[str, Array]) -> Array:
    timed = np.ones(len(grid.lines), bool)
    filled = ~np.isnan(list(values.values())).all(axis=0)
    for index in clock.indices:
        timed &= ~grid.absent(index)
        if (orphans := ~timed & filled).any() or not timed.any():
            problem = (
                f"line {grid.lines[orphans.argmax()]} has no time under {grid.titles[index]!r}."
            )
            raise InputError(f"{problem} Fill it in, or remove the line.")
    return timed
