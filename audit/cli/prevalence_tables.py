"""The prevalence models' results, as tables for a terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from audit.cli.output import print_by_registry, print_heading, print_paragraph, print_table
from audit.cli.tables import MISSING, Column, Row, count, interval, number, words

if TYPE_CHECKING:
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
    return f"{result.settings['confidence'] * 100:g}%"


def _places(values: pl.Series) -> str:
    """Whole people, unless they are so few that rounding would hide the differences."""
    return ",.0f" if (values.drop_nulls() >= 100).any() else ",.1f"


def _source(row: Row) -> str:
    source: str = row["source"]
    return "several" if "+" in source else source.removeprefix("prenatal_").replace("_", " ")


def print_births(result: Result) -> None:
    style = _places(result["natural"])
    columns = [
        _YEAR,
        number("Natural", "natural", style),
        number("per\n10,000", "natural_per_10000"),
        number("Actual", "actual", style),
        interval(f"{_level(result)}\nlimits", "actual_lower", "actual_upper", ",.0f"),
        number("per\n10,000", "actual_per_10000"),
        Column(
            "Reduction",
            lambda row: MISSING if row["reduction"] is None else f"{row['reduction']:.0%}",
        ),
        Column("Source", _source, right=False),
    ]
    print_by_registry(result, columns)


def print_population(result: Result) -> None:
    def year(row: Row) -> str:
        return f"{row['year']}{'*' * row['projected']}"

    style = _places(result["people_without_terminations"])
    by_age = "age" in result.columns
    columns = [
        Column("Year", year, right=False),
        *[words("Age", "age")] * by_age,
        number("People", "people", style),
        interval(f"{_level(result)}\nlimits", style=",.0f"),
        number("per\n10,000", "per_10000", ".2f" if by_age else ".1f"),
        number("Without\nterminations", "people_without_terminations", style),
        number("Born before\nthe data", "people_before_data", style),
    ]
    print_by_registry(result, columns)
    if result["projected"].any():
        print_paragraph("* Projected.", space_above=True)


def print_validation(result: Result) -> None:
    label = [_YEAR, words("Counts of", "measure")]
    sides = [
        count("Counted", "counted"),
        number("Model", "modelled"),
        number("Ratio", "ratio", ".2f"),
    ]
    for index, ((name,), rows) in enumerate(result.group_by("registry", maintain_order=True)):
        summary, enrolment = (
            result.tables[table].filter(registry=name) for table in ("summary", "late_enrolment")
        )
        print_heading(str(name), space_above=index > 0)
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
