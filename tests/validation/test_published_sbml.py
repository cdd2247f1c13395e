"""Other people's SBML files: the semantic and the stochastic test suites, and BioModels entries."""

import os
from pathlib import Path

import libsbml
import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import ecosweep
from ecosweep.model.building import build_model
from ecosweep.model.calculus import at_states
from ecosweep.model.loading import load_model


@pytest.mark.parametrize("case", [1, 2, 6, 9, 11, 19, 20, 28, 30])
def test_dsmts(reference_data, case):
    stem, n = reference_data / "dsmts" / f"{case:05}", 10_000
    exact = pd.read_csv(f"{stem}-results.csv")
    data = ecosweep.run(
        {
            "kind": "gillespie",
            "model": f"{stem}-sbml-l3v1.xml",
            "time": 50,
            "samples": 51,
            "replicates": n,
        }
    ).data
    for name in (column.removesuffix("-mean") for column in exact if column.endswith("-mean")):
        if name in data:
            mean, variance = data[name], data[f"{name}_variance"]
        else:
            mean, variance = (data[f"state_{m}"].sel(variable=name) for m in ("mean", "variance"))
        mu, sigma = exact[f"{name}-mean"].to_numpy(), exact[f"{name}-sd"].to_numpy()
        # The suite's ±3 and ±5 allow a miss now and then. Over 50 times these allow none.
        assert (abs(mean - mu) <= 4.5 * sigma / np.sqrt(n)).all()
        assert (abs(variance - sigma**2) <= 5.5 * sigma**2 * np.sqrt(2 / n)).all()


# Those of the semantic test suite that differ most. `make validate` runs all that are at hand.
WITH_EVENTS = [199, 372, 996, 1204, 1211, 1240]


def suite_cases():
    folder = Path(os.environ.get("ECOSWEEP_REFERENCE_DATA", "")) / "sbml-events"
    every = sorted(int(path.name[:5]) for path in folder.glob("*-settings.txt"))
    return every if every and os.environ.get("ECOSWEEP_VALIDATE") else WITH_EVENTS


@pytest.mark.parametrize("case", suite_cases())
def test_the_semantic_suite(reference_data, case):
    stem = reference_data / "sbml-events" / f"{case:05}"
    lines = Path(f"{stem}-settings.txt").read_text().splitlines()
    settings = {key: value.strip() for key, _, value in (line.partition(":") for line in lines)}
    expected = pd.read_csv(f"{stem}-results.csv", skipinitialspace=True)
    study = {"time": settings["duration"], "samples": int(settings["steps"]) + 1}
    path = f"{stem}-sbml-l3v2.xml"
    document = libsbml.readSBMLFromFile(path)
    amounts, wanted = settings["amount"].replace(",", " ").split(), {}
    for name in expected.columns[1:]:
        species, power = document.getModel().getSpecies(name), 0
        if species and document.getModel().getCompartment(species.getCompartment()).isSetSize():
            power = (name in amounts) - species.getHasOnlySubstanceUnits()
        wanted[f"of_{name}"] = f"{name}*{species.getCompartment()}^{power}" if power else name
    data = ecosweep.run({"kind": "trajectories", "model": path, "observables": wanted} | study).data
    tolerances = {"atol": float(settings["absolute"]), "rtol": float(settings["relative"])}
    for name in expected.columns[1:]:
        np.testing.assert_allclose(data[f"of_{name}"], expected[name], **tolerances)


def libsbml_equations(path, names):
    """Return the start and the rates of the concentrations, by libSBML's own evaluation."""
    document = libsbml.readSBMLFromFile(str(path))
    assert document.expandFunctionDefinitions() and document.expandInitialAssignments()
    transforms = libsbml.SBMLTransforms

    def rates(_, state):
        model = document.getModel()
        for name, value in zip(names, state, strict=True):
            model.getSpecies(name).setInitialConcentration(float(value))
        transforms.clearComponentValues(model)
        total = dict.fromkeys((each.getId() for each in model.species), 0.0)
        for reaction in model.reactions:
            rate = transforms.evaluateASTNode(reaction.getKineticLaw().getMath(), model)
            for sign, side in ((-1, reaction.reactants), (1, reaction.products)):
                for each in side:
                    total[each.getSpecies()] += sign * each.getStoichiometry() * rate
        transforms.clearComponentValues(model)
        return np.array([total[name] for name in names]) / model.getCompartment(0).getSize()

    return [document.getModel().getSpecies(name).getInitialConcentration() for name in names], rates


@pytest.mark.parametrize("number", [732, 762, 909, 1012])
def test_biomodels_rates(reference_data, number):
    path = reference_data / "sbml" / f"BIOMD{number:010}.xml"
    model = build_model(load_model(path))
    start, rates = libsbml_equations(path, model.variables)
    np.testing.assert_allclose(model.starts({})[:, 0], start, rtol=1e-14)
    for state in np.random.default_rng(0).lognormal(size=(5, len(start))) * np.add(start, 1):
        ours = at_states(model, model.equations.values(), state[:, None], model.values({}))
        np.testing.assert_allclose(ours[:, 0], rates(0, state), rtol=1e-11)


def test_a_biomodels_trajectory(reference_data):
    path = reference_data / "sbml" / "BIOMD0000000762.xml"
    data = ecosweep.run(
        {"kind": "trajectories", "model": str(path), "time": 100, "samples": 21}
    ).data
    start, rates = libsbml_equations(path, list(data["variable"].values))
    exact = solve_ivp(rates, (0, 100), start, "DOP853", data["time"].values, rtol=1e-10)
    np.testing.assert_allclose(data["state"], exact.y.T, rtol=1e-6)
