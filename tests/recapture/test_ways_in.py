"""Records, a table of combinations and lists give one answer, and give away no identifier."""

import re
from collections import Counter
from datetime import date, timedelta
from pathlib import Path

import duckdb
import numpy as np
import openpyxl
import polars as pl
import pytest
from pytest import approx

import audit
from tests.recapture.builders import EXAMPLES
from tests.support import assert_same, command

SOURCES = ["ward", "lab", "clinic"]
FLAGS = [word for source in SOURCES for word in ("--source", source)]
LISTS = {source: f"{source}.csv" for source in SOURCES}
LISTED = [*(f"--list={source}={file}" for source, file in LISTS.items()), "--match-on", "id"]
IS_CASE = pl.col("diagnosis").is_in(["Q90.9", "Q91.3"]) & (pl.col("outcome") != "miscarriage")
PRIVATE = re.compile(r"zq\s*\d|202[01]-\d\d-\d\d", re.IGNORECASE)


@pytest.fixture(scope="module")
def records():
    random, n = np.random.default_rng(5), 900
    days = random.integers(0, 731, n).tolist()
    frame = pl.DataFrame(
        {
            "id": [f"ZQ{number:05}" for number in range(n)],
            "registry": random.choice(["North", "South"], n),
            "birth_date": [date(2020, 1, 1) + timedelta(d) for d in days],
            "maternal_age": random.integers(20, 45, n),
            "outcome": random.choice(["live", "termination", "miscarriage"], n, p=[0.5, 0.4, 0.1]),
            "diagnosis": random.choice(["Q90.9", "Q91.3", "Q21.0"], n, p=[0.7, 0.2, 0.1]),
            **{s: random.binomial(1, p, n) for s, p in zip(SOURCES, (0.7, 0.6, 0.5), strict=True)},
        }
    )
    return frame.filter(pl.sum_horizontal(SOURCES) > 0)


@pytest.fixture
def files(records):
    """The same cases, written in each way."""
    records.write_csv("records.csv")
    names = pl.concat_list(pl.when(pl.col(s) == 1).then(pl.lit(s)) for s in SOURCES)
    listing = records.with_columns(found_by=names.list.drop_nulls().list.join("; "))
    listing.drop(SOURCES).write_csv("listing.csv")
    year = pl.col("birth_date").dt.year().alias("year")
    table = records.filter(IS_CASE).group_by("registry", year, "diagnosis", *SOURCES).len("count")
    table.rename({"diagnosis": "condition"}).write_csv("table.csv")
    spellings = [pl.col("id"), pl.col("id").str.to_lowercase(), pl.col("id").str.replace("Q", "Q ")]
    for source, key in zip(SOURCES, spellings, strict=True):
        records.filter(pl.col(source) == 1).drop(SOURCES).with_columns(key).write_csv(LISTS[source])


def stored(db):
    with duckdb.connect(db, read_only=True) as store:
        rows = store.sql("SELECT registry, year_from, condition, found_by, cases FROM captures")
        return {row[:-1]: row[-1] for row in rows.fetchall()}


WAYS = {
    "records": (["records.csv"], {"source": SOURCES}),
    "one column": (["listing.csv"], {"source": "found_by"}),
    "table": (["table.csv"], {"source": SOURCES}),
    "lists": ([], {"list": LISTS, "match_on": "id"}),
}


@pytest.mark.parametrize("way", WAYS)
def test_each_way_stores_the_same_counts_and_gives_the_same_answer(records, files, way):
    truth = Counter(
        (
            row["registry"],
            row["birth_date"].year,
            {"Q90.9": "t21", "Q91.3": "t18"}[row["diagnosis"]],
            " | ".join(sorted(source for source in SOURCES if row[source])),
        )
        for row in records.filter(IS_CASE).iter_rows(named=True)
    )
    inputs, options = WAYS[way]
    audit.load(*inputs, **options)
    assert stored("registry.duckdb") == truth
    by_table = audit.recapture("table.csv", source=SOURCES).drop("model")
    assert by_table["total"].count() == 2
    for result in (audit.recapture(*inputs, **options), audit.recapture()):
        assert result.drop("model").to_dicts() == [approx(row) for row in by_table.to_dicts()]


def test_sources_leave_the_counts_of_records_as_they_are(files):
    assert_same(audit.inspect("records.csv", source=SOURCES), audit.inspect("records.csv"))


def test_no_identifier_reaches_the_database_a_report_a_plan_or_a_message(records, files):
    faulty = records.with_columns(lab=pl.when(pl.col("lab") == 1).then("id"))
    faulty.write_csv("faulty.csv")
    records.select("id", "birth_date").write_csv("headless.csv", include_header=False)
    pl.concat([records, records.head(3)]).write_csv("repeats.csv")
    runs = [
        (0, "load", "records.csv", *FLAGS),
        (0, "load", *LISTED, "--db", "lists.duckdb"),
        (0, "export", "-o", "out-export.csv"),
        (0, "history"),
        (0, "inspect", "records.csv", *FLAGS, "--save-plan", "out-plan.toml"),
        (0, "inspect", *LISTED),
        (0, "recapture", *LISTED, "--format", "json", "--missed-by", "lab", "-o", "chase.csv"),
        (0, "recapture", "--list", "a=repeats.csv", "--list", "b=lab.csv", "--match-on", "id"),
        (0, "report", "--registry", "North", "--db", "lists.duckdb", "-o", "out-report.html"),
        (1, "recapture", "faulty.csv", *FLAGS),
        (1, "recapture", "records.csv", "--source", "id"),
        (1, "recapture", "records.csv", "--source", "id", "--source", "birth_date"),
        (1, "recapture", "--list", "a=headless.csv", "--list", "b=lab.csv", "--match-on", "id"),
    ]
    for status, *words in runs:
        result = command(*words)
        assert result.exit_code == status, result.output
        assert not PRIVATE.search(result.output), words
    for file in Path().glob("out-*"):
        assert not PRIVATE.search(re.sub(r"base64,[\w+/=]+", "", file.read_text("utf-8"))), file
    for db in ("registry.duckdb", "lists.duckdb"):
        with duckdb.connect(db, read_only=True) as store:
            for (table,) in store.sql("SHOW TABLES").fetchall():
                assert not PRIVATE.search(str(store.table(table).fetchall())), table
    assert PRIVATE.search(Path("chase.csv").read_text("utf-8"))  # the search can find one


