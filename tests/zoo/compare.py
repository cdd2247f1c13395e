"""Scores each of ecosweep's verdicts against the referee's."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from zoo import MODELS, is_autonomous_flow, starts, swept_values
from zoo.answers import answers
from zoo.equilibria import conservation_laws, could_be_stable
from zoo.system import System
from zoo.verdicts import UNDECIDED, path_kinds, stable_equilibria, study, verdicts

# From best to worst.
SCORES = ["right", "cannot tell", "unresolved", "wrong, warned", "wrong, silent"]
RIGHT, UNKNOWN, UNRESOLVED, WARNED, SILENT = SCORES

PERIOD_TOLERANCE = 2e-3  # `basins` stops within 1e-3 of a cycle
STATE_TOLERANCE = 1e-4  # of the value, or for an absent species of the variable's size
MEASURE_TOLERANCE = 0.01  # a mean over some hundred cycles need not end with a whole one

AT_REST = {"damped", "none"}
RIGHT_WORDS = {  # in orbits, trajectories, basins
    "rest": ({"equilibrium"}, AT_REST, {"equilibrium"}),
    "periodic": ({"periodic"}, {"periodic"}, {"cycle"}),
    "neutral": ({"periodic"}, {"periodic"}, {"neutral"}),
    "chaotic": ({"chaotic"}, {"irregular"}, {"irregular"}),
    "torus": ({"unresolved"}, {"irregular"}, {"irregular"}),
    "heteroclinic": ({"unresolved"}, {"growing", "irregular"}, {"undecided"}),
    "extinct": ({"extinct"},) * 3,
    "unbounded": ({"unbounded"},) * 3,
}


@dataclass
class Cell:
    model: str
    kind: str
    score: str
    note: str


def sizes(entry):
    return np.array(list(entry["model"]["variables"].values()), float)


def conserved_totals(entry):
    system = System(entry, swept_values(entry)[0])
    return len(conservation_laws(system)) if is_autonomous_flow(entry) else 0


def same_state(entry, a, b):
    return np.allclose(a, b, rtol=STATE_TOLERANCE, atol=STATE_TOLERANCE * sizes(entry))


def expected(kind, entry, truth, variable, laws):
    """The words that are right, and the period that must go with `periodic` or `cycle`."""
    right = RIGHT_WORDS[truth.behaviour][["orbits", "trajectories", "basins"].index(kind)]
    season = entry["model"].get("season")
    if kind == "trajectories" and truth.moving is not None:
        present = truth.measures and truth.measures["maximum"][variable] > 0
        if season and present and not truth.period > season["length"]:
            # To be the same in every season is both to rest and to have a period of one season.
            return AT_REST | {"periodic"}, season["length"]
        if not truth.moving[variable]:
            return AT_REST, np.nan
    if kind == "orbits" and season and truth.behaviour == "rest":
        return {"periodic" if truth.measures["mean"].any() else "extinct"}, season["length"]
    if kind == "basins" and laws and truth.behaviour == "rest":
        return right | {"neutral"}, np.nan  # it is neutral across the levels of a total
    return right, truth.period


def score_verdict(kind, entry, truth, variable, verdict, laws):
    right, period = expected(kind, entry, truth, variable, laws)
    if verdict.word not in right and verdict.word in UNDECIDED[kind]:
        return UNRESOLVED
    agrees = verdict.word in right
    if verdict.word in ("periodic", "cycle"):
        agrees &= np.isclose(verdict.period, period, rtol=PERIOD_TOLERANCE, atol=0)
    if kind == "basins" and truth.behaviour == "rest":
        agrees &= same_state(entry, verdict.state, truth.measures["mean"])
    return RIGHT if agrees else WARNED if verdict.warning else SILENT


def score_path(kind, entry, truth, said, laws):
    """The score of the worst verdict on a path, and that verdict."""
    if truth.behaviour == "unknown":
        return UNKNOWN, said[0]
    scored = [(score_verdict(kind, entry, truth, i, v, laws), v) for i, v in enumerate(said)]
    return max(scored, key=lambda pair: SCORES.index(pair[0]))


def wrong_measures(entry, truth, table):
    """The columns of `long_run` that differ from the referee's."""
    true = truth.measures
    present = true["maximum"] > 0
    # Extremes are held to their own size, however deep the trough; moments to the swing.
    slack = {name: MEASURE_TOLERANCE * true[name] for name in ("minimum", "maximum")}
    swing = true["maximum"] - true["minimum"]
    slack["mean"] = slack["sd"] = MEASURE_TOLERANCE * (swing + 0.1 * true["maximum"])
    absent = STATE_TOLERANCE * sizes(entry)
    wrong = [
        name
        for name in true
        if not (abs(table[name] - true[name]) <= np.where(present, slack[name], absent)).all()
    ]
    consistent = np.allclose(table["cv"][present], (table["sd"] / table["mean"])[present])
    return wrong if consistent else [*wrong, "cv"]


def path_cells(name, kind):
    entry = MODELS[name]
    values = swept_values(entry)
    truths, _ = answers(name)
    laws = conserved_totals(entry)
    for number, start in enumerate(starts(entry)):
        all_said = verdicts(study(kind, entry, values, start))
        for value, truth, said in zip(values, truths[number], all_said, strict=True):
            score, verdict = score_path(kind, entry, truth, said, laws)
            where = f"{entry['sweep'][0]} = {value:.6g}, start {number}"
            says = f"{verdict.word} ({verdict.period:.6g})"
            note = f"{where}: {says} for {truth.behaviour} ({truth.period:.6g})"
            yield Cell(name, kind, score, note.replace(" (nan)", ""))
            measured = verdict.measures is not None and verdict.word != "extinct"
            if score == RIGHT and truth.measures and measured:
                wrong = wrong_measures(entry, truth, verdict.measures)
                score = RIGHT if not wrong else WARNED if verdict.warning else SILENT
                yield Cell(name, "long_run", score, f"{where}: {', '.join(wrong)}")


def regime_cells(name):
    entry = MODELS[name]
    values = swept_values(entry)
    _, roots = answers(name)
    listed = stable_equilibria(entry, values, conserved_totals(entry))
    for value, true, said in zip(values, roots, listed, strict=True):
        missed = [x.round(4) for x in true if not any(same_state(entry, x, y) for y in said)]
        # Each is tested itself, since the referee's own search may have missed it.
        false = [x.round(4) for x in said if not could_be_stable(System(entry, value), x)]
        note = f"{entry['sweep'][0]} = {value:.6g}: missed {missed}, false {false}"
        # That a search "may have missed some" is said of every cell, so it warns of none.
        yield Cell(name, "regimes", SILENT if missed or false else RIGHT, note)


@cache
def cells(name):
    kinds = path_kinds(MODELS[name])
    scored = [cell for kind in kinds for cell in path_cells(name, kind)]
    return scored + list(regime_cells(name)) if "basins" in kinds else scored
