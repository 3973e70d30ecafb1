"""A figure that differs from another, or that a list cannot count in full, has its reason."""

import polars as pl
import pytest

import audit
from tests.report.reading import Page, text_of
from tests.support import command

PER_ALL = "These figures are per all births."
ARCH = "only Q25.21 counts as interrupted aortic arch"


def table(year=2024, males=10_000, registry="A"):
    rows = {"condition": ["vsd", "hypospadias"], "live_cases": [80, 60], "births": [20_000, males]}
    return pl.DataFrame({"registry": registry, "year": year, **rows})


def test_each_command_says_which_births_it_divides_by():
    tables, options = (table(), table(registry="B")), {"conditions": "nbdpn"}
    options["condition"] = "hypospadias"
    by_sex = audit.anomalies(*tables, **options)
    by_all = audit.prevalence_observed(*tables, **options)
    assert by_sex["per_10000"][0] == pytest.approx(60)
    assert by_all["total_per_10000"][0] == pytest.approx(30)
    for result in (by_all, audit.compare(*tables, **options)):
        assert any(PER_ALL in note for note in result.notes)
    assert not any(PER_ALL in note for note in by_sex.notes)


def test_a_report_gives_the_reason_beside_each_figure():
    options = {"conditions": "nbdpn", "condition": "hypospadias", "without": "notes"}
    text = text_of(table(), **options)
    assert "30.0 per 10,000 births" in text.partition(PER_ALL)[0][-70:]
    assert "Hypospadias* 60 60.0" in text
    assert "* Per 10,000 births of one sex." in text
    assert "fetal deaths from 20 weeks" not in text
    assert "Load births and cases by the mother's age" not in text  # there is no curve for it


def test_a_year_by_one_sex_beside_years_by_both():
    text = text_of(table(2023, males=20_000), table(), conditions="nbdpn", years=2024)
    assert "Hypospadias** 60 60.0 120 30.0" in text
    assert "one sex in 2024, but of both sexes in the longer period" in text


def coded(*codes):
    births = pl.DataFrame({"year": [2016], "births": 20_000})
    return births, pl.DataFrame({"year": 2016, "outcome": "live birth", "icd10": codes})


def test_eurocat_counts_q25_2():
    rows = audit.anomalies(*coded("Q25.2", "Q25.21"), conditions="eurocat")
    cases = dict(rows.select("condition", "cases").rows())
    assert (cases["aortic_atresia"], cases["severe_chd"]) == (2, 2)
    assert not any(ARCH in note for note in rows.notes)


def test_the_rule_that_nbdpn_leaves_out_is_stated_with_its_figure(tmp_path):
    def says_so(result):
        return sum(ARCH in note for note in result.notes)

    tables, arch = coded("Q25.2", "Q25.21", "Q21.3"), {"condition": "interrupted_arch"}
    assert audit.anomalies(*tables, conditions="nbdpn", **arch)["cases"].item() == 1
    assert says_so(audit.anomalies(*tables, conditions="nbdpn")) == 1
    assert says_so(audit.anomalies(*tables, conditions="nbdpn", **arch)) == 1
    assert says_so(audit.prevalence_observed(*tables, conditions="nbdpn", **arch)) == 1
    assert not says_so(audit.anomalies(*tables, conditions="nbdpn", condition="fallot"))
    assert ARCH in text_of(*tables, conditions="nbdpn", suppress=5)
    audit.write_report(*tables, conditions="nbdpn", output="r.html", without="anomalies", **arch)
    assert ARCH in Page(tmp_path / "r.html").text.partition("Contents")[0]


def test_the_terminal_says_what_its_rows_leave_out():
    for name, rows in zip(("births.csv", "cases.csv"), coded("Q21.0", "Q90.0"), strict=True):
        rows.write_csv(name)
    words = "anomalies", "births.csv", "cases.csv", "--conditions", "eurocat"
    assert "20,000 births, without genetic cases" in command(*words, "--exclude-genetic").stdout
    assert "Ratios are to" in command(*words).stderr
    assert "Ratios are to" not in command(*words, "--condition", "vsd").stderr  # it has none
