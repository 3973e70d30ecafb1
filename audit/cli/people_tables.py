"""People alive, and the model beside a user's counts, as tables for a terminal."""

from __future__ import annotations

from typing import TYPE_CHECKING

from audit.cli.output import print_heading, print_paragraph, print_table
from audit.cli.prevalence_tables import YEAR, each_registry, figures_between, has, level_of, places
from audit.cli.tables import MISSING, Column, Row, count, interval, number, words
from audit.text import listed, rounded

if TYPE_CHECKING:
    import polars as pl

    from audit.result import Result

_RANGE = interval("Range", "range_lower", "range_upper", ",.0f")
_MEASURE = words("Of", "measure")
_BAND_WIDTH = 16


def _yes_or_no(heading: str, field: str) -> Column:
    answers = {True: "yes", False: "no", None: MISSING}
    return Column(heading, lambda row: answers[row[field]], right=False)


def print_population(result: Result) -> None:
    by_year = result.settings["by"] == "year"
    for rows in each_registry(result):
        latest = rows.filter(year=rows["year"][-1])
        _print_if_rough(latest, "people")
        if by_year:
            _print_range(latest.row(0, named=True))
        columns = _population_columns(rows, result)
        if by_year and rows["range_lower"].count() > 2:
            columns.append(_band(rows))
        print_table(rows, columns)
    legend = []
    if has(result, "range_lower"):
        legend.append(f"People: on the survival curve {result.settings['survival_curve']}.")
    if has(result, "share_assumed"):
        legend.append("Assumed: the share whose births or reduction are not in the data.")
    if result["projected"].any():
        legend.append("* Projected.")
    for index, line in enumerate(legend):
        print_paragraph(line, space_above=index == 0)


def _print_if_rough(rows: pl.DataFrame, estimate: str) -> None:
    from audit.prevalence.people.assumed import MOSTLY

    assumed, whole = rows.drop_nulls(estimate)[f"{estimate}_assumed", estimate].sum().row(0)
    if assumed > MOSTLY * whole:
        print_paragraph(
            f"Rough: {rounded(assumed / whole, '.0%')} of the estimate for "
            f"{listed(rows['year'].unique(maintain_order=True))} rests on assumed births or an "
            "assumed reduction. No range or limit allows for that."
        )


def _print_range(row: Row) -> None:
    if row["range_lower"] is None:
        return
    people = figures_between(row["range_lower"], row["range_upper"], ",.0f")
    print_paragraph(f"At the end of {row['year']}: {people} people, across both survival curves.")
    if row["population"] is not None:
        rate = figures_between(row["per_10000_range_lower"], row["per_10000_range_upper"], ".1f")
        print_paragraph(f"That is {rate} per 10,000.")


def _population_columns(rows: pl.DataFrame, result: Result) -> list[Column]:
    by = result.settings["by"]
    # The oldest single ages hold a fraction of a person, which must not read as nobody.
    style = ",.1f" if by == "age" else places(rows["people_without_terminations"])
    rate = ".1f" if by == "year" else ".2f"
    people, known, sized = (
        number("People", "people", style),
        has(rows, "people"),
        has(rows, "population"),
    )
    columns = [Column("Year", _year, right=False)]
    if by != "year":
        columns.append(words("Age", "age"))
    if has(rows, "range_lower"):
        columns += [_RANGE, people]
    elif known:
        columns += [people, interval(f"{level_of(result)}\nlimits", style=",.0f")]
    else:
        columns.append(people)
    if known and sized:
        columns.append(number("per\n10,000", "per_10000", rate))
    columns.append(number("Without\nterminations", "people_without_terminations", style))
    if known:
        columns.append(number("Assumed", "share_assumed", ".0%"))
    elif sized:
        columns.append(number("per\n10,000", "per_10000_without_terminations", rate))
    return columns


def _year(row: Row) -> str:
    return f"{row['year']}*" if row["projected"] else str(row["year"])


