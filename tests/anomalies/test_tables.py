"""Tables of counts by condition, a user's own list and benchmark, and the check values."""

import math

import polars as pl
import pytest
from pytest import approx

import audit
from tests.support import assert_same, command, shared, written

TABLE = """
    registry,year,condition,births,live_cases,terminations
    A,2020,Neural tube defects,100000,40,60
    A,2020,Anencephalus and similar,100000,2,8
    A,2020,Congenital heart defects,100000,1500,20
    A,2020,Hypospadias,51000,190,0
    A,2020,Gastroskisis,100000,25,1
    """


def by_key(result, field):
    return dict(result.select("condition", field).iter_rows())


@pytest.fixture(scope="module")
def minnesota(tmp_path_factory):
    db = tmp_path_factory.mktemp("minnesota") / "m.duckdb"
    file = shared("anomalies/minnesota.csv")
    audit.load(file, conditions="nbdpn", where="birth_cohort=2014-2018", db=db)
    return db


@pytest.mark.parametrize("period", ["2013-2017", "2014-2018"])
def test_minnesotas_printed_prevalences(period):
    file = shared("anomalies/minnesota.csv")
    result = audit.anomalies(file, conditions="nbdpn", where=f"birth_cohort={period}")
    printed = (
        pl.read_csv(file).filter(birth_cohort=period).select(pl.nth(1, 6, 7, 5)).sort(pl.all())
    )
    ours = result.select("registry", "cases", "births", "per_10000").sort(pl.all())
    assert [row[:3] for row in ours.rows()] == [row[:3] for row in printed.rows()]
    assert ours["per_10000"].to_list() == approx(printed[:, 3].to_list(), abs=0.05 + 1e-9)
    assert set(result["years"]) == {period}
    assert not any("Not in the list" in note for note in result.notes)


def test_minnesota_against_the_national_estimates(minnesota):
    rows = {
        r["condition"]: r for r in audit.anomalies(db=minnesota, registry="Minnesota").to_dicts()
    }
    fields = ("cases", "expected", "ratio", "ratio_lower", "ratio_upper")
    assert [rows["anencephaly"][f] for f in fields] == approx(
        [30, 68.372, 0.43878, 0.29604, 0.62638], rel=2e-5
    )
    assert [rows["fallot"][f] for f in fields[:3]] == approx([139, 131.765, 1.05491], rel=1e-5)
    assert (rows["anencephaly"]["verdict"], rows["vsd"]["verdict"]) == ("under", "no_benchmark")
    assert "Terminations are not reported" in rows["anencephaly"]["lead"]
    assert (rows["hypospadias"]["births"], rows["vsd"]["births"]) == (169_481, 331_901)


def test_the_state_is_not_pooled_with_its_regions(minnesota):
    regions = audit.anomalies(db=minnesota).filter(condition="vsd").remove(registry="Minnesota")
    expected = 331_901 * regions["cases"].sum() / regions["births"].sum()
    pooled = audit.anomalies(db=minnesota, against="pooled").filter(condition="vsd")
    for result in (pooled, audit.compare(db=minnesota, condition="Ventricular septal defect")):
        assert result.filter(registry="Minnesota")["expected"].item() == approx(expected)
    with pytest.raises(audit.DataError, match="Minnesota is the sum"):
        audit.anomalies(db=minnesota, against="pooled", registry=["Minnesota", "Metro"])


def test_overlapping_periods_store_nothing(tmp_path):
    with pytest.raises(audit.InputError, match=r"row \d+.*overlaps.*--where"):
        audit.load(shared("anomalies/minnesota.csv"), conditions="nbdpn")
    assert not list(tmp_path.iterdir())


def test_nova_scotias_trend():
    file = shared("anomalies/nova_scotia.csv")
    row = audit.anomalies(file, conditions="eurocat", condition="all").row(0, named=True)
    slope, upper = (math.log1p(row[name] / 100) for name in ("trend_percent", "trend_upper"))
    assert (slope, (upper - slope) / 1.959964) == approx((-0.007554, 0.008520), abs=1e-6)
    with pytest.raises(audit.InputError, match="--condition all"):
        audit.anomalies(file, conditions="eurocat")


