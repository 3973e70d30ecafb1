"""Live births and chromosomal disorders, as tables for a terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from audit.cli.output import print_heading, print_paragraph, print_table
from audit.cli.tables import MISSING, Column, Row, interval, number, words
from audit.text import level, rounded

if TYPE_CHECKING:
    from collections.abc import Iterator

    import polars as pl

    from audit.result import Result

YEAR = words("Year", "year")
_SOURCES = {
    "postnatal_diagnoses": "all diagnoses",
    "prenatal_diagnoses": "diagnoses",
    "live_cases": "live cases",
}
_OUTCOMES = {
    "baseline_live": "Baseline\nlive",
    "baseline_total": "Baseline\ntotal",
    "actual_live": "Actual\nlive",
    "fetal_deaths": "Fetal\ndeaths",
    "terminations": "Terminations",
}


def level_of(result: Result) -> str:
    return level(result.settings["confidence"])


def places(values: pl.Series) -> str:
    """Whole people, unless they are so few that rounding would hide the differences."""
    return ",.0f" if (values.drop_nulls() >= 100).any() else ",.1f"


def each_registry(result: Result) -> Iterator[pl.DataFrame]:
    """Each registry's rows, once its name is printed."""
    for index, ((name,), rows) in enumerate(result.group_by("registry", maintain_order=True)):
        print_heading(str(name), space_above=index > 0)
        yield rows


def has(rows: pl.DataFrame, field: str) -> bool:
    return rows[field].null_count() < len(rows)


def figures_between(low: float, high: float, style: str) -> str:
    """`12 to 14`, or one figure where both print alike."""
    return " to ".join(dict.fromkeys(rounded(value, style) for value in (low, high)))


def _source(source: str) -> str:
    return ", ".join(_SOURCES.get(name, name) for name in source.split("+"))


def print_births(result: Result) -> None:
    limits = f"{level_of(result)}\nlimits"
    source = Column(
        "Source", lambda row: "several" if "+" in row["source"] else _source(row["source"]), False
    )
    for rows in each_registry(result):
        style = places(rows["natural"])
        natural, actual = (
            [
                number(kind.title(), kind, style),
                interval(limits, f"{kind}_lower", f"{kind}_upper", ",.0f"),
                number("per\n10,000", f"{kind}_per_10000"),
            ]
            for kind in ("natural", "actual")
        )
        # 80 columns hold one set of limits: those of the actual births, if there are any.
        figures = [number("Births", "births", ",.0f"), *natural, actual[0]]
        if has(rows, "actual"):
            figures = [natural[0], natural[2], *actual, Column("Reduced\nby", _reduction)]
        print_table(rows, [YEAR, *figures, source])
        for (sources,), alike in rows.group_by("source", maintain_order=True):
            if "+" in sources:
                print_paragraph(f"Sources in {', '.join(alike['year'])}: {_source(sources)}.")


def _reduction(row: Row) -> str:
    return MISSING if row["reduction"] is None else f"{row['reduction']:.0%}"


def print_chromosomal(result: Result) -> None:
    from audit.reference.chromosomal import DISORDER_NAMES

    def table(rows: pl.DataFrame, title: str, suffix: str, style: str) -> None:
        label = Column(title, lambda row: DISORDER_NAMES[row["disorder"]], right=False)
        figures = [number(text, name + suffix, style) for name, text in _OUTCOMES.items()]
        print_table(rows, [label, *figures])

    for index, (key, rows) in enumerate(result.group_by("registry", "year", maintain_order=True)):
        name, percent = ", ".join(str(part) for part in key if part), rows["percent_35"][0]
        mothers = [f"{percent:.1f}% of mothers aged 35 or more"] if percent is not None else []
        print_heading(": ".join(filter(None, [name, *mothers])), space_above=index > 0)
        table(rows, "Per 1,000 births", "_per_1000", ".2f")
        if rows["births"][0] is not None:
            print_paragraph("")
            table(rows, "Number", "", ",.1f")
    if not (compared := result.drop_nulls("recorded_ratio")).is_empty():
        print_heading(
            "Down syndrome: potential live births, recorded and estimated", space_above=True
        )
        columns = [
            words("Registry", "registry"),
            YEAR,
            number("Recorded", "recorded_potential_live"),
            number("Estimated", "recorded_estimate"),
            number("Ratio", "recorded_ratio", ".2f"),
            interval(f"{level_of(result)} CI", "recorded_ratio_lower", "recorded_ratio_upper"),
        ]
        print_table(compared, columns)
