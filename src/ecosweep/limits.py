"""Limits on input. Each lies far above real use, and is checked before the work that it bounds."""

from ecosweep.errors import InputError

LIMITS = {
    "bytes in a config or model file": 10_000_000,
    "bytes in a data file": 500_000_000,
    "columns in a data file": 20_000,
    "characters in a line of data": 1_000_000,
    "cells in a data file": 25_000_000,
    "lines of notes under a table": 1_000,
    "columns to analyse": 100,
    "values in a config or model file": 1_000_000,
    "levels of nesting": 40,
    "characters in an expression": 10_000,
    "operations in an expression": 10_000,
    "XML elements": 200_000,
    "XML elements in a formula": 5_000,
    "levels of XML": 200,
    "variables": 20,
    "reactions": 200,
    "events": 50,
    "times of events": 1_000,
    "switches": 100,
    "branches of the rates": 729,
    "stops in a random path": 1_000_000,
    "variants": 100,
    "values on an axis": 1_000_000,
    "swept names": 8,
    "names in a design": 50,
    "points of a design": 60_000_000,
    "cells": 100_000_000,
    "saved times": 2_000_000,
    "replicates": 10_000_000,
    "steps in a path": 100_000_000_000,
    "bytes for one cell": 400_000_000,
    "bytes of results for one study": 1_000_000_000_000,
    "rows of a time series as CSV": 50_000_000,
    "shards": 10_000,
}


def check_limit(what: str, amount: float, remedy: str, *keys: str) -> None:
    if amount > LIMITS[what]:
        shown = f"{amount:,.0f}" if amount < 1e15 else f"{amount:.3g}"
        raise InputError(f"{shown} {what}, and the limit is {LIMITS[what]:,}. {remedy}", *keys)
