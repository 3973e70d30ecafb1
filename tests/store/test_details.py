"""Lists, genetic cases and sources follow their cases through every change."""

from pathlib import Path

import polars as pl
import pytest

import audit
from audit.dataset import DETAILS, LIST_ENTRIES, SCHEMAS, Dataset, Source
from audit.store.connection import change, reading
from audit.store.export import read_everything
from audit.store.loads import add_load
from audit.store.overlaps import Clash, NothingNew

DB = Path("registry.duckdb")
YEAR = {"registry": "A", "year_from": 2020, "year_to": 2020}


def store(name, mode="add", **rows):
    schemas = {**SCHEMAS, **DETAILS, "list_entries": LIST_ENTRIES}
    frames = {
        kind: pl.DataFrame([YEAR | row for row in its], schemas[kind]) for kind, its in rows.items()
    }
    data = Dataset(**frames, sources=(Source(name, name, 1, ("A",)),))
    return change(DB, lambda db: add_load(db, data, mode), create=True)


def stored(kind, *columns):
    with reading(DB) as connection:
        return sorted(getattr(read_everything(connection), kind).select(columns).rows())


def captures(sources, **cases):
    return [
        {"condition": "t21", "sources": sources, "found_by": " | ".join(found_by), "cases": count}
        for found_by, count in cases.items()
    ]


def by_list(name, genetic=0, **cases):
    return {
        "cases": [{"condition": key, "live_cases": count} for key, count in cases.items()],
        "listings": [{"condition": key, "list": name, "genetic_known": True} for key in cases],
        "genetic": [
            {"condition": key, "genetic": "other", "live_cases": genetic}
            for key in cases
            if genetic
        ],
        "list_entries": [{"list": name, "condition": key, "name": key} for key in cases],
    }


def test_sources_are_replaced_whole_and_late_ones_add():
    store("first", captures=captures("b | a", a=5, b=3, ab=9))
    with pytest.raises(NothingNew):
        store("again", captures=captures("a | b", a=5, b=3, ab=9))
    with pytest.raises(Clash):
        store("other", captures=captures("a | b", a=6))
    with pytest.raises(audit.StoreError, match="same sources"):
        store("late", "append", captures=captures("a | c", a=1))
    store("late", "append", captures=captures("a | b", a=1))
    assert stored("captures", "found_by", "cases") == [("a", 6), ("a | b", 9), ("b", 3)]
    store("corrected", "replace", captures=captures("a | c", c=2))
    assert stored("captures", "found_by", "cases") == [("c", 2)]
    audit.undo(3)
    assert audit.status().select("measure", "total").rows() == [("cases_by_source", 18)]
    assert audit.export()["found_by"].to_list() == ["a", "a | b", "b"]


def test_replace_and_append_work_by_condition():
    store("first", **by_list("ours", genetic=2, vsd=20, asd=9))
    store("late", "append", **by_list("ours", genetic=1, vsd=1))
    store("corrected", "replace", **by_list("ours", asd=7))
    assert stored("cases", "condition", "live_cases") == [("asd", 7), ("vsd", 21)]
    assert stored("genetic", "condition", "live_cases") == [("vsd", 3)]
    with pytest.raises(Clash):
        store("only the genetic cases differ", **by_list("ours", genetic=1, asd=7))


def test_one_year_is_counted_by_one_list():
    store("first", **by_list("ours", vsd=20, asd=9))
    with pytest.raises(Clash, match="list theirs"):
        store("other", **by_list("theirs", fallot=3))
    for late in (by_list("theirs", vsd=1), {"cases": [{"condition": "t21", "live_cases": 1}]}):
        with pytest.raises(audit.StoreError, match='list "ours"'):
            store("late", "append", **late)
    store("other", "replace", **by_list("theirs", vsd=18))
    assert stored("listings", "condition", "list") == [("vsd", "theirs")]
    assert stored("cases", "condition", "live_cases") == [("vsd", 18)]
    audit.undo(2)
    assert stored("list_entries", "list", "condition") == [("ours", "asd"), ("ours", "vsd")]


def test_trisomies_that_are_read_again_by_a_list_gain_it():
    store("plain", cases=[{"condition": "t21", "live_cases": 4}])
    store("listed", **by_list("ours", t21=4))
    assert stored("listings", "list") == [("ours",)]
    assert stored("cases", "live_cases") == [(4,)]


def test_the_new_yearly_figures_are_replaced_one_by_one():
    store("first", figures=[{"postnatal_diagnoses": 40, "infant_mortality": 4.5}])
    store("corrected", "replace", figures=[{"infant_mortality": 4.0}])
    assert stored("figures", "postnatal_diagnoses", "infant_mortality") == [(40, 4.0)]


def test_an_export_of_everything_loads_again_unchanged():
    export = Path(__file__).parent.parent / "compatibility" / "format-2.csv"
    audit.load(export)
    again = pl.DataFrame(audit.export()).drop("caveats")
    assert again.equals(pl.read_csv(export, infer_schema=False).drop("caveats"))
