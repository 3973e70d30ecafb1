"""Years, dates and gestation: each fault beside a near twin that is sound.

Every figure is made up.
"""

import re

import audit
from tests.intake.asking import answered, asked, notes, totals
from tests.intake.writers import found, saved
from tests.support import written


def test_a_year_that_is_marked_as_partial(tmp_path):
    text = "year,maternal_age,live_cases\n2021,30,4\n2022 ({}),30,2\n"
    assert asked("part of", written(tmp_path, text.format("Jan-May")))
    assert totals(written(tmp_path, text.format("provisional"))) == {"live_cases": 6}


def test_gestation_in_months(tmp_path):
    text = "id,year,maternal_age,outcome,{}\nA,2022,30,termination,{}\nB,2022,31,live,{}\n"
    file = written(tmp_path, text.format("Meses de gestación", 5, 9))
    assert answered(asked("month", file), "unknown", file) == {"terminations": 1, "live_cases": 1}
    file = written(tmp_path, text.format("Gestation (days)", 140, 270))
    assert totals(file) == {"terminations_late": 1, "live_cases": 1}


def test_days_of_gestation_are_not_weeks_and_days(tmp_path):
    text = "id,year,maternal_age,outcome,gestation\nA,2022,30,termination,140 days\n"
    asked("length of pregnancy", written(tmp_path, text))


def test_the_year_a_mother_was_born_counts_no_births(tmp_path):
    text = "id,Mother born,Maternal age,Outcome\n1,1985,36,live\n2,1990,31,live\n"
    assert totals(written(tmp_path, text)) == {"live_cases": 2}


def test_a_financial_year_is_twelve_months(tmp_path):
    text = "{},maternal_age,births\n{},30,900\n"
    assert (
        audit.inspect(written(tmp_path, text.format("Fiscal year", "2021-22")))["year"].item()
        == 2021
    )
    assert (
        audit.inspect(written(tmp_path, text.format("Period", "2021-2022")))["year"].item()
        == "2021-2022"
    )


def test_a_mothers_year_of_birth_is_not_the_year_of_delivery(tmp_path):
    rows = [["Lebendgeborene 2022"], [], ["Alter der Mutter", "Geburtsjahr der Mutter", "Anzahl"]]
    rows += [[age, 2022 - age - late, 130 - 60 * late] for age in (30, 31) for late in (0, 1)]
    assert {key[:2]: n for key, n in found(saved(tmp_path, rows)).items()} == {
        (2022, "30"): 200,
        (2022, "31"): 200,
    }


def dated(folder, months, name="list.csv", heading="Case ref", start=0):
    rows = [
        [f"K{n}", f"2022-{months[n % len(months)]:02}-{1 + n % 28:02}", 25 + n % 19, "live", "Q90"]
        for n in range(start, start + 36)
    ]
    return saved(
        folder, [[heading, "Date of birth", "Maternal age", "Outcome", "ICD"], *rows], name
    )


def test_records_that_stop_in_august(tmp_path):
    assert re.search("August|month|part of", notes(dated(tmp_path, range(1, 9))))
    assert not re.search("month|part of", notes(dated(tmp_path, range(1, 13))))


def test_two_extracts_that_overlap_are_told_apart_by_identifier(tmp_path):
    year = range(1, 13)
    files = dated(tmp_path, year, "spring.csv"), dated(tmp_path, year, "autumn.csv", start=30)
    try:
        assert totals(*files) == {"live_cases": 66}
    except audit.InputError as refusal:
        assert re.search("twice|repeat|same|both", str(refusal))
    dated(tmp_path, year, "autumn.csv", start=36)
    assert totals(*files) == {"live_cases": 72}
