"""Draws a study's figures in the house style, and saves them as PNG and PDF."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.style
import xarray as xr

from ecosweep.engine.kind import AnyKind, Drawing
from ecosweep.engine.spec import Spec
from ecosweep.engine.study import Study
from ecosweep.engine.tables import Tables
from ecosweep.figures.designs import design_figures
from ecosweep.figures.examples import examples
from ecosweep.figures.style import PARAMETERS
from ecosweep.figures.view import View


@contextmanager
def _house_style() -> Iterator[None]:
    with mpl.style.context(["default", PARAMETERS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|Data has no positive|Attempting to set identical")
        yield


def _usual(kind: AnyKind, view: View[Spec]) -> Iterator[Drawing]:
    """Yield the figures that a study gets without asking."""
    note = ""
    if view.study.design:
        yield from design_figures(view, kind.outputs.tables["summary"])
        view, note = examples(view)
    for drawing in kind.plot()(view.study, view.data, view.tables):
        yield replace(drawing, caption=drawing.caption + note)


def draw(
    kind: AnyKind, study: Study[Spec], data: xr.Dataset, tables: Tables, most: int | None = None
) -> list[Drawing]:
    with _house_style():
        drawings = list(islice(_usual(kind, View(study, data, tables)), most))
        for drawing in drawings:
            figure: Any = drawing.figure
            if study.style.title:
                figure.suptitle(study.style.title, parse_math=False, wrap=True)
            figure.get_layout_engine().execute(figure)  # which also makes the ticks, in this style
    return drawings


def save(drawings: list[Drawing], folder: Path) -> dict[str, str]:
    """Return each figure's caption by its name."""
    with _house_style():
        for drawing in drawings:
            figure = drawing.figure
            figure.set_layout_engine(None)  # or each format would lay it out twice more
            figure.savefig(folder / f"{drawing.name}.png")
            figure.savefig(folder / f"{drawing.name}.pdf", metadata={"CreationDate": None})
    return {drawing.name: drawing.caption for drawing in drawings}
