"""A matplotlib style file into its settings. matplotlib itself would skip a bad line in silence."""

import re
import warnings
from pathlib import Path

from ecosweep.errors import InputError, located, suggest
from ecosweep.reading.text import decode, read_bytes

MOST_DPI = 2400
_BEFORE_COMMENT = re.compile(r'(?:[^#"]|"[^"]*"|")*')
_UNUSED = ("axes.prop_cycle", "backend")  # each variable and category has a colour of its own


def style_path(name: str, folder: Path) -> Path:
    """Return the user's file, or else that of the style which matplotlib knows by this name."""
    import matplotlib as mpl  # which planning needs for nothing else

    bundled = {file.stem: file for file in Path(mpl.get_data_path(), "stylelib").iterdir()}
    own = folder / name
    return bundled[name] if name in bundled and not own.is_file() else own


def read_style(path: Path) -> dict[str, str]:
    settings: dict[str, str] = {}
    if not (text := decode(read_bytes(path))).strip():
        raise InputError("is empty. Add a line such as `font.size: 8`.", file=path)
    for number, line in enumerate(text.split("\n"), 1):
        content = _BEFORE_COMMENT.findall(line)[0].strip()
        if not content:
            continue
        with located(f"line {number}", file=path):
            key, colon, value = (part.strip() for part in content.partition(":"))
            if not colon:
                raise InputError(f"{content[:60]!r} has no colon. Write it as in `font.size: 8`.")
            if value.startswith('"') and value.endswith('"'):
                value = value[1:-1]
            elif not value and re.search(r":\s*#[0-9a-fA-F]{3}", line):
                raise InputError('a # starts a comment. Quote the colour, as in "#0072B2".')
            if key not in _UNUSED and _is_of_style(key, value):
                settings[key] = value
    return settings


def _is_of_style(key: str, value: str) -> bool:
    """Check a setting. One such as `timezone` is valid, but no part of a style."""
    import matplotlib as mpl
    import matplotlib.style

    if key not in mpl.rcParams:
        raise InputError(f"{key[:60]!r} is not a setting of matplotlib. {_nearest(key)}")
    try:
        with warnings.catch_warnings(record=True) as objections:
            warnings.simplefilter("always")
            with mpl.style.context({key: value}):
                parsed = dict(mpl.rcParams.find_all(f"^{re.escape(key)}$").items())
    except ValueError as error:
        reason = str(error).removeprefix(f"Key {key}: ").rstrip(".")
        raise InputError(f"{key} cannot be {value[:60]!r}: {reason}. Correct it.") from None
    [meant] = parsed.values()
    if key == "text.usetex" and meant:
        raise InputError("text.usetex would have LaTeX read every label. Use mathtext.fontset.")
    if key.endswith(".dpi") and isinstance(meant, float) and not 10 <= meant <= MOST_DPI:
        raise InputError(f"{key} is {meant:g}. Give a value from 10 to {MOST_DPI}.")
    return not objections


def _nearest(key: str) -> str:
    import matplotlib as mpl

    hint = suggest(key, mpl.rcParams)
    return hint if hint.startswith("Did") else "Remove it."
