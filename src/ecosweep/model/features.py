"""What a model can have beyond autonomous rates. Not every method can take each."""

from enum import Flag, auto


class Feature(Flag):
    NONE = 0
    SEASON = auto()
    FORCING = auto()


PHRASES = {Feature.SEASON: "has a season", Feature.FORCING: "depends on the time t"}
