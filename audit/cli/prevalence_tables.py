"""The prevalence models' results, as tables for a terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from audit.cli.output import print_heading, print_paragraph, print_table
from audit.cli.tables import MISSING, Column, Row, count, interval, number, words
from audit.text import level

if TYPE_CHECKING:
    from collections.abc import Iterator

    import polars as pl

    from audit.result import Result

_YEAR = words("Year", "year")
_DISORDERS = {
    "down": "Down syndrome",
    "other_trisomies": "Trisomies 13, 18",
    "rare_autosomal": "Rare autosomal",
    "turner": "Turner",
    "klinefelter": "Klinefelter",
    "total": "Total",
}
_OUTCOMES = {
    "baseline_live": "Baseline\nlive",
    "baseline_total": "Baseline\ntotal",
    "actual_live": "Actual\nlive",
    "fetal_deaths": "Fetal\ndeaths",
    "terminations": "Terminations",
}


def _level(result: Result) -> str:
    return level(result.settings["confidence"])


def _places(values: pl.Series) -> str:
    """Whole people, unless they are so few that rounding would hide the differences."""
    return ",.0f" if (values.drop_nulls() >= 100).any() else ",.1f"


def each_registry(result: Result) -> Iterator[pl.DataFrame]:
    """Each registry's rows, once its name is printed."""
    for index, ((name,), rows) in enumerate(result.group_by("registry", maintain_order=True)):
        print_heading(str(name), space_above=index > 0)
        yield rows


def _has(rows: pl.DataFrame, field: str) -> bool:
    return rows[field].null_count() < len(rows)


def _source(source: str) -> str:
    return source.replace("prenatal_", "").replace("_", " ").replace("+", ", ")


def print_births(result: Result) -> None:
    limits = f"{_level(result)}\nlimits"
    source = Column(
        "Source", lambda row: "several" if "+" in row["source"] else _source(row["source"]), False
    )
    for rows in each_registry(result):
        style = _places(rows["natural"])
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
        if _has(rows, "actual"):
            figures = [natural[0], natural[2], *actual, Column("Reduced\nby", _reduction)]
        print_table(rows, [_YEAR, *figures, source])
        for (sources,), alike in rows.group_by("source", maintain_order=True):
            if "+" in sources:
                print_paragraph(f"Sources in {', '.join(alike['year'])}: {_source(sources)}.")


def _reduction(row: Row) -> str:
    return MISSING if row["reduction"] is None else f"{row['reduction']:.0%}"


def print_population(result: Result) -> None:
    year = Column("Year", lambda row: f"{row['year']}{'*' * row['projected']}", right=False)
    by_age = "age" in result.columns
    rate = ".2f" if by_age else ".1f"
    for rows in each_registry(result):
        # The oldest single ages hold a fraction of a person, which must not read as nobody.
        single_ages = result.settings["by"] == "age"
        style = ",.1f" if single_ages else _places(rows["people_without_terminations"])
        known, sized = _has(rows, "people"), _has(rows, "population")
        columns = [
            year,
            *[words("Age", "age")] * by_age,
            number("People", "people", style),
            *[interval(f"{_level(result)}\nlimits", style=",.0f")] * known,
            *[number("per\n10,000", "per_10000", rate)] * (known and sized),
            number("Without\nterminations", "people_without_terminations", style),
            *[number("per\n10,000", "per_10000_without_terminations", rate)]
            * (sized and not known),
            number("Born before\nthe data", "people_before_data", style),
        ]
        print_table(rows, columns)
    if result["projected"].any():
        print_paragraph("* Projected.", space_above=True)


def print_validation(result: Result) -> None:
    label = [_YEAR, words("Counts of", "measure")]
    sides = [
        count("Counted", "counted"),
        number("Model", "modelled"),
        number("Ratio", "ratio", ".2f"),
    ]
    for rows in each_registry(result):
        name = rows["registry"][0]
        summary, enrolment = (
            result.tables[table].filter(registry=name) for table in ("summary", "late_enrolment")
        )
        print_table(rows, [*label, words("Age", "age"), *sides])
        print_heading("The ages together", space_above=True)
        fit = [number("Pearson's r", "r", ".2f"), number("r from\nage 5", "r_from_age_5", ".2f")]
        print_table(summary, [*label, *sides, *fit])
        if not (deaths := summary.filter(measure="deaths")).is_empty():
            print_heading("Quartiles of age at death", space_above=True)
            quartiles = [
                number(f"{heading}\n{share}", f"{side}_age_{field}")
                for side, heading in (("counted", "Counted"), ("modelled", "Model"))
                for field, share in (("q1", "25%"), ("median", "50%"), ("q3", "75%"))
            ]
            print_table(deaths, [_YEAR, *quartiles])
        if not enrolment.is_empty():
            _print_enrolment(enrolment, result.settings["enrolled_by"])


def _print_enrolment(rows: pl.DataFrame, age: int) -> None:
    year = rows["year"][0]
    print_heading("Late enrolment", space_above=True)
    columns = [
        words(f"Age in\n{year}", "age"),
        count(f"Counted\nin {year}", "counted"),
        count(f"The same children\nin {year - 1}", "counted_year_before"),
        number(f"Projected\nat age {age}", "projected", ",.0f"),
        number(f"Model\nat age {age}", "modelled", ",.0f"),
    ]
    print_table(rows, columns)


def print_chromosomal(result: Result) -> None:
    def table(rows: pl.DataFrame, title: str, suffix: str, style: str) -> None:
        label = Column(title, lambda row: _DISORDERS[row["disorder"]], right=False)
        figures = [number(text, name + suffix, style) for name, text in _OUTCOMES.items()]
        print_table(rows, [label, *figures])

    for index, (key, rows) in enumerate(result.group_by("registry", "year", maintain_order=True)):
        name, percent = ", ".join(str(part) for part in key if part), rows["percent_35"][0]
        mothers = [f"{percent:.1f}% of mothers aged 35 or more"] if percent is not None else []
        print_heading(": ".join(filter(None, [name, *mothers])), space_above=index > 0)
        table(rows, "Per 1,000 births", "_per_1000", ".2f")
        if rows["births"][0] is not None:
            print_paragraph("")
            table(rows, "Number".ljust(len("Per 1,000 births")), "", ",.1f")
    if not (compared := result.drop_nulls("recorded_ratio")).is_empty():
        print_heading(
            "Down syndrome: potential live births, recorded and estimated", space_above=True
        )
        columns = [
            words("Registry", "registry"),
            _YEAR,
            number("Recorded", "recorded_potential_live"),
            number("Estimated", "recorded_estimate"),
            number("Ratio", "recorded_ratio", ".2f"),
            interval(f"{_level(result)} CI", "recorded_ratio_lower", "recorded_ratio_upper"),
        ]
        print_table(compared, columns)
