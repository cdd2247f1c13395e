"""The colours of a chart: one for each word, or a scale for numbers."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize

from ecosweep.arrays import Array
from ecosweep.engine.study import Style
from ecosweep.figures import style
from ecosweep.figures.scales import limits_of

# For the words that no default figure colours. Those of one column all differ.
_FURTHER = {
    **dict.fromkeys(("True", "supercritical", "hopf"), style.BLUE),
    **dict.fromkeys(("False", "subcritical", "growing", "fold"), style.RED),
    **dict.fromkeys(("equilibrium", "damped", "transcritical"), style.GREEN),
    **dict.fromkeys(("cycle", "periodic", "period doubling"), style.ORANGE),
    **dict.fromkeys(("irregular", "chaotic", "torus"), style.PINK),
    **dict.fromkeys(("settling", "pitchfork"), style.SKY),
    **dict.fromkeys(("unresolved", "too few cycles"), style.YELLOW),
    "failed": style.ENDINGS["solver failed"],
    **dict.fromkeys(("none", "non physical", "degenerate"), style.GREY),
}


def word_colours(words: Sequence[Any]) -> dict[Any, Any]:
    """A category has the same colour in every figure. Other words get those that are left."""
    fixed = _FURTHER | style.CATEGORY | style.ENDINGS
    colours = {word: fixed.get(str(word).replace("_", " ")) for word in words}
    spare = [each for each in (*style.SERIES, *style.AREAS) if each not in colours.values()]
    others = [word for word, colour in colours.items() if colour is None]
    return colours | {word: spare[index % len(spare)] for index, word in enumerate(others)}


def colour_scale(values: Array, names: Sequence[str], settings: Style) -> ScalarMappable:
    """Return the colours for the values, with the `log` and `limits` of what they are values of."""
    finite = values[np.isfinite(values)]
    logarithmic = bool(set(names) & set(settings.log) and (finite > 0).any())
    norm = (LogNorm if logarithmic else Normalize)(*limits_of(names, settings))
    norm.autoscale_None(finite if finite.size else np.array([0.0, 1.0]))
    if norm.vmin is not None and norm.vmax is not None and norm.vmin > norm.vmax:
        norm.vmin, norm.vmax = norm.vmax, norm.vmin  # all values lie beyond the one limit given
    palette = mpl.colormaps[mpl.rcParams["image.cmap"]].with_extremes(bad=style.PALE)
    return ScalarMappable(norm, palette)


def overflow(scale: ScalarMappable, values: Array) -> str:
    """Return which ends of a colour bar have values beyond them."""
    below, above = (values < scale.norm.vmin).any(), (values > scale.norm.vmax).any()
    return [["neither", "max"], ["min", "both"]][int(below)][int(above)]
