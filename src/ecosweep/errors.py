"""The exceptions that users meet, and helpers to word them."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path


class InputError(Exception):
    """A config or model that cannot be run. The message names the file, the key and the remedy."""

    def __init__(self, problem: str, *keys: str | int, file: Path | None = None) -> None:
        super().__init__(problem)
        self.problem = problem
        self.keys = keys
        self.file = file

    def __str__(self) -> str:
        place = [str(self.file or ""), ".".join(map(str, self.keys))]
        return ": ".join([*filter(None, place), self.problem])


class JobError(Exception):
    """A job cannot finish, through no fault of the code. The message gives the remedy."""


@contextmanager
def located(*keys: str | int, file: Path | None = None) -> Iterator[None]:
    """Say where an error raised inside lies, unless it already knows its file."""
    try:
        yield
    except InputError as error:
        if error.file is None:
            error.keys = (*keys, *error.keys)
            error.file = file
        raise


def suggest(name: object, known: Iterable[str]) -> str:
    """Return the remedy for an unknown name.

    >>> suggest("replicate", ["time", "replicates"])
    "Did you mean 'replicates'?"
    >>> suggest("zebra", ["time", "dt"])
    'Choose from: dt, time.'
    """
    choices = sorted(set(known))
    typed = str(name)
    nearest = [choice for choice in choices if choice.lower() == typed.lower()]
    nearest += difflib.get_close_matches(typed, choices, n=1, cutoff=0.6)
    if nearest:
        return f"Did you mean {nearest[0]!r}?"
    return f"Choose from: {', '.join(choices)}." if choices else "Remove it."
