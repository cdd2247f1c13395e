"""Writes docs/reference.md from the classes that check a config and declare the results."""

import inspect
from pathlib import Path
from typing import Literal, get_args, get_origin

from ecosweep.engine.design_settings import Measure
from ecosweep.engine.outputs import SENSITIVITY
from ecosweep.engine.plot_settings import FigureSettings
from ecosweep.engine.settings import Range, SweepSettings
from ecosweep.kinds import KINDS
from ecosweep.limits import LIMITS
from ecosweep.model.fields import Section
from ecosweep.model.schema import EventSection, ModelSection, ReactionSection
from ecosweep.pipeline.config import Config
from ecosweep.report.claim_settings import Claim

TARGET = Path(__file__).with_name("reference.md")
INTRODUCTION = """\
# Reference

Every key and every result. `make reference` writes this page from the code.
[config/README.md](../config/README.md) shows how the keys fit together.

In `data.zarr`, an array also has the swept dimensions that it depends on, before those listed here.
A category is a small integer, never 0, with the CF attributes `flag_values` and `flag_meanings`; in
a CSV file it is a word. The attributes of the dataset hold `format_version`, `kind`, `seed`, the
`swept` names, and the `model`, `settings` and `versions` as JSON text. Where a definition is swept,
those are the first variant's, and `variants` has each one's. A table has a column for each
swept name before those listed.
"""


def table(header, rows):
    lines = [header, ["---"] * len(header), *rows]
    cleaned = ([" ".join(str(cell).split()).replace("|", r"\|") for cell in line] for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cleaned)


def key_rows(section, prefix="", skip=()):
    for name, field in section.model_fields.items():
        if name in skip:
            continue
        key, default, meaning = prefix + (field.alias or name), field.default, field.description
        if field.is_required():
            shown = "required"
        else:
            shown = "" if field.default_factory or default in (None, "") else f"`{default}`"
        options = (field.annotation, *get_args(field.annotation))
        for option in options:
            if get_origin(option) is Literal:
                meaning += f" One of {', '.join(f'`{word}`' for word in get_args(option))}."
        yield f"`{key}`", shown.replace("`True`", "`true`"), meaning
        for option in options:
            if inspect.isclass(option) and issubclass(option, Section):
                named = option in (ReactionSection, EventSection, FigureSettings, Measure)
                if option is not EventSection or section is ModelSection:  # listed once
                    yield from key_rows(option, f"{key}.NAME." if named else f"{key}.")


def keys(section, skip=()):
    return table(["Key", "Default", "Meaning"], key_rows(section, skip=skip))


def array_rows(outputs):
    observables = {f"NAME{end}": each for end, each in outputs.observable.items()}
    for name, output in (dict(outputs.arrays) | observables).items():
        words = (
            ": " + ", ".join(f"`{each.word}`" for each in output.category)
            if output.category
            else ""
        )
        dims = "coordinate" if output.dims == (name,) else ", ".join(output.dims)
        yield f"`{name}`", dims, output.meaning + words


def kind_sections(kind):
    settings, outputs = KINDS[kind].plan().settings, KINDS[kind].outputs
    shared = [
        name
        for name, field in SweepSettings.model_fields.items()
        if name in settings.model_fields
        and settings.model_fields[name].description == field.description
    ]
    yield f"## `{kind}`\n\n{inspect.getdoc(settings)}\n"
    if set(settings.model_fields) - set(shared):
        yield keys(settings, skip=shared)
    yield table(["In `data.zarr`", "Dimensions", "Meaning"], array_rows(outputs))
    yield from table_sections(outputs.tables)
    if outputs.files:
        yield table(
            ["File", "Holds"], [(f"`{name}`", what) for name, what in outputs.files.items()]
        )


def table_sections(tables):
    for name, each in tables.items():
        rows = [(f"`{column}`", meaning) for column, meaning in each.columns.items()]
        rows += [("each variable", "its value at the equilibrium")] * each.with_variables
        rows += [
            ("each observable", "its last mean, and with `_stderr` the error")
        ] * each.with_observables
        rows += [("each variable and observable", "its mean when they ended")] * each.with_means
        rows += [("each measure", "its value")] * each.with_measures
        per = " and ".join(
            ["cell"] * (each.by_cell and each.on_grid) + [f"`{k}`" for k in each.index]
        )
        yield table(
            [f"In `{name}.csv`", f"Meaning (a row per {per if each.on_grid else 'point'})"], rows
        )


def reference():
    parts = [INTRODUCTION, "## Config\n", keys(Config), "## Model\n", keys(ModelSection)]
    parts += [
        "## Every study\n\n`observed` has no `sweep`, and needs no `model`.\n",
        keys(SweepSettings),
    ]
    parts += ["A range in a `sweep`:\n", keys(Range)]
    parts += ["With `sensitivity`, any kind also writes:\n", *table_sections(SENSITIVITY)]
    parts += [section for kind in KINDS for section in kind_sections(kind)]
    parts += [
        "## Claim\n",
        keys(Claim),
        "## Limits\n\nInput beyond one is refused before any work.\n",
    ]
    parts.append(table(["Of", "At most"], [(what, f"{most:,}") for what, most in LIMITS.items()]))
    return "\n".join(parts)


if __name__ == "__main__":
    TARGET.write_text(reference(), encoding="utf-8")
