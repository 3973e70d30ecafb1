"""The classifier against a plain one, which reads the lists as their sources print them."""

import csv
import random
from decimal import Decimal

import numpy as np
import pytest

from audit.reference.anomalies.classifier import Classifier
from audit.reference.anomalies.codes import Code
from audit.reference.anomalies.list_files import bundled_list
from audit.reference.anomalies.names import bundled_rows
from tests.support import shared

EUROCAT = bundled_rows("eurocat")


def plain_eurocat(codes, preterm):
    def matches(code, prefixes):
        return code.startswith(tuple(prefixes.split()))

    roles = ["minor", "minor under 37 weeks"] if preterm else ["minor"]
    minor = " ".join(row["include"] for row in EUROCAT if row["role"] in roles)
    codes = [code for code in codes if not matches(code, minor)]
    found = {
        row["condition"]
        for row in EUROCAT
        if not row["role"]
        and any(matches(c, row["include"]) and not matches(c, row["exclude"]) for c in codes)
        and not any(matches(code, row["unless_also"]) for code in codes)
    }
    if any(row["condition"] in found for row in EUROCAT if row["parent"] == "genetic"):
        found.add("genetic")
    return found


def random_cases(seed, number):
    rng = random.Random(seed)
    named = [code for row in EUROCAT for code in f"{row['include']} {row['exclude']}".split()]
    named += ["Q00", "Q05", "Q36", "Q250", "Q410", "Q451"] * 10

    def code():
        stem = rng.choice(named) if rng.random() < 0.8 else rng.choice("QQQPDZ")
        return stem + "".join(rng.choices("0123456789", k=max(0, rng.randint(3, 5) - len(stem))))

    return [([code() for _ in range(rng.randint(0, 8))], rng.random() < 0.3) for _ in range(number)]


def test_random_sets_of_codes():
    classifier, cases = Classifier(bundled_list("eurocat")), random_cases(1, 2000)
    marks = [0] * len(cases)
    for number, (codes, _) in enumerate(cases):
        for code in codes:
            marks[number] |= classifier.marks_of(Code("ICD-10", code))
    members = classifier.members(classifier.as_words(marks), np.array([p for _, p in cases]))
    del members["found_late"], members["vague_codes"]
    assert len(members) == 84
    assert all(flags.any() for flags in members.values())
    for number, case in enumerate(cases):
        assert {key for key, flags in members.items() if flags[number]} == plain_eurocat(*case)


def test_the_bundled_eurocat_list_is_the_one_we_were_given():
    with shared("anomalies/eurocat.csv").open() as file:
        given = list(csv.DictReader(file))
    columns = ["condition", "name", "parent", "include", "exclude", "unless_also"]
    assert [[row[c] for c in columns] for row in EUROCAT[:84]] == [
        [row[c] for c in columns] for row in given
    ]


@pytest.mark.parametrize(("system", "column"), [("ICD-9-CM", "icd9_cm"), ("CDC/BPA", "cdc_bpa")])
def test_every_numeric_code_under_the_us_list(system, column):
    with shared("anomalies/nbdpn.csv").open() as file:
        given = list(csv.DictReader(file))
    ranges = []
    for row in given:
        for token in row[column].split():
            first, last = (Decimal(token.split("-")[end]) for end in (0, -1))
            ranges.append((row["condition"], first, last + Decimal(1).scaleb(last.as_tuple()[2])))
    classifier, numbers = Classifier(bundled_list("nbdpn")), range(740_000, 760_000)
    numbers = numbers[::10] if system == "ICD-9-CM" else [*numbers[::10], *numbers[5000:7400]]
    marks = classifier.as_words([classifier.marks_of(Code(system, str(n))) for n in numbers])
    members = classifier.members(marks, np.zeros(len(numbers), dtype=bool))
    for at, number in enumerate(numbers):
        expected = {key for key, low, high in ranges if low <= Decimal(number) / 1000 < high}
        if system == "CDC/BPA" and number in (745_487, 745_498):
            expected.remove("vsd")
        assert {key for key, flags in members.items() if flags[at]} == expected


@pytest.mark.parametrize(
    ("name", "codes", "preterm", "expected"),
    [
        ("eurocat", "Q250", False, "all chd"),
        ("eurocat", "Q250", True, ""),
        ("eurocat", "Q899", False, ""),
        ("eurocat", "Q899 Q690", False, "all limb polydactyly vague_codes"),
        ("eurocat", "Q2111", False, ""),
        ("nbdpn", "Q2111", False, "asd"),
        ("nbdpn", "Q059 Q000", False, "anencephaly"),
        ("nbdpn", "Q90 Q203", False, "t21 tga d_tga"),
        ("nbdpn", "Q544 Q738", False, "limb_reduction"),
    ],
)
def test_rules_by_example(name, codes, preterm, expected):
    case = [Code("ICD-10", code) for code in codes.split()]
    assert Classifier(bundled_list(name)).conditions_of(case, preterm) == set(expected.split())