def _band(rows: pl.DataFrame) -> Column:
    """Each year's range as a bar, on a scale from nobody to the highest."""
    highest = max(rows["range_upper"].drop_nulls()) or 1

    def bar(row: Row) -> str:
        if row["range_lower"] is None:
            return ""
        first, last = (
            round(row[end] / highest * (_BAND_WIDTH - 1)) for end in ("range_lower", "range_upper")
        )
        return "".rjust(last - first + 1, "=").rjust(last + 1)

    return Column(f"0{rounded(highest, ',.0f'):>{_BAND_WIDTH - 1}}", bar, right=False)


def print_validation(result: Result) -> None:
    ratio = number("Ratio", "ratio", ".2f")
    for rows in each_registry(result):
        summary, enrolment, curves = (
            result.tables[table].filter(registry=rows["registry"][0])
            for table in ("summary", "late_enrolment", "curves")
        )
        sides = [count("Counted", "counted"), number("Model", "modelled", places(rows["modelled"]))]
        for _, of_measure in rows.group_by("measure", maintain_order=True):
            _print_if_rough(of_measure, "modelled")
        label = [YEAR, _MEASURE] if rows["measure"].n_unique() > 1 else [YEAR]
        figures = [
            interval(f"{level_of(result)}\nlimits", style=",.0f"),
            _yes_or_no("Within", "within"),
        ]
        if has(rows, "range_lower"):
            figures.append(interval("Range,\nboth curves", "range_lower", "range_upper", ",.0f"))
        print_table(rows, [*label, words("Age", "age"), *sides, ratio, *figures])
        print_heading("The ages together", space_above=True)
        fit = [
            number("Ratio from\nage 5", "ratio_from_age_5", ".2f"),
            number("Pearson's\nr", "r", ".2f"),
            number("r from\nage 5", "r_from_age_5", ".2f"),
        ]
        print_table(summary, [YEAR, _MEASURE, *sides, ratio, *fit])
        _print_curves(curves)
        _print_quartiles(summary.filter(measure="deaths"))
        _print_aged(rows.drop_nulls("aged_from_year_before"), sides)
        _print_enrolment(enrolment, result.settings["enrolled_by"])


def _print_curves(curves: pl.DataFrame) -> None:
    if curves.is_empty():
        return
    print_heading("The two survival curves, from age 5 where the groups allow", space_above=True)
    columns = [
        _MEASURE,
        words("Curve", "curve"),
        number("Ratio", "ratio", ".2f"),
        Column("Groups within\nlimits", lambda row: f"{row['groups_within']} of {row['groups']}"),
        number("Deviance", "deviance"),
        _yes_or_no("Fits\nbetter", "fits_better"),
    ]
    print_table(curves, columns)


def _print_quartiles(deaths: pl.DataFrame) -> None:
    titles = {"": "Quartiles of age at death", "_running": "Their running means, over five years"}
    for suffix, title in titles.items():
        if has(deaths, f"counted_age_q1{suffix}") or has(deaths, f"modelled_age_q1{suffix}"):
            print_heading(title, space_above=True)
            quartiles = [
                number(f"{heading}\n{share}", f"{side}_age_{field}{suffix}")
                for side, heading in (("counted", "Counted"), ("modelled", "Model"))
                for field, share in (("q1", "25%"), ("median", "50%"), ("q3", "75%"))
            ]
            print_table(deaths, [YEAR, *quartiles])


def _print_aged(rows: pl.DataFrame, sides: list[Column]) -> None:
    if rows.is_empty():
        return
    print_heading("The year before's counts, a year older", space_above=True)
    aged = number("Expected\nto live on", "aged_from_year_before")
    print_table(rows, [YEAR, words("Age", "age"), aged, *sides])


def _print_enrolment(rows: pl.DataFrame, age: int) -> None:
    if rows.is_empty():
        return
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
