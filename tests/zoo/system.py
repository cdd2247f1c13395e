"""A model at one parameter value, as plain Python functions for SciPy."""

import math
import re

import numpy as np
from scipy.integrate import odeint

# Rates are taken with each population held between these logarithms. Below the floor, a rate
# per capita no longer depends on its own population, so the logarithm goes on falling correctly.
FLOOR = -500
CEILING = 25  # 7e10: no bounded model of the zoo comes near it
NEGLIGIBLE = 1e-6  # of a variable's size: a species this rare no longer moves the others

FUNCTIONS = {name: getattr(math, name) for name in ("exp", "expm1", "sqrt", "sin", "cos", "pi")}
RAMP = 3e-6  # of a threshold. As this width shrinks, paths tend to Filippov's sliding ones.


def ramp(x, threshold, above, below):
    return below + (above - below) * (1 + math.tanh((x / threshold - 1) / RAMP)) / 2


FUNCTIONS |= {"ramp": ramp, "mod": math.fmod, "choose": lambda c, a, b: a if c else b}


class Ended(Exception):
    """The path has no long run. The argument is `extinct` or `unbounded`."""


def function(model, parameters, expressions):
    """The expressions as one function of time and the variables."""
    lines = [f"def f(t, {', '.join(model['variables'])}):"]
    lines += [f"{name} = {text}" for name, text in model.get("definitions", {}).items()]
    lines += [f"return [{', '.join(str(text) for text in expressions)}]"]
    # Written as it is in books, 1 - exp(-x) rounds a rare species away.
    source = "\n    ".join(lines).replace("(1 - exp(", "(-expm1(")
    source = re.sub(r"if\((\w+) > (\w+),", r"ramp(\1, \2,", source).replace("if(", "choose(")
    scope = FUNCTIONS | parameters
    exec(source, scope)
    return scope["f"]


class System:
    """States `x` are populations. Points `u` are their logarithms, unless they can cross zero."""

    def __init__(self, entry, value, tolerance=1e-11):
        model = entry["model"]
        names = list(model["variables"])
        parameters = model["parameters"] | {entry["sweep"][0]: value}
        self.entry, self.tolerance = entry, tolerance
        self.sizes = np.array(list(model["variables"].values()), float)
        self.logarithmic = not entry.get("crosses_zero")
        self.rates = self.reset = None
        self.period = entry.get("forcing")
        if "equations" in model:
            self.rates = function(model, parameters, [model["equations"][n] for n in names])
        season = model.get("season")
        for event in model.get("events", {}).values():  # the zoo's are periodic, and single
            season = {"length": event["every"], "reset": event["set"]}
        if season:
            self.reset = function(model, parameters, [season["reset"].get(n, n) for n in names])
            self.period = season["length"]

    def point(self, x):
        return np.log(np.maximum(x, math.exp(FLOOR))) if self.logarithmic else x / self.sizes

    def state(self, u):
        return np.exp(np.minimum(u, CEILING)) if self.logarithmic else u * self.sizes

    def velocity(self, u, t):
        if not self.logarithmic:
            return self.rates(t, *np.maximum(u * self.sizes, 0).tolist()) / self.sizes
        x = [math.exp(FLOOR if v < FLOOR else CEILING if v > CEILING else v) for v in u.tolist()]
        return [rate / size for rate, size in zip(self.rates(t, *x), x, strict=True)]

    def flow(self, u, times):
        """The points at `times`, from `u` at the first of them, without resets."""
        if not self.rates:
            return np.tile(u, (len(times), 1))
        longest = self.entry.get("forcing", 0) / 8  # or a step from rest could skip the forcing
        limits = {"rtol": 1e-13, "atol": self.tolerance, "hmax": longest, "mxstep": 10**6}
        path, report = odeint(self.velocity, u, times, full_output=True, **limits)
        if self.logarithmic and path.max() > CEILING:
            raise Ended("unbounded")
        if not self.logarithmic and path.min() < 0:
            raise Ended("extinct")
        assert report["message"] == "Integration successful.", report["message"]
        return path

    def next_season(self, u):
        if self.rates:
            u = self.flow(u, [0, self.period])[-1]
        x = self.reset(0, *self.state(u).tolist())
        if min(x) < 0:
            raise Ended("extinct")
        return self.point(x)

    def advance(self, u, times):
        """Like `flow`, but through resets. With seasons, `times` are their beginnings."""
        if not self.reset:
            return self.flow(u, times)
        path = [u]
        for _ in times[1:]:
            path.append(self.next_season(path[-1]))
        return np.array(path)
