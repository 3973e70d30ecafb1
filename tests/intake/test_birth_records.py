"""Births that are alike are read once. The counts are still those of reading each in turn."""

import random
from collections import Counter
from datetime import date, timedelta

import pytest

import audit
from audit.intake.grids import decoding
from tests.support import written


def births(seed):
    draw = random.Random(seed)
    for number in range(4000):
        delivered = date(2021, 1, 1) + timedelta(draw.randrange(730))
        # Few birthdays, so that rows often differ only in whether the birthday had passed.
        born = date(draw.choice([1985, 1986]), draw.choice([3, 9]), 15)
        age = delivered.year - born.year - ((delivered.month, delivered.day) < (born.month, 15))
        known = draw.random() > 0.02
        yield {
            "id": number,
            "registry": draw.choice(["North", "South"]),
            "year": delivered.year,
            "date_of_delivery": delivered,
            "maternal_age": age if known else "",
            "mother_birth_date": born if known else "",
            "outcome": draw.choices(["live", "stillbirth", "termination"], [90, 5, 5])[0],
            "gestation_weeks": draw.choice([13, 22]),
            "diagnosis": draw.choices(["", "Q21.0", "Q90.9"], [80, 10, 10])[0],
        }


@pytest.mark.parametrize("when", ["year", "date_of_delivery"])
@pytest.mark.parametrize("age", ["maternal_age", "mother_birth_date"])
def test_counts_are_those_of_each_record_in_turn(tmp_path, monkeypatch, when, age):
    monkeypatch.setattr(decoding, "CHUNK_BYTES", 30_000)
    dates = ["date_of_delivery"] if age == "mother_birth_date" else []
    head = [*dict.fromkeys(["id", "registry", when, *dates, age])]
    head += ["outcome", "gestation_weeks", "diagnosis"]
    records = list(births(when + age))
    lines = [",".join(head), *(",".join(str(record[name]) for name in head) for record in records)]
    lines[2000:2000] = ["", lines[0]]
    truth = Counter()
    for record in records:
        key = record["registry"], str(record["year"]), str(record["maternal_age"] or "unknown")
        truth[*key, "births"] += record["outcome"] == "live"
        timed = "terminations_early" if record["gestation_weeks"] < 16 else "terminations_late"
        measure = {"live": "live_cases", "stillbirth": "stillborn_cases", "termination": timed}
        truth[*key, measure[record["outcome"]]] += record["diagnosis"] == "Q90.9"

    rows = audit.inspect(written(tmp_path, "\n".join(lines)), records="births")

    read = Counter()
    for row in rows.iter_rows(named=True):
        for measure in {key[-1] for key in truth}:
            read[row["registry"], str(row["year"]), row["maternal_age"], measure] += (
                row[measure] or 0
            )
    assert read == truth
