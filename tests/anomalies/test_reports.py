"""Every anomaly in the reports and in the checks."""

import numpy as np
import openpyxl
import polars as pl
import pytest

import audit
from tests.report.reading import Page, sheets, text_of
from tests.support import command


@pytest.fixture(scope="module")
def db(tmp_path_factory):
    db = tmp_path_factory.mktemp("network") / "network.duckdb"
    for name, size, shortfall in (("Peer", 2, {}), ("North", 1, {"chd": 0.5})):
        records = audit.simulate(
            conditions="eurocat",
            births=20_000,
            years="2020-2024",
            registry=name,
            registries=size,
            shortfall=shortfall,
        )
        audit.load(records, records.tables["births"], conditions="eurocat", db=db)
    return db


NORTH = "North (simulated)"


def test_the_annual_table_has_the_commands_counts(db):
    audit.write_report(db=db, registry=NORTH, years=2024, output="a.xlsx")
    sheet = openpyxl.load_workbook("a.xlsx")["Anomalies"]
    heart = next(row for row in sheet.values if row[0] == "Congenital heart defects")
    expected = [
        audit.anomalies(db=db, registry=NORTH, years=years, exclude_genetic=without)
        .filter(condition="chd")["cases"]
        .item()
        for years in (2024, "2020-2024")
        for without in (False, True)
    ]
    assert [float(heart[at]) for at in (1, 3, 5, 9)] == expected


def test_page_one_names_what_stands_out(db, tmp_path):
    audit.write_report(
        db=db, registry=NORTH, years=2024, output="a.html", language="es", suppress=5
    )
    front = (tmp_path / "a.html").read_text("utf-8").partition("<nav")[0]
    assert (
        "Menos frecuente que la referencia (2020–2024): Cardiopatías congénitas (razón de 0,"
        in front
    )
    audit.write_report(db=db, output="all.html")
    assert f"In other anomalies, {NORTH} stands out as low." in Page(tmp_path / "all.html").text


def test_the_terminal_shows_a_tree_with_its_leads(db):
    printed = command("anomalies", "--db", db, "--registry", NORTH).stdout
    assert "\n   Spina bifida  " in printed
    assert "Low: Congenital heart defects 0." in printed
    assert max(map(len, printed.splitlines())) <= 80
    assert "complete" not in printed.replace("Complete transposition", "").lower()


def test_the_indicators_are_set_against_peers(db):
    rows = audit.check(db=db).filter(registry=NORTH)
    status = dict(rows.select("check", "status").iter_rows())
    assert (status["severe_heart_defects_recorded"], status["anencephaly_recorded"]) == (
        "warn",
        "pass",
    )
    every = audit.anomalies(db=db, registry=NORTH).filter(condition="all")["per_10000"].item()
    assert rows.filter(check="total_prevalence")["statistic"].item() == pytest.approx(every)
    alone = audit.check(db=db, registry=NORTH).filter(check="severe_heart_defects_recorded")
    assert alone["status"].item() == "not_applicable"


def table(vsd, asd, registry="A"):
    counts = {"all": 120 + vsd, "chd": 16 + vsd, "vsd": 10 + vsd, "asd": asd, "hypospadias": asd}
    period = {"registry": registry, "year": 2024, "births": 30_000}
    return pl.DataFrame(period | {"condition": list(counts), "live_cases": counts.values()})


@pytest.mark.parametrize("others", [[], [table(40, 30, "B")]], ids=["one registry", "comparison"])
@pytest.mark.parametrize("form", ["html", "xlsx"])
def test_the_same_released_figures_give_the_same_bytes(tmp_path, monkeypatch, form, others):
    """These counts have no Down syndrome and no ages, so the anomalies are the whole report."""
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1700000000")

    def written(counts):
        output = tmp_path / f"report.{form}"
        audit.write_report(counts, *others, conditions="eurocat", suppress=5, output=output)
        return output.read_bytes()

    assert written(table(-2, 0)) == written(table(1, 7)) != written(table(4, 7))


def grid_of(counts, births, **options):
    names = [f"R{number}" for number in range(len(counts))]
    rows = {"registry": names, "condition": "vsd", "live_cases": counts, "births": births}
    audit.write_report(
        pl.DataFrame({"year": 2024, **rows}), conditions="nbdpn", output="r.xlsx", **options
    )
    return sheets("r.xlsx")["Anomalies"]


def test_small_counts_in_the_pool_make_no_verdict():
    """All have 1 case in 10,000 births. Each "fewer than 8" must not pass for nearly 4."""
    rows = grid_of([20] + [0, 1] * 10, [200_000] + [5_000] * 20, suppress=5)
    assert {row["Verdict"] for row in rows} == {"Consistent"}
    assert not any(isinstance(row["Expected"], float) for row in rows)


def test_a_clear_shortfall_outlasts_the_rounding_of_the_pool():
    rows = grid_of([3, 100, 100], 50_000, suppress=5)
    assert rows[0]["Verdict"] == "Fewer than expected"
    assert rows[0]["Expected"] == pytest.approx(203 / 3, abs=2.5)


@pytest.mark.parametrize("seed", range(6))
def test_rounding_makes_no_verdict_in_a_grid(seed):
    random = np.random.default_rng(seed)
    births = np.round(10 ** random.uniform(3.3, 5.7, 14))
    counts = random.poisson(births * 1e-4 * random.choice([0.4, 1, 1, 2], len(births)))
    exact, public = (grid_of(counts, births, suppress=n) for n in (None, 5))
    for one, other in zip(exact, public, strict=True):
        assert other["Verdict"] in (one["Verdict"], "Consistent")


def test_a_grid_says_where_the_registries_are_not_alike():
    both = table(40, 30).with_columns(terminations=5)
    text = text_of(both, table(40, 30, "B").with_columns(year=2023), conditions="eurocat")
    assert "terminations are not all reported by B," in text
    assert "the counts cover different years (2023 and 2024)" in text
    alike = text_of(table(40, 30), table(40, 30, "B"), conditions="eurocat")
    assert "Not like for like" not in alike
