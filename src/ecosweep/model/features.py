"""What a model can have beyond smooth, autonomous rates. Not every method can take each."""

from enum import Flag, auto


class Feature(Flag):
    NONE = 0
    SEASON = auto()
    FORCING = auto()
    EVENTS = auto()
    THRESHOLDS = auto()  # the rates jump where the state passes a level
    STAIRS = auto()  # and do so at endlessly many levels


PHRASES = {
    Feature.SEASON: "has a season",
    Feature.FORCING: "depends on the time t",
    Feature.EVENTS: "has events",
    Feature.THRESHOLDS: "has a switch that depends on the variables",
    Feature.STAIRS: "takes floor, ceil or mod of a variable",
}
ANY_PATH = Feature.FORCING | Feature.EVENTS | Feature.THRESHOLDS | Feature.STAIRS
