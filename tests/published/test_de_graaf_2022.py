"""Figures of de Graaf 2022, for New Zealand and Australia."""

import polars as pl
from pytest import approx

import audit
from tests.support import ROOT, shared


def test_natural_prevalence_in_new_zealand():
    rows = audit.prevalence_births(shared("real/statsnz_births.csv.gz"), years="2016-2020")
    # As published. Without the column "47 years and over" it would be 23.2.
    assert rows["natural"].sum() / rows["births"].sum() * 10_000 == approx(23.4, abs=0.05)


def test_late_enrolment_in_australia(tmp_path):
    """The table in S3A. Its counts of 2020 stand beside the children's age in 2021."""
    counts = {
        2020: [103, 184, 166, 190, 200, 190, 234],
        2021: [98, 180, 208, 185, 211, 213, 210, 247],
    }
    lines = [f"{year},{age},{n}" for year, row in counts.items() for age, n in enumerate(row)]
    path = tmp_path / "enrolled.csv"
    path.write_text("\n".join(["year,age,people", *lines]))
    # The projection uses the counts alone, so any births will do.
    result = audit.prevalence_validate(ROOT / "docs/examples/simulated_births.csv", counts=path)
    projected = result.tables["late_enrolment"]["projected"].to_list()
    assert projected == approx([298, 313, 320, 255, 262, 249, 222, 247], abs=0.6)
    assert any("1,552 children aged 0-7 become 2,165" in note for note in result.notes)


def test_deaths_on_record_in_new_zealand_as_a_share_of_the_models():
    """S3B, with the reductions of S1C. The later ones are not printed, and bear on few deaths."""
    reductions = pl.DataFrame({"year": [1972, 1977, 1982], "reduction": [0.01, 0.04, 0.14]})
    deaths = pl.DataFrame({"year": ["2000-2004", "2005-2015"], "age": "all", "deaths": [123, 249]})
    result = audit.prevalence_validate(
        shared("real/statsnz_births.csv.gz"), reductions, counts=deaths
    )
    assert result["ratio"].to_list() == approx([0.61, 0.50], abs=0.05)