def test_a_table_with_births_on_each_row(tmp_path):
    result = audit.anomalies(written(tmp_path, TABLE), conditions="eurocat")
    assert by_key(result, "births")["hypospadias"] == 51_000
    # The benchmark for hypospadias is per all births; that for anencephaly leaves out trisomies.
    assert by_key(result, "expected") == approx(
        {"ntd": None, "anencephaly": None, "chd": 800, "hypospadias": 186.1, "Gastroskisis": None}
    )
    assert "unconfirmed or minor" in by_key(result, "lead")["chd"]
    assert any("--rename Gastroskisis=gastroschisis" in note for note in result.notes)
    mapped = audit.anomalies("table.csv", conditions="eurocat", rename="Gastroskisis=gastroschisis")
    assert by_key(mapped, "cases")["gastroschisis"] == 26
    with pytest.raises(audit.DataError, match="which cases are genetic"):
        audit.anomalies("table.csv", conditions="eurocat", exclude_genetic=True)
    with pytest.raises(audit.InputError, match="--conditions eurocat"):
        audit.inspect("table.csv")


def test_a_part_larger_than_its_whole(tmp_path):
    with pytest.raises(audit.InputError, match=r"row 3.*102 cases.*only 100"):
        audit.load(written(tmp_path, TABLE.replace(",2,8", ",2,100")), conditions="eurocat")


def test_a_suppressed_count_costs_only_its_own_row(tmp_path):
    file = written(tmp_path, TABLE.replace(",2,8", ",<5,8"))
    verdicts = by_key(audit.anomalies(file, conditions="eurocat"), "verdict")
    assert (verdicts["anencephaly"], verdicts["chd"]) == ("not_assessable", "over")
    audit.load(file, conditions="eurocat")
    assert by_key(audit.anomalies(suppressed_as=3), "cases")["anencephaly"] == 11


def test_yearly_cases_meet_pooled_births(tmp_path):
    cases = pl.DataFrame(
        {"year": [2019, 2020, 2021], "condition": "vsd", "live_cases": [30, 40, 50]}
    )
    births = pl.DataFrame({"year": ["2019-2020"], "births": [20_000]})
    result = audit.anomalies(births, cases, conditions="eurocat")
    assert result.select("years", "per_10000").rows() == [("2019-2020", 35)]
    assert any("Left out 2021" in note for note in result.notes)


def test_eurocats_export(tmp_path):
    export = """
        Cases and prevalence (per 10000 births) for the selected registries
        Registry,Anomaly,Years,Population,LB N,FD N,TOPFA N,Total N,Total Prevalence (95% CI)
        Wales,All Anomalies,2019,30000,800,10,150,960,320.00 (300.07 - 340.90)
        ,,2020,29000,700,9,140,849,292.76 (273.40 - 313.13)
        ,Spina Bifida,2019,30000,6,0,14,20,6.67 (4.07 - 10.30)
        ,,2020,29000,5,1,12,18,6.21 (3.68 - 9.81)
        Malta,All Anomalies,2019,4400,130,3,0,133,302.27 (253.09 - 358.23)

        LB = Live births; FD = Fetal deaths from 20 weeks; TOPFA = Terminations
        """
    result = audit.anomalies(written(tmp_path, export), conditions="eurocat")
    fields = ("registry", "condition", "births", "live_cases", "stillborn_cases", "terminations")
    assert result.select(fields).rows() == [
        ("Malta", "all", 4400, 130, 3, 0),
        ("Wales", "all", 59_000, 1500, 19, 290),
        ("Wales", "spina_bifida", 59_000, 11, 1, 26),
    ]


def test_p_values_allow_for_the_number_of_conditions(tmp_path):
    counts = {"vsd": 0, "asd": 1, "hip": 2, "eye": 6}
    table = pl.DataFrame(
        {"condition": list(counts), "births": 10_000, "live_cases": counts.values()}
    )
    benchmark = written(tmp_path, "condition,per_10000\nvsd,6\nasd,6\nhip,6\nEye,6\n")
    result = audit.anomalies(table, conditions="eurocat", against=benchmark)
    tails = [2 * math.exp(-6) * total for total in (1, 1 + 6, 1 + 6 + 18)]
    expected = dict(
        zip(counts, [*(p * 4 / rank for rank, p in enumerate(tails, 1)), 1], strict=True)
    )
    assert by_key(result, "p_adjusted") == approx(expected)
    assert result.filter(verdict="under")["condition"].to_list() == ["vsd"]  # asd alone has P 0.035


