"""A figure of the user's own, as jobs see it."""

from dataclasses import dataclass

from ecosweep.engine.study import Value


@dataclass(frozen=True)
class Chart:
    """An entry of `plot.figures` that has been checked, and has its table filled in."""

    name: str
    table: str
    x: str
    y: list[str]
    colour: str | None
    by: list[str]
    where: dict[str, list[Value]]
    draw: str | None
    caption: str

    @property
    def drawn(self) -> list[str]:
        """The names that have an axis or the colours."""
        return [self.x, *self.y, *([self.colour] if self.colour else [])]
