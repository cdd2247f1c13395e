"""Find and read the model that a study names."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ecosweep.bundle import BUNDLE
from ecosweep.errors import InputError, located, suggest
from ecosweep.model.building import build_model
from ecosweep.model.sbml import SUFFIXES, read_sbml
from ecosweep.model.schema import check_layout
from ecosweep.reading.text import require_file
from ecosweep.reading.yaml_text import read_yaml

BUNDLED_MODELS = BUNDLE / "config" / "models"


def model_path(reference: str, folder: Path) -> Path:
    """Return the file behind a bundled model's name, or behind a path relative to ``folder``."""
    path = Path(reference).expanduser()
    if path.suffix or len(path.parts) > 1:
        return require_file(folder / path)
    bundled = {file.stem: file for file in BUNDLED_MODELS.glob("*.yaml")}
    if reference not in bundled:
        raise InputError(
            f"{reference!r} is not a bundled model. {suggest(reference, bundled)} "
            "A file of your own is named with its ending, as in model.yaml."
        )
    return bundled[reference]


def load_model(source: Path | Mapping[str, Any], *, amounts: bool = False) -> dict[str, Any]:
    """Return the mapping of a model, checked to the last expression, with the file's `warnings`.

    ``amounts`` asks for the species of an SBML file as counts, never as concentrations.
    """
    with located(file=source if isinstance(source, Path) else None):
        written, warnings = _read(source, amounts) if isinstance(source, Path) else (source, [])
        mapping = check_layout(written)
        model = build_model(mapping)
        for name, text in mapping["observables"].items():
            with located("observables", name):
                model.parse(text)
        return mapping | {"warnings": warnings}


def _read(path: Path, amounts: bool) -> tuple[Any, list[str]]:
    is_sbml = path.suffix.lower() in SUFFIXES
    return read_sbml(path, amounts=amounts) if is_sbml else (read_yaml(path), [])