@pytest.mark.parametrize("name", ["eurocat", "nbdpn"])
def test_a_printed_list_and_benchmark_can_be_given_back(tmp_path, name):
    benchmark = {"eurocat": "europe", "nbdpn": "us-2004-2006"}[name]
    for table in (name, benchmark):
        written(tmp_path, command("reference", table, "--format", "csv").stdout, f"{table}.csv")
    records = audit.simulate(conditions=f"{name}.csv", births=2000, years=2020)
    files = (records, records.tables["births"])
    own = audit.anomalies(*files, conditions=f"{name}.csv", against=f"{benchmark}.csv")
    assert own.settings["conditions"] == name
    assert_same(own.drop("benchmark"), audit.anomalies(*files, conditions=name).drop("benchmark"))


OWN = """condition,name,parent,include,exclude
heart,Heart,,,
vsd,VSD,heart,Q21.0,
valves,Valves,heart,Q22-Q23,Q23.1
"""


def test_an_own_list_is_never_pooled_with_another(tmp_path):
    def records(registry, year):
        codes = {"diagnosis": ["Q210", "Q221", "Q231"], "outcome": "live", "maternal_age": 30}
        period = {"registry": registry, "year": year}
        return pl.DataFrame(period | codes), pl.DataFrame(period | {"births": 900})

    audit.load(*records("A", 2020), conditions=written(tmp_path, OWN))
    (tmp_path / "table.csv").unlink()
    assert audit.anomalies().select("name", "cases").rows() == [
        ("Heart", 2),
        ("VSD", 1),
        ("Valves", 1),
    ]
    audit.load(*records("B", 2020), conditions="eurocat")
    assert any("follow the lists" in note for note in audit.compare(condition="vsd").notes)
    with pytest.raises(audit.DataError, match="define conditions differently"):
        audit.anomalies(against="pooled")
    audit.load(*records("A", 2021), conditions="eurocat")
    with pytest.raises(audit.DataError, match="--years"):
        audit.anomalies(registry="A")
    assert len(audit.anomalies(registry="A", years=2021)) == 84


@pytest.mark.parametrize(
    ("old", "new", "named"),
    [
        ("VSD,heart", "VSD,hart", 'row 3, column "parent": There is no condition "hart"'),
        ("Heart,,", "Heart,vsd,", "row 2.*its own parents"),
        ("Q22-Q23", "Q23-Q22", 'row 4, column "include"'),
        ("Q21.0", "ventricular", 'row 3, column "include"'),
        ("Q21.0", "", "row 3.*has no codes"),
        ("valves,Valves", "vsd,Valves", "row 4.*twice"),
        ("exclude", "excluded", 'column "excluded".*If it is exclude'),
        ("include", "codes", "A column is missing"),
    ],
)
def test_a_malformed_list(tmp_path, old, new, named):
    own = written(tmp_path, OWN.replace(old, new), "own.csv")
    with pytest.raises(audit.InputError, match=rf"own\.csv.*{named}"):
        audit.load(written(tmp_path, TABLE), conditions=own)
    assert not (tmp_path / "registry.duckdb").exists()


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("condition,per_10000\nchd,80\nd_tga,3\n", 'row 3.*no condition "d_tga"'),
        ("list,condition,per_10000\nnbdpn,vsd,30\n", "row 2.*for the list nbdpn"),
        ("condition,per_10000\nchd,-1\n", "row 2.*not a number"),
        ("condition,per_10000\nchd,80\nchd,70\n", "row 3.*twice"),
    ],
)
def test_a_malformed_benchmark(tmp_path, text, named):
    with pytest.raises(audit.InputError, match=named):
        audit.anomalies(
            written(tmp_path, TABLE), conditions="eurocat", against=written(tmp_path, text, "b.csv")
        )
    with pytest.raises(audit.DataError, match="goes with the list nbdpn"):
        audit.anomalies("table.csv", conditions="eurocat", against="us-2004-2006")


def test_conditions_across_the_top(tmp_path):
    table = "year,births,Spina bifida,Down syndrome\n2019,10000,5,20\n2020,10000,4,22\n"
    result = audit.anomalies(written(tmp_path, table), conditions="eurocat")
    assert by_key(result, "cases") == {"spina_bifida": 9, "t21": 42}


def test_cases_with_no_condition_are_not_taken_for_down_syndrome(tmp_path):
    table = "year,condition,live_cases,births\n2020,,4,1000\n2020,vsd,3,1000\n"
    with pytest.raises(audit.InputError, match=r"row 2.*no condition"):
        audit.anomalies(written(tmp_path, table), conditions="eurocat")
