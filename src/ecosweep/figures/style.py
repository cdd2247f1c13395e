"""Colours and type. The palettes, Okabe and Ito's and Paul Tol's, are colour-blind safe."""

from typing import Any

import matplotlib as mpl
import numpy as np

BLUE, ORANGE, GREEN, PINK = "#0072B2", "#E69F00", "#009E73", "#CC79A7"
SKY, RED, YELLOW, INK = "#56B4E9", "#D55E00", "#F0E442", "#222222"
INDIGO, WINE, OLIVE, SAND, TEAL = "#332288", "#882255", "#999933", "#DDCC77", "#44AA99"
GREY, PALE, FIELD = "#999999", "#E8E8E8", "#BBBBBB"

SERIES = (BLUE, RED, GREEN, PINK, ORANGE, SKY, INDIGO, OLIVE, WINE, TEAL)
# Paul Tol's light scheme, on which dark curves stand out.
AREAS = ("#77AADD", "#FFAABB", "#EEDD88", "#99DDFF", "#BBCC33", "#EE8866", "#AAAA00", "#44BB99")
MARKERS = ("o", "s", "^", "D")
DASHES: tuple[Any, ...] = ("-", (0, (5, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)))
THEORY: dict[str, Any] = {"color": INK, "linestyle": (0, (3, 2)), "linewidth": 0.9, "zorder": 4}

# One colour for each category, in every figure.
CATEGORY = {
    "stable": GREEN,
    "neutral": INDIGO,
    "unstable": ORANGE,
    "no positive equilibrium": GREY,
    "no equilibrium": PALE,
    "undefined": "#FFFFFF",
    "stable node": BLUE,
    "stable focus": SKY,
    "centre": INDIGO,
    "unstable node": RED,
    "unstable focus": ORANGE,
    "saddle": SAND,
    "saddle focus": OLIVE,
    "non hyperbolic": WINE,
    "non isolated": PINK,
    "non smooth": YELLOW,
    "a species dies out": GREY,
    "no coexistence": PALE,
    "extinct": "#B8B8B8",
    "unbounded": WINE,
    "undecided": YELLOW,
}
ENDINGS = {
    "completed": TEAL,
    "extinct": CATEGORY["extinct"],
    "unbounded": CATEGORY["unbounded"],
    "solver failed": "#FFFFFF",
    "step limit": YELLOW,
    "event limit": SAND,
    "negative rate": PINK,
    "ceiling": INDIGO,
    "overdrawn": OLIVE,
    "piled up": ORANGE,
    "path ends": INK,
}
ATTRACTORS = {
    "equilibrium": (GREEN, SKY, BLUE, OLIVE, TEAL),
    "cycle": (ORANGE, SAND, RED),
    "irregular": (PINK, "#AA4499"),
}

TRUETYPE = 42  # the type of font to embed, as journals refuse Type 3
PARAMETERS: dict[Any, Any] = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.titley": 1.0,  # a fixed place spares the layout a third of its work
    "figure.titlesize": 10.5,
    "figure.labelsize": 9,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 5),
    "axes.formatter.use_mathtext": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 4,
    "figure.dpi": 150,
    "savefig.dpi": 150,
    "image.cmap": "viridis",
    "agg.path.chunksize": 20_000,
    "pdf.fonttype": TRUETYPE,
    "svg.hashsalt": "ecosweep",  # or its ids would be random
}


def ordered_colours(count: int) -> list[Any]:
    """Colours for the values of a numerical axis, dark to light."""
    if count <= 2:
        return list(SERIES[:count])
    return [tuple(colour) for colour in mpl.colormaps["viridis"](np.linspace(0.05, 0.85, count))]