@pytest.mark.parametrize("way", ["records", "one column", "lists"])
def test_the_cases_that_a_source_lacks(records, files, way):
    inputs, options = WAYS[way]
    selection = {"registry": "North", "years": 2021}
    result = audit.recapture(*inputs, missed_by="LAB", output="chase.csv", **options, **selection)
    lacking = records.filter(
        IS_CASE, pl.col("birth_date").dt.year() == 2021, diagnosis="Q90.9", registry="North", lab=0
    )
    written = pl.read_csv("chase.csv")
    assert sorted(written["id"].str.replace(" ", "")) == lacking["id"].to_list()
    assert f"the {len(lacking)} cases that lab lacks" in result.notes[-1]
    assert "holds identifiers" in result.notes[-1]
    first = written.row(0, named=True)
    assert first["id"] in Path(first["file"]).read_text().splitlines()[first["row"] - 1]


def test_the_list_to_follow_up_keeps_its_text_as_text():
    keys = ["007", "=1+1", "1E5", "Zoë"]
    lists = {"a": pl.DataFrame({"=id": ["x1", *keys]}), "b": pl.DataFrame({"=id": ["x1", "x2"]})}
    for output in ("chase.xlsx", "chase.csv"):
        audit.recapture(list=lists, match_on="=id", missed_by="b", output=output)
    cells = openpyxl.load_workbook("chase.xlsx").active["A"]
    assert [(cell.value, cell.data_type) for cell in cells] == [(k, "s") for k in ["=id", *keys]]
    lines = Path("chase.csv").read_text("utf-8").splitlines()
    assert [line.split(",")[0] for line in lines] == ["\ufeff'=id", "007", "'=1+1", "1E5", "Zoë"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([*LISTED, "--missed-by", "lab"], "go together"),
        ([*LISTED, "--missed-by", "gp", "-o", "x.csv"], "is not ward, lab or clinic"),
        ([*LISTED, "--missed-by", "lab", "-o", "ward.csv"], "one of the inputs"),
        ([*LISTED, "--missed-by", "lab", "-o", "x.pdf"], "must end in .xlsx or .csv"),
        (["table.csv", *FLAGS, "--missed-by", "lab", "-o", "x.csv"], "a row for each case"),
        (["--missed-by", "lab", "-o", "x.csv"], "holds no identifiers"),
        (LISTED[:3], "needs --match-on"),
        (LISTED[2:], "at least two sources"),
        (["records.csv", *LISTED], "neither FILES nor --source"),
        (["--list", "lab.csv", *LISTED], "NAME=FILE"),
        (["--list", "again=lab.csv", *LISTED], "same content"),
        (["records.csv", *(f"--source=s{n}" for n in range(9))], "8 at most"),
        (["records.csv", "--source", "lab"], "needs at least two"),
        (["records.csv", "--source", "lab", "--source", "warde"], 'Did you mean "ward"'),
        (["records.csv"], "Nothing says which sources"),
        (["table.csv"], "Nothing says which sources"),
    ],
)
def test_refusals(files, words, message):
    result = command("recapture", *words)
    assert result.exit_code in (1, 2) and message in result.stderr
    assert not list(Path().glob("x.*"))


@pytest.mark.parametrize("way", WAYS)
def test_a_saved_plan_keeps_the_sources(files, way):
    inputs, options = WAYS[way]
    audit.inspect(*inputs, save_plan="plan.toml", **options)
    kept = {name: value for name, value in options.items() if name != "source"}
    assert_same(
        audit.recapture(*inputs, plan="plan.toml", **kept), audit.recapture(*inputs, **options)
    )


def test_replace_undo_append_and_export():
    hunan = pl.read_csv(EXAMPLES / "hunan_two_systems.csv")
    options = {"source": hunan.columns[:2], "year": 2005}
    audit.load(hunan, **options)
    doubled = hunan.with_columns(pl.col("count") * 2)
    with pytest.raises(audit.StoreError, match="--replace"):
        audit.load(doubled, **options)
    audit.load(doubled, replace=True, **options)
    assert audit.recapture()["seen"].to_list() == [114]
    audit.undo(2)
    assert audit.recapture()["total"].to_list() == [approx(68.05, abs=0.005)]
    audit.load(hunan.head(1).with_columns(count=3), append=True, **options)
    audit.export("export.csv")
    assert audit.recapture("export.csv")["seen"].to_list() == [60]
