"""Says in sentences how a table was read, so that a misreading can be seen."""

from collections.abc import Mapping, Sequence

import numpy as np

from ecosweep.arrays import Array
from ecosweep.reading.form import Form, listed
from ecosweep.reading.grid import Grid
from ecosweep.reading.headings import names_identifier
from ecosweep.reading.labels import Roles, stacked_labels
from ecosweep.reading.selection import where_setting
from ecosweep.reading.times import Times

Source = tuple[int, Array | None]  # the column of a series, and its rows if the table is long


def of_times(
    grid: Grid, times: Times, slots: Array, labels: Sequence[int], *, repeats: bool
) -> list[str]:
    distinct = np.unique(times.values)
    unit = f"in {times.unit}" if times.unit else "in no stated unit"
    span = f"{_counted(len(distinct), 'time')} from {distinct[0]:.7g} to {distinct[-1]:.7g}"
    sentences = [f"Time is {times.source}, {unit}: {span}."]
    if shared := np.count_nonzero(np.bincount(slots)[slots] > 1):
        fate = "are repeated measurements" if repeats else "are averaged"
        over = f", over {listed([grid.titles[index] for index in labels])}" if labels else ""
        sentences.append(f"{shared:,} rows share their time with another, and {fate}{over}.")
    return sentences


def of_columns(
    grid: Grid, roles: Roles, sources: Mapping[str, Source], read: Mapping[str, Array], form: Form
) -> list[str]:
    long, sentences = roles.long, []
    if long:
        names = listed([grid.titles[index] for index in long.names])
        values = "" if grid.turned else f", and its values are under {grid.titles[long.values]!r}"
        sentences.append(f"Each series is named under {names}{values}.")
    described = []
    for name, column in read.items():
        title, gaps = grid.titles[sources[name][0]], int(np.isnan(column).sum())
        origin = "" if long or title == name else f" from {title!r}"
        missing = f", {gaps:,} missing" if gaps else ""
        described.append(f"{name!r}{origin} ({_counted(len(column) - gaps, 'value')}{missing})")
    sentences.append(f"Read: {', '.join(described)}.")
    if long and any(np.isnan(column).any() for column in read.values()):
        sentences.append("Where a name has no value at some time, it is missing and not zero.")
    used = {*roles.clock.indices, *(long.names if long else ()), *map(grid.index_of, form.where)}
    used |= {sources[name][0] for name in read}
    left = [
        title
        for index, title in enumerate(grid.titles)
        if index not in used and (grid.names[index] or grid.sample(index))
    ]
    return [*sentences, f"Columns left out: {listed(left, 20)}."] if left else sentences


def of_labels(grid: Grid, roles: Roles) -> list[str]:
    """Sites that were never visited on one day clash nowhere, so their mixing would go unseen."""
    taken = {*roles.values, *(roles.long.names if roles.long else ())}
    return [
        f"Rows that differ under {grid.titles[index]!r} are read together. `where` can part them."
        for index in stacked_labels(grid)
        if index not in taken
        and grid.distinct(index) > 1
        and not names_identifier(grid.names[index])
    ]


def of_rows(whole: Grid, kept: Grid, form: Form, encoding: str | None) -> list[str]:
    total, count = len(np.unique(whole.lines)), len(np.unique(kept.lines))
    lines = f"lines {kept.lines.min():,} to {kept.lines.max():,}"
    if count == total:
        sentences = [f"Rows kept: all {total:,}, on {lines}."]
    else:
        reason = f"that meet {where_setting(form.where)}" if form.where else "of these series"
        sentences = [f"Rows kept: the {count:,} of {total:,} {reason}, within {lines}."]
    if whole.notes:
        place = f"line{'s' if whole.notes[1:] else ''} {listed(whole.notes)}"
        sentences.append(f"Left out as notes or totals below the table: {place}.")
    if form.missing:
        sentences.append(f"Taken as missing: {listed(form.missing)}.")
    if encoding:
        sentences.append(f"The text is not UTF-8, and is read as {encoding}.")
    return sentences


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
