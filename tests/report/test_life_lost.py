"""The report's years of life lost are the command's."""

import polars as pl
import pytest

import audit
from tests.report.reading import sheets, text_of
from tests.support import WORKED_EXAMPLE, command

COUNTS = pl.read_csv(WORKED_EXAMPLE).with_columns(year=2020)
ADAPTED, BEYOND = "roughly adapted to the infant mortality", "survival may be too high"


def mortality(rate):
    return pl.DataFrame({"year": [2020], "infant_mortality": rate})


@pytest.mark.parametrize("figures", [[], [mortality(40.0)]], ids=["high income", "adapted"])
def test_the_report_and_the_command_agree(figures):
    audit.write_report(COUNTS, *figures, general_expectancy=80, output="r.xlsx")
    (row,) = sheets("r.xlsx")["Life lost"]
    options = {"cohort": 2020, "general_expectancy": 80, "actual_from": "live_cases"}
    both = audit.life_lost(COUNTS, *figures, **options).row(-1, named=True)
    assert row["Life expectancy"] == pytest.approx(both["life_expectancy"])
    assert row["Years lost per 100,000 births"] == pytest.approx(both["years_lost_per_100000"])


@pytest.mark.parametrize(
    ("rate", "said"), [(3.0, [False, False]), (40.0, [True, False]), (90.0, [True, True])]
)
def test_the_report_says_how_survival_was_adapted(rate, said):
    """The United States had under 60 per 1,000 in 1933, and has never had 3."""
    text = text_of(COUNTS, mortality(rate), general_expectancy=80, suppress=5)
    assert [ADAPTED in text, BEYOND in text] == said


def test_the_command_says_where_its_births_are_not_the_reports():
    COUNTS.write_csv("counts.csv")
    assert "(2020, estimated)" in command("life-lost", "counts.csv").stdout
    recorded = command("life-lost", "counts.csv", "--actual-from", "live_cases").stdout
    assert "estimated" not in recorded


def test_a_shortfall_with_no_terminations_is_a_caution_too():
    live_alone = COUNTS.select("year", "maternal_age", "births", "live_cases")
    assert "so this may be too low" in text_of(live_alone, general_expectancy=80)
