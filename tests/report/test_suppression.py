"""Hidden counts cannot be worked out.

The strongest reader there could be has every byte of every form of the report, and this program.
If data with another value in a small cell gives the very same bytes, that reader cannot tell which
it was.
"""

import re

import polars as pl
import pytest

import audit
from tests.report.reading import Page, sheets
from tests.support import WORKED_EXAMPLE, command, worked_example

AGE, YEAR = pl.col("maternal_age"), pl.col("year")
BIRTHS = pl.DataFrame(worked_example()).select("maternal_age", pl.col("births") // 10)


def registry(*cases, years=(2023, 2024), name="Wales"):
    """Each of `cases` is a year, an age, an outcome and a count."""
    rows = BIRTHS.join(pl.DataFrame({"year": years}), how="cross").with_columns(
        registry=pl.lit(name)
    )
    for outcome in ("live_cases", "stillborn_cases", "terminations_late"):
        counts = (
            count * ((year == YEAR) & (age == AGE))
            for year, age, kind, count in cases
            if kind == outcome
        )
        rows = rows.with_columns(pl.sum_horizontal(0, *counts).alias(outcome))
    return rows


def everything(tmp_path, counts, **options):
    """The HTML, which the PDF is drawn from, and the workbook; less the file's checksum."""
    for form in ("html", "xlsx"):
        audit.write_report(counts, output=f"r.{form}", **options)
    html = re.sub(r"SHA-256 \w+", "", (tmp_path / "r.html").read_text("utf-8"))
    return html, sheets("r.xlsx", formulas=True), sheets("r.xlsx")


LIVE, STILL, ENDED = "live_cases", "stillborn_cases", "terminations_late"
BULK = [(2023, 32, LIVE, 12), (2024, 37, LIVE, 11), (2024, 42, LIVE, 9)]
TWINS = {
    "a small age group": (
        registry(*BULK, (2023, 26, LIVE, 1), (2023, 31, LIVE, 3)),
        registry(*BULK, (2023, 26, LIVE, 3), (2023, 31, LIVE, 1)),
        {},
    ),
    "whether a check could run": (
        *(registry((2023, 33, LIVE, 6), (2023, 33, STILL, n)) for n in (3, 4)),
        {},
    ),
    "one case or none": (registry(), registry((2023, 33, LIVE, 1)), {"suppress": 2}),
    "single ages": (registry(*BULK, (2023, 33, LIVE, 2)), registry(*BULK, (2023, 34, LIVE, 2)), {}),
    "stillbirths": (
        registry(*BULK, (2023, 33, STILL, 1)),
        registry(*BULK, (2023, 33, STILL, 2)),
        {},
    ),
    "terminations, from the decimals": (
        registry(*BULK, (2023, 33, ENDED, 1), (2023, 33, LIVE, 1)),
        registry(*BULK, (2023, 33, ENDED, 2)),
        {},
    ),
    "a small total": (registry((2023, 33, LIVE, 1)), registry((2024, 41, LIVE, 4)), {}),
    "a small year": (
        registry((2023, 33, LIVE, 20), (2024, 33, LIVE, 1)),
        registry((2023, 33, LIVE, 18), (2024, 33, LIVE, 3)),
        {},
    ),
    "the year of an annual report": (
        registry((2023, 33, LIVE, 20), (2024, 33, LIVE, 1)),
        registry((2023, 33, LIVE, 18), (2024, 33, LIVE, 3)),
        {"years": 2024},
    ),
    "the year before an annual report": (
        registry((2023, 33, LIVE, 1), (2024, 33, LIVE, 20)),
        registry((2023, 33, LIVE, 4), (2024, 33, LIVE, 20)),
        {"years": 2024},
    ),
    "one registry of several": (
        *(
            pl.concat(
                [
                    registry(*BULK),
                    registry(*BULK[:2], name="B"),
                    registry((2023, 33, LIVE, n), name="C"),
                ]
            )
            for n in (1, 4)
        ),
        {},
    ),
    "every registry": (
        *(pl.concat([registry((2023, 33, LIVE, n), name=name) for name in "AB"]) for n in (1, 4)),
        {},
    ),
    "a summary": (
        *(
            pl.DataFrame({"registry": ["A"], "cases": n, "observed": n, "expected": 9.5})
            for n in (1, 4)
        ),
        {},
    ),
}


@pytest.mark.parametrize("name", TWINS)
def test_data_that_differs_in_a_small_cell_gives_the_same_report(tmp_path, name):
    one, other, options = TWINS[name]
    showing, hiding = {**options, "suppress": None}, {"suppress": 5, **options}
    assert everything(tmp_path, one, **showing) != everything(tmp_path, other, **showing)
    assert everything(tmp_path, one, **hiding) == everything(tmp_path, other, **hiding)


@pytest.mark.parametrize("seed", range(6))
def test_no_row_and_no_remainder_is_small(seed):
    audit.write_report(audit.simulate(births=1500, seed=seed), output="r.xlsx", suppress=5)
    tables = sheets("r.xlsx")
    total = next(row for row in tables["Published programmes"] if row["Source"] == "This report")
    for name in ("By age", "By year"):
        assert all(row["Observed"] == 0 or row["Observed"] >= 5 for row in tables[name])
        assert sum(row["Expected"] for row in tables[name]) == pytest.approx(total["Expected"])
    assert "Worksheet" not in tables


def test_bands_are_widened_rather_than_hidden(tmp_path):
    audit.write_report(TWINS["a small age group"][0], output="r.html", suppress=5)
    rows = Page(tmp_path / "r.html").tables["The ratio by the mother's age"][1:]
    assert [(row[0], row[2]) for row in rows] == [("25–34", "16"), ("35–39", "11"), ("40–44", "9")]


def test_small_counts_get_a_word_on_the_terminal():
    assert "--suppress 5" in command("report", WORKED_EXAMPLE, "-o", "r.xlsx").stderr
    assert (
        "--suppress"
        not in command("report", WORKED_EXAMPLE, "-o", "r.xlsx", "--suppress", 5).stderr
    )
