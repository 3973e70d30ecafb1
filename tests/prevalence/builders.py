"""Small studies whose answers can be worked out in a test."""

import math

import polars as pl

from audit.completion.study import Study
from audit.dataset import GAPS, SCHEMAS, Dataset
from audit.years import YearRange


def morris(age):
    return 1 / (1 + math.exp(7.330 - 4.211 / (1 + math.exp(-0.282 * (age - 37.23)))))


AGES = {20: 20_000, 30: 60_000, 36: 15_000, 42: 5_000}
NATURAL = sum(count * morris(age) for age, count in AGES.items())


def _keys(year, age, registry):
    year_from, year_to = year if isinstance(year, tuple) else (year, year)
    age_from, age_to = age if isinstance(age, tuple) else (age, age)
    return {
        "registry": registry,
        "year_from": year_from,
        "year_to": year_to,
        "age_from": age_from,
        "age_to": age_to,
        "condition": "t21",
    }


def births(years, scale=1, ages=AGES, registry="A"):
    """100,000 births in each of `years`, giving `NATURAL` with Down syndrome; times `scale`."""
    return [
        ("births", {**_keys(year, age, registry), "births": count * scale})
        for year in years
        for age, count in ages.items()
    ]


def cases(year, age=None, registry="A", **counts):
    return [("cases", {**_keys(year, age, registry), **counts})]


def figures(year, registry="A", **values):
    return [("figures", {**_keys(year, None, registry), **values})]


def suppressed(year, age, measure, registry="A"):
    keys = _keys(year, age, registry)
    gap = {**keys, "measure": measure, "cells": 1, "known": 0, "place": "file.csv, row 7"}
    if measure == "births":
        return [("births", keys), ("gaps", {**gap, "condition": None})]
    return [("cases", keys), ("gaps", gap)]


def study(*parts, years=None):
    frames = {
        kind: pl.DataFrame(
            [[row.get(name) for name in schema] for part in parts for k, row in part if k == kind],
            schema,
            orient="row",
        )
        for kind, schema in {**SCHEMAS, "gaps": GAPS}.items()
    }
    return Study.of(Dataset(**frames), years and YearRange.parse(years))
