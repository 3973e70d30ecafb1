"""Files as their publishers issue them. The answers are those listed beside the files."""

import polars as pl
import pytest
from pytest import approx

import audit
from tests.support import shared


@pytest.mark.parametrize(
    ("name", "options", "year", "total", "at_age"),
    [
        ("real/hfd_birthsRR.txt", {"registry": "NLD"}, 2000, 206_619.02, {"36": 8079}),
        ("real/hfd_USAbirthsRR.txt", {}, 2023, 3_596_016.99, {}),
        # The listed 57,981 leaves out the last column, 39 births at "47 years and over".
        ("real/statsnz_births.csv.gz", {}, 2018, 57_981 + 39, {"34": 3270}),
        ("real/eurostat_demo_fordagec.csv", {"registry": "Malta"}, 2023, 4459, {"35": 311}),
        ("real/sweden_pxweb.csv", {}, 2020, 113_077, {"35": 6481}),
        ("real/ons_2018.xls", {"sheet": "Table 3"}, 2018, None, {"35": 34_357, "14": 61}),
        ("real/scotland.xlsx", {}, 2016, 54_488, {"35": 2850, "unknown": 17}),
        ("real/cdc_wonder_2015.txt", {"registry": "Alabama"}, 2015, 59_642, {"35": 1656}),
        ("real/ireland_cso.csv", {"registry": "Border"}, 2022, None, {"35-39": 1385, "40+": 371}),
    ],
)
def test_births(name, options, year, total, at_age):
    rows = audit.inspect(shared(name), **options).filter(year=year)
    births = dict(rows.select("maternal_age", "births").iter_rows())
    assert {age: births[age] for age in at_age} == approx(at_age, abs=0.5)
    assert total is None or rows["births"].sum() == approx(total, abs=0.005)


def test_a_stated_total_that_differs_gets_a_note():
    file = shared("real/eurostat_demo_fordagec.csv")
    assert any("4,462" in note for note in audit.inspect(file, registry="Malta").notes)


def test_a_workbook_of_many_tables_names_the_option():
    with pytest.raises(audit.InputError, match='--sheet "Table 3"'):
        audit.inspect(shared("real/ons_2018.xls"))


def test_population():
    file = shared("real/world_bank_population.csv")
    given = pl.read_csv(file, infer_schema_length=None).filter(pl.col("Country Name") == "Malta")
    assert audit.inspect(file, registry="Malta")["population"].to_list() == given["Value"].to_list()


def test_michigan_is_counted_once():
    file = shared("peers/michigan.csv")
    parts = pl.read_csv(file, infer_schema_length=None)
    parts = parts.filter(pl.all_horizontal(pl.col("birth_order", "maternal_age") != "Total"))
    rows = audit.inspect(file)
    assert rows["births"].sum() == parts["births"].sum()
    assert rows["live_cases"].sum() == parts["cases"].sum()


def test_us_birth_certificates():
    file = shared("real/us_birth_certificates.csv")
    result = audit.aoe(file)
    assert result.select("observed", "expected").row(0) == approx((15_329, 66_152.93), abs=0.005)
    assert result["aoe"].item() == approx(0.23172, abs=5e-6)
    assert any("Terminations are not reported" in note for note in result.notes)
    assert audit.aoe(file, assume_reduction=0.37)["aoe"].item() == approx(0.3678, abs=5e-5)
