"""Runs a study through the workflow's stages, in this process."""

from pathlib import Path

from ecosweep.pipeline.in_memory import dataset_of
from ecosweep.studies import stage_of
from ecosweep.studies.prepare import prepare


def run(*, seed=0, **written):
    """Return the dataset and the tables."""
    prepared = prepare(written, Path(), seed)
    data = dataset_of(prepared.study, prepared.cost)
    return data, stage_of(written["kind"], "analyse").analyse(prepared.study, data)


def between(first, last, points, **more):
    return {"from": first, "to": last, "points": points, **more}
