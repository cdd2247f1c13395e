"""Rows at one time that differ in a label, such as a site, belong to different series."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ecosweep.arrays import Array
from ecosweep.errors import InputError
from ecosweep.reading.cells import is_date
from ecosweep.reading.clock import Clock, evident_clock
from ecosweep.reading.columns import Long, measured
from ecosweep.reading.form import ANY, Form, listed
from ecosweep.reading.grid import Grid, group_numbers
from ecosweep.reading.headings import (
    names_label,
    names_remark,
    names_replicate,
    names_species,
    time_part,
)
from ecosweep.reading.selection import where_setting
from ecosweep.reading.time_parts import calendar_in

MOST_LISTED = 12  # values in a piece of advice
FEWEST_TIMES = 4  # at which the same numbers must recur, to be a label and not a measurement


@dataclass(frozen=True)
class Roles:
    clock: Clock
    long: Long | None
    values: Collection[int]  # the columns that are read
    asked: bool  # whether those were asked for by name


def pooled_labels(
    grid: Grid, roles: Roles, slots: Array, form: Form, *, repeats: bool
) -> list[int]:
    """Return the labels that may differ within a slot (a time and series), and refuse others."""
    if slots.max() + 1 == len(slots):
        return []
    taken = {*roles.clock.indices, *((*roles.long.names, roles.long.values) if roles.long else ())}
    taken |= set(roles.values) if roles.asked or grid.turned else set()
    numbers = set(measured(grid, roles.clock))
    first = np.unique(slots, return_index=True)[1][slots]
    differing = {
        index: differs
        for index in range(len(grid.names))
        if index not in taken
        and (differs := grid.cells[:, index] != grid.cells[first, index]).any()
        and _is_label(grid, index, slots, index in numbers)
    }
    named = grid.selectors
    pooled = [index for index in differing if _may_pool(grid.names[index], index in named, repeats)]
    # What follows from the listed labels, as a latitude does from a site, needs no listing.
    listed_ones = [grid.cells[:, index] for index in pooled if index in named]
    within = group_numbers([slots, *listed_ones], len(slots))
    refused = [
        index
        for index in differing
        if index not in pooled
        and group_numbers([within, grid.cells[:, index]], len(slots)).max() > within.max()
    ]
    if refused:
        index = min(refused, key=lambda index: _rank(grid, index))
        row = differing[index].argmax()
        cells = listed([grid.cells[first[row], index], grid.cells[row, index]])
        raise InputError(
            f"lines {grid.lines[first[row]]} and {grid.lines[row]} are of one time, but have "
            f"{cells} under {grid.titles[index]!r}. {_remedy(grid, index, roles, form, repeats)}"
        )
    return list(differing)


def _may_pool(name: str, is_listed: bool, repeats: bool) -> bool:
    if repeats:
        return names_replicate(name) or (is_listed and not names_species(name))
    return is_listed and names_replicate(name)


def _is_time(grid: Grid, index: int) -> bool:
    is_dated = any(map(is_date, grid.sample(index)[:1]))
    is_named = time_part(grid.names[index]) is not None and len(grid.names[index]) > 1
    return is_dated or is_named or index in calendar_in(grid).values()


def _is_label(grid: Grid, index: int, slots: Array, is_measured: bool) -> bool:
    name, cells = grid.names[index], grid.cells[:, index]
    if _is_time(grid, index):
        return True
    distinct, sizes = grid.distinct(index), np.bincount(slots)
    if names_remark(name) or grid.counts_rows(index) or distinct == len(cells) > 2 * sizes.max():
        return False
    if not is_measured or names_label(name):
        return True
    # Numbers such as depths or doses: the same few at every time, and no two alike at one.
    pairs = group_numbers([slots, cells], len(slots)).max() + 1
    recur = distinct <= sizes.max() and pairs >= 0.9 * distinct * len(sizes)
    return bool(recur and len(sizes) >= FEWEST_TIMES)


def _rank(grid: Grid, index: int) -> tuple[bool, ...]:
    """A finer time is asked about first, then species, and replicates last."""
    name = grid.names[index]
    return (
        not _is_time(grid, index),
        not names_species(name),
        names_replicate(name),
        grid.is_numeric(index),
    )


def _remedy(grid: Grid, index: int, roles: Roles, form: Form, repeats: bool) -> str:
    values = list(dict.fromkeys(grid.cells[:, index].tolist()))
    key = next((k for k in form.where if grid.index_of(k) == index), str(grid.reference(index)))

    def keeping(kept: list[str]) -> str:
        return where_setting({**form.where, key: kept})

    remedies = []
    if _is_time(grid, index):
        finer = evident_clock(grid, (), may_be_shuffled=True)
        if finer != roles.clock and finer.indices:
            remedies.append(f"To tell them apart in time, set {finer.as_setting(grid)}.")
    elif not roles.asked or names_species(grid.names[index]):
        read = [each for each in roles.values if each != index]
        if roles.long or len(read) == 1:
            long = Long((*(roles.long.names if roles.long else ()), index), read[0])
            remedies.append(f"To read each as a series of its own, set {long.as_setting(grid)}.")
    keep = f"To keep one of {listed(values)}, set {keeping(values[:1])}."
    if not (remedies and _is_time(grid, index)):
        remedies.insert(len(remedies) if names_species(grid.names[index]) else 0, keep)
    if _may_pool(grid.names[index], True, repeats):
        every = keeping(values if len(values) <= MOST_LISTED else [ANY])
        remedies.append(
            f"To pool them as repeated measurements, set {every}."
            if repeats
            else f"To average them, set {every} with `sort_time: true`."
        )
    return " ".join(remedies)


def stacked_labels(grid: Grid) -> list[int]:
    """Return the labels whose rows each count their own time, in a file that has none."""
    return [
        index
        for index, name in enumerate(grid.names)
        if names_label(name) and grid.distinct(index) <= len(grid.lines) / 2
    ]
