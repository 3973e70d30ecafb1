"""Random counts in random layouts are read back exactly, and mangled files never crash."""

import contextlib
import random

import pytest

import audit
from tests.intake.test_worked_example import LAYOUTS, LONG, own_records
from tests.intake.writers import FORMATS, GRID_FORMATS, counts, saved

AGE_HEADINGS = [
    "maternal_age",
    "Age of mother",
    "MOTHER'S AGE",
    "Âge de la mère",
    "Alter der Mutter",
]
SPELLINGS = ["{}", "{} years", "Y{}", "{} Jahre"]


def random_table(rng):
    """Rows of cells, and the births that they hold."""
    years = list(range(first := rng.randint(1960, 2020), first + rng.randint(1, 4)))
    ages = list(range(youngest := rng.randint(14, 30), youngest + rng.randint(5, 20)))
    largest = rng.choice([30, 3000, 300_000])
    births = {(year, age): rng.randint(0, largest) for year in years for age in ages}
    spell, heading = rng.choice(SPELLINGS).format, rng.choice(AGE_HEADINGS)
    separator, totals = rng.choice([None, " ", "'"]), rng.random() < 0.5

    def cell(year, age):
        value = sum(births[year, a] for a in ages) if age == "Total" else births[year, age]
        return f"{value:,}".replace(",", separator) if separator else value or rng.choice([0, "-"])

    labels = {age: spell(age) for age in ages} | ({"Total": "Total"} if totals else {})
    layout = rng.choice(["long", "once", "sections", "years across", "ages across"])
    if layout == "years across":
        rows = [
            [heading, *years],
            *([text, *(cell(y, a) for y in years)] for a, text in labels.items()),
        ]
    elif layout == "ages across":
        rows = [
            ["Year", heading],
            ["", *labels.values()],
            *([y, *(cell(y, a) for a in labels)] for y in years),
        ]
    elif layout == "sections":
        rows = [[heading, "Births"]]
        for year in years:
            rows += [[year], *([text, cell(year, age)] for age, text in labels.items())]
    else:
        rows = [["Year", heading, "Live births"]]
        for year in years:
            rows += [
                [year if layout == "long" or age == ages[0] else "", text, cell(year, age)]
                for age, text in labels.items()
            ]
    indent = [""] * rng.randint(0, 2)
    above = [["Table 7: Live births by age of mother"], *[[]] * rng.randint(0, 2)]
    below = [[], ["Source: a test, 2024"], ["1. Figures are simulated."]][: rng.randint(0, 3)]
    rows = [*above, *([*indent, *row] for row in rows), *below]
    return rows, {(year, str(age)): value for (year, age), value in births.items()}


@pytest.mark.parametrize("seed", range(200))
def test_random_layout(tmp_path, seed):
    rng = random.Random(seed)
    rows, births = random_table(rng)
    assert counts(saved(tmp_path, rng.choice(list(GRID_FORMATS.values()))(rows))) == births


def mangled(rng, content):
    content = bytearray(content)
    for _ in range(rng.randint(1, 6)):
        at, length = rng.randrange(len(content) + 1), rng.choice([0, 1, 1, 5, 60, 10_000])
        filler = rng.choice(
            [b"", b"", b",", b";", b'"', b"\n", b"-", b"9", b"Total", rng.randbytes(2)]
        )
        content[at : at + length] = filler
    return bytes(content)


def with_cells_swapped(rng, rows):
    rows = [list(row) for row in rows]
    odd = ["", "Total", "2020", "..", "age", "births", "35-39", "1,234", "year", "Q90", "0"]
    for _ in range(rng.randint(1, 5)):
        if row := rng.choice(rows[:4] if rng.random() < 0.5 else rows):
            row[rng.randrange(len(row))] = rng.choice(odd)
    return rows


@pytest.mark.parametrize("seed", range(300))
def test_a_mangled_file_gives_sound_counts_or_one_of_our_errors(tmp_path, seed):
    rng = random.Random(seed)
    rows = rng.choice([*LAYOUTS.values(), own_records(), random_table(rng)[0]])
    if seed % 3 == 0:
        content = mangled(rng, rng.choice(list(FORMATS.values()))(LONG))
    else:
        content = GRID_FORMATS["comma"](with_cells_swapped(rng, rows))
        content = mangled(rng, content) if seed % 3 == 1 else content
    with contextlib.suppress(audit.AuditError):
        assert (audit.aoe(saved(tmp_path, content))["observed"].fill_null(0) >= 0).all()
