"""How much of an estimate of people alive is assumed, and the notes that say so."""

import numpy as np
import pytest
from pytest import approx

import audit
from audit.prevalence.inputs.notes import Notes, lines
from audit.prevalence.people import PopulationSettings, Scenario, people_alive
from audit.prevalence.survival.choice import SurvivalChoice
from audit.reference.survival import Survival, for_every_cohort
from audit.words import say
from tests.prevalence.builders import births, cases, figures, study
from tests.support import shared

# Everyone lives to see 40 ends of a year.
FORTY = Survival("forty", for_every_cohort([2000], np.array([[1.0] * 41 + [0]])))
ALL_YEARS = births(range(1960, 2021))
KNOWN = figures((1968, 2020), reduction=0.5)


def assumed_births(*parts, year=2020, **settings):
    chosen = PopulationSettings(survival=SurvivalChoice(life_table=FORTY), by="age", **settings)
    rows = people_alive(study(*parts, years=str(year)), chosen)
    return sorted(year - age for age in rows.filter("mostly_assumed")["age"])


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ([ALL_YEARS, KNOWN], []),
        ([births(range(1990, 2021)), KNOWN], range(1980, 1990)),
        ([births([*range(1960, 2000), *range(2003, 2021)]), KNOWN], range(2000, 2003)),
        (
            [ALL_YEARS, *(figures(year, reduction=0.5) for year in range(1978, 2021, 11))],
            [2017, 2018, 2019, 2020],
        ),
        ([ALL_YEARS, figures(2020, reduction=0.5)], range(1980, 2015)),
        ([ALL_YEARS, figures(2010, reduction=0)], range(2016, 2021)),
        (
            [births(range(1960, 2000), ages={None: 1e5}), births(range(2000, 2021)), KNOWN],
            range(1980, 1995),
        ),
        (
            [
                births(range(1960, 2020), ages={None: 1e5}) + births([2020]),
                *(cases(year, live_cases=90) for year in range(1960, 2021)),
            ],
            [],
        ),
    ],
    ids=["none", "early", "gap", "sparse", "one reduction", "zero", "no ages", "counted"],
)
def test_which_years_of_birth_are_assumed(parts, expected):
    assert assumed_births(*parts) == list(expected)


def test_projected_births_are_assumed():
    projected = assumed_births(ALL_YEARS, KNOWN, year=2023, scenario=Scenario(reduction=0.6))
    assert projected == [2021, 2022, 2023]


def test_an_assumed_reduction_is_said_before_all_else():
    data = study(
        births(range(1930, 2021), registry="Simulated"),
        figures(2020, registry="Simulated", reduction=0.5),
        years="2020",
    )
    result = people_alive(data)
    assert result["people_before_data", "mostly_assumed"].row(0) == (0, True)
    assert result.notes[0].startswith("Most of the estimate for 2020")
    assert "simulated" in result.notes[1]


def test_nine_years_of_us_birth_certificates_are_mostly_assumed():
    result = audit.prevalence_population(shared("real/us_birth_certificates.csv"), years=2024)
    assert result["share_assumed"].item() == approx(0.92, abs=0.005)
    assert "(92%) rests on assumed births" in result.notes[0]
    assert lines(result.notes) <= 5


def test_details_fill_five_lines_and_cautions_are_never_dropped():
    model, long = [say("Model.")], "x" * 200
    notes = Notes(["First."], ["Caution."], [long, "One.", "Two."])
    shown = ["First.", "Data.", "Model. More: --all-notes.", "Caution.", "One."]
    assert notes.shown(["Data."], model, everything=False) == shown
    assert notes.shown([], model, everything=True)[1:] == ["Model.", "Caution.", *notes.details]
    many = [f"Caution {number}." for number in range(7)]
    assert Notes(cautions=many).shown([], model, everything=False) == ["Model.", *many]
