"""A condition is data: one with tables gets its ratio, and one with none is still counted."""

import json
import shutil
import subprocess
import sys

import polars as pl
import pytest
from pytest import approx

import audit
from tests.support import ROOT, command, written

CONDITION = """
[zeta]
name = "zeta syndrome"
ages = "30-31"
rates = "zeta-2030"
"""
CURVE = """
[zeta-2030]
kind = "rates"
file = "zeta.csv"
conditions = ["zeta"]
ages = "30-31"
title = "A made-up chance by maternal age"
source = "a test"
citation = "None."
"""
ENTRIES = {
    "conditions.toml": CONDITION,
    "catalogue.toml": CURVE,
    "vocabulary/conditions.csv": "zeta,en,zeta|zeta syndrome\n",
    "vocabulary/diagnosis_codes.csv": "zeta,ICD-10,Q87.0\n",
}
RUN = """
import json, audit
options = {"condition": "zeta"}
ratio, checks = (analysis("counts.csv", **options) for analysis in (audit.aoe, audit.check))
audit.write_report("counts.csv", output="zeta.html", **options)
statuses = dict(checks.select("check", "status").iter_rows())
print(json.dumps([ratio.row(0, named=True), ratio.notes, statuses]))
"""


def test_a_condition_added_through_data_alone(tmp_path):
    """It runs a copy of the package, whose code is untouched."""
    for folder in ("audit", "reference", "sql", "templates"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for name, entry in ENTRIES.items():
        with (tmp_path / "reference" / name).open("a", encoding="utf-8") as file:
            file.write(entry)
    written(tmp_path / "reference", "maternal_age,live_births_per_1000\n30,1\n31,3\n", "zeta.csv")
    counts = """
        year,maternal_age,condition,births,live_cases,stillborn_cases,terminations
        2020,29,zeta,5000,9,0,0
        2020,30,Zeta syndrome,20000,10,2,4
        2020,31,Q87.0,10000,11,3,0
        """
    written(tmp_path, counts, "counts.csv")

    run = subprocess.run([sys.executable, "-c", RUN], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    row, notes, statuses = json.loads(run.stdout)
    assert (row["observed"], row["expected"]) == approx((10 + 11 + 4, 20 * 1 + 10 * 3))
    assert (row["verdict"], row["firm"], statuses["shortfall"]) == ("under", True, "fail")
    assert any("no table of natural losses for zeta syndrome" in note for note in notes)
    for check in ("terminations_share", "stillbirth_share", "reference_sensitivity"):
        assert statuses[check] == "not_applicable"
    page = (tmp_path / "zeta.html").read_text(encoding="utf-8")
    assert "eta syndrome" in page
    assert "in Europe" not in page  # the trisomies' share of terminations


@pytest.fixture
def no_curve_and_no_ages():
    counts = {"A": [10, 20, 40], "B": [30, 30, 30]}
    rows = [
        (registry, 2020 + index, 10_000, cases)
        for registry, series in counts.items()
        for index, cases in enumerate(series)
    ]
    table = pl.DataFrame(rows, ["registry", "year", "births", "live_cases"], orient="row")
    audit.load(table, condition="Cleft lip")


@pytest.mark.usefixtures("no_curve_and_no_ages")
class TestAConditionWithNoTables:
    def test_registries_are_compared_by_their_pooled_prevalence(self):
        result = audit.compare(condition="cleft LIP")
        assert result["aoe"].to_list() == approx([70 / 80, 90 / 80])
        assert (result.settings["ages"], result.settings["rates"]) == ("all", "pooled")

    def test_its_prevalence_has_a_crude_trend(self):
        result = audit.prevalence_observed(condition="Cleft lip", registry="A")
        assert result["total_per_10000"].to_list() == approx([10, 20, 40, 70 / 3])
        trend = result.tables["trend"].row(0, named=True)
        assert (trend["crude_change"], trend["adjusted_change"]) == (approx(1), None)

    def test_the_checks_that_need_no_table_run(self):
        result = audit.check(condition="Cleft lip", registry="A")
        statuses = dict(result.select("check", "status").iter_rows())
        assert (statuses["year_trend"], statuses["shortfall"]) == ("warn", "not_applicable")

    @pytest.mark.parametrize(
        ("name", "hint"),
        [("Cleft lip", "registry-audit anomalies"), ("Cleft lips", '--condition "Cleft lip"')],
    )
    def test_the_ratio_says_what_to_run_instead(self, name, hint):
        result = command("aoe", "--condition", name)
        assert (result.exit_code, hint in " ".join(result.stderr.split())) == (2, True)
