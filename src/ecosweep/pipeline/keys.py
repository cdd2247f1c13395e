"""Keys: hashes of everything that decides a result, the source that makes it included."""

import hashlib
import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from ecosweep.bundle import PACKAGE

_IMPORT = re.compile(r"^ *from ecosweep([\w.]*) import (?:\(([^)]*)\)|(.*))", re.MULTILINE)

# Where each stage's code begins, beside the kind's own module of that name.
_ENTRIES = {
    "compute": "pipeline.chunks",
    "gather": "pipeline.gathering",
    "analyse": "pipeline.analysing",
    "plot": "figures.saving",
    "report": "report.page",
}
# Files that a module reads without importing them.
_READ_BY = {"kernels/build.py": "kernels/loops/*.py", "report/page.py": "report/templates/*"}


def key_of(*parts: Any) -> str:
    """Return a key that the order of a mapping's entries does not change.

    >>> key_of({"a": 1.0, "b": 2.0}) == key_of({"b": 2.0, "a": 1.0})
    True
    """
    text = json.dumps(parts, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:20]


def digest_of(files: list[Path]) -> str:
    digest = hashlib.sha256()
    for file in files:
        with file.open("rb") as content:
            digest.update(hashlib.file_digest(content, "sha256").digest())
    return digest.hexdigest()[:20]


def _files_of(module: str) -> list[Path]:
    stem = PACKAGE.joinpath(*filter(None, module.split(".")))
    candidates = (stem.parent / f"{stem.name}.py", stem / "__init__.py")
    # The top-level file holds only the version, and a new version alone changes no number.
    return [file for file in candidates if file.is_file() and stem != PACKAGE]


@cache
def _needed_by(file: Path) -> list[Path]:
    if file.suffix != ".py":
        return []
    pattern = _READ_BY.get(file.relative_to(PACKAGE).as_posix())
    needed = list(PACKAGE.glob(pattern)) if pattern else []
    for module, bracketed, listed in _IMPORT.findall(file.read_text(encoding="utf-8")):
        names = re.findall(r"\w+", bracketed or listed.partition("#")[0])
        for candidate in (module, *(f"{module}.{name}" for name in names if name.islower())):
            needed += _files_of(candidate)
    return needed


def source_files(stage: str, kind: str = "") -> list[Path]:
    """Return the files that a stage can import, found without importing them."""
    found = _files_of(_ENTRIES[stage]) + _files_of(f"studies.{kind}.{stage}")
    if stage == "gather":
        found += _files_of(f"studies.{kind}.outputs")
    for file in found:
        found += [needed for needed in dict.fromkeys(_needed_by(file)) if needed not in found]
    return sorted(found)


@cache
def source_key(stage: str, kind: str = "") -> str:
    return digest_of(source_files(stage, kind))


def package_key() -> str:
    files = (file for file in PACKAGE.rglob("*") if file.suffix in (".py", ".j2", ".css"))
    return digest_of(sorted(files))
