"""Saves a study's figures, as PNG for the screen and PDF for a paper."""

import warnings
from pathlib import Path

import matplotlib as mpl
import xarray as xr

from ecosweep.figures.style import PARAMETERS
from ecosweep.figures.view import View
from ecosweep.studies import stage_of
from ecosweep.studies.study import Study
from ecosweep.studies.tables import Tables


def save_figures(study: Study, data: xr.Dataset, tables: Tables, folder: Path) -> dict[str, str]:
    """Return each figure's caption by its name."""
    captions = {}
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(PARAMETERS)
        warnings.filterwarnings("ignore", "Glyph|Data has no positive|Attempting to set identical")
        for drawing in stage_of(study.kind, "plot").plot(View(study, data, tables)):
            figure = drawing.figure
            if study.style["title"]:
                figure.suptitle(study.style["title"], parse_math=False, wrap=True)
            figure.get_layout_engine().execute(figure)
            figure.set_layout_engine(None)  # or each format would lay it out twice more
            figure.savefig(folder / f"{drawing.name}.png")
            figure.savefig(folder / f"{drawing.name}.pdf", metadata={"CreationDate": None})
            captions[drawing.name] = drawing.caption
    return captions
