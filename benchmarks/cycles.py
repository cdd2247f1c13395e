"""Whole bifurcation diagrams, beside AUTO-07p with the steering that it needs written out."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from benchmarks.race import Entry, Peer, Product, Race
from ecosweep.arrays import Arrays
from ecosweep.categories import Landmark

AUTO = Path(os.environ.get("AUTO_DIR", "/usr/lib/auto-07p"))
AGREEMENT = 1e-5

# AUTO is given the logarithms of the populations, without which it loses the deep troughs.
EQUATIONS = """\
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  integer :: ndim, icp(*), ijac
  double precision :: u(ndim), par(*), f(ndim), dfdu(ndim, ndim), dfdp(ndim, *), {names}, p
{states}
  p = par(1)
{rates}
end subroutine
subroutine stpnt(ndim, u, par, t)
  integer :: ndim
  double precision :: u(ndim), par(*), t
  par(1) = {value:.17e}_8
  u = log([{equilibrium}])
end subroutine
"""
UNUSED = "".join(
    f"subroutine {name}\nend subroutine\n" for name in ("bcnd", "icnd", "fopt", "pvls")
)
CONSTANTS = """\
NDIM={size}, NTST=80, NCOL=4, IAD=3, ILP=1, ISP=2, NMX=2000, NPR=2000, IID=0, JAC=0
EPSL=1e-8, EPSU=1e-8, EPSS=1e-6, DSMIN=1e-6, RL0={low}, RL1={high}
THL={{11: 0.0}}
"""


@dataclass(frozen=True)
class Problem:
    growth: dict[str, str]  # per head, in the parameter p, as both Fortran and ecosweep read it
    span: tuple[float, float]
    equilibrium: list[float]  # at the start of the span, for AUTO alone
    sort: Landmark  # of the bifurcations that are compared
    label: str  # AUTO's for them
    doublings: int = 0


def _tanh() -> Problem:
    response = "0.99*tanh(1.48*x)"
    prey = np.arctanh(0.1 / 0.99) / 1.48
    growth = {"x": f"1 - x/p - {response}*y/x", "y": f"{response} - 0.1"}
    return Problem(growth, (1, 12), [prey, prey * (1 - prey) / 0.1], Landmark.FOLD, "LP")


def _chain() -> Problem:
    growth = {
        "x": "1 - x - 5*y/(1 + p*x)",
        "y": "5*x/(1 + p*x) - 0.1*z/(1 + 2*y) - 0.4",
        "z": "0.1*y/(1 + 2*y) - 0.01",
    }
    x = max(np.roots([-2, 1, 1 - 5 / 8]))
    z = (5 * x / (1 + 2 * x) - 0.4) * 12.5
    return Problem(growth, (2, 2.395), [x, 1 / 8, z], Landmark.PERIOD_DOUBLING, "PD", doublings=2)


def _race(problem: Problem) -> Race:
    model = {
        "variables": dict(zip(problem.growth, np.round(problem.equilibrium, 1), strict=True)),
        "parameters": {"p": problem.span[0]},
        "equations": {name: f"{name}*({rate})" for name, rate in problem.growth.items()},
    }
    sweep = {"p": {"from": problem.span[0], "to": problem.span[1], "points": 41}}
    product = Product(kind="regimes", model=model, sweep=sweep, further="cycles")
    return Race("diagram", product, lambda _: 1, [Peer("AUTO-07p", partial(_auto, problem))])


def _auto(problem: Problem, answer: Arrays) -> Entry:
    if not (shutil.which("gfortran") and AUTO.exists()):
        raise ImportError("it needs gfortran and AUTO-07p")
    folder = TemporaryDirectory()
    _compile(problem, Path(folder.name))

    def check(theirs: list[float]) -> None:
        listed = (answer["branch"] == 0) & (answer["landmark"] == problem.sort)
        ours = np.sort(answer["value"][listed])[: problem.doublings + 1]
        np.testing.assert_allclose(theirs, ours, rtol=AGREEMENT)

    return Entry(lambda: _steer(problem, Path(folder.name)), 1, check)


def _compile(problem: Problem, folder: Path) -> None:
    rates = [re.sub(r"(\d\.\d+)", r"\1d0", rate) for rate in problem.growth.values()]
    source = EQUATIONS.format(
        names=", ".join(problem.growth),
        states="\n".join(f"  {name} = exp(u({i}))" for i, name in enumerate(problem.growth, 1)),
        rates="\n".join(f"  f({i}) = {rate}" for i, rate in enumerate(rates, 1)),
        value=problem.span[0],
        equilibrium=", ".join(f"{x:.17e}_8" for x in problem.equilibrium),
    )
    (folder / "model.f90").write_text(source + UNUSED)
    command: list[Any] = ["gfortran", "-O2", "-fopenmp", "model.f90", *AUTO.glob("lib/*.o")]
    subprocess.run([*command, "-o", "model"], cwd=folder, check=True)


def _steer(problem: Problem, folder: Path) -> list[float]:
    """Follow the equilibrium, the cycles from its Hopf point, and each doubled branch."""

    def run(constants: str, sought: str, step: float = 1) -> tuple[int, float]:
        low, high = problem.span
        text = CONSTANTS.format(size=len(problem.growth), low=low, high=high)
        (folder / "fort.2").write_text(f"{text}DS={step / 100}, DSMAX={step / 2}, {constants}\n")
        done = subprocess.run(["./model"], cwd=folder, check=True, capture_output=True, text=True)
        (folder / "fort.8").replace(folder / "fort.3")
        found = re.search(rf" {sought} +(\d+) +(\S+)", done.stdout)
        assert found, f"AUTO met no {sought}"
        return int(found[1]), float(found[2])

    label, _ = run("IPS=1, IRS=0, ISW=1, ICP=[1]", "HB")
    values = []
    for doubling in range(problem.doublings + 1):
        start = f"IPS=2, IRS={label}, ICP=[1, 11], ISW={-1 if doubling else 1}"
        # With longer steps it passes a doubling unseen.
        label, value = run(f"{start}, NTST={80 * 2**doubling}", problem.label, 5**-doubling)
        values.append(value)
    return values


RACES = {"cycles-planar": lambda: _race(_tanh()), "cycles-chain": lambda: _race(_chain())}
