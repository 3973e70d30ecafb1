"""Checks on how the cases divide into live births, stillbirths and terminations."""

import polars as pl

from audit.ascertainment.checks.catalogue import (
    NOT_APPLICABLE,
    PASS,
    WARN,
    Check,
    Finding,
    Findings,
    Row,
    each,
    not_applicable,
    warn_if,
)
from audit.ascertainment.checks.evidence import Evidence
from audit.ascertainment.scope import scope_of_cases
from audit.reference.chromosomal import termination_shares
from audit.reference.conditions import condition
from audit.stats.intervals import share_limits
from audit.words import say, together
from audit.years import before_prenatal_diagnosis, years_by_registry

_FEWEST_CASES = 10
_TOO_FEW = not_applicable(say("There are too few cases to judge the share."))
_NOT_REPORTED = say("Terminations are not reported.")
_ALL_REPORTED = Finding(PASS, say("Terminations are reported throughout."))
_ONLY_EARLY = Finding(
    NOT_APPLICABLE, say("The years with none came before prenatal diagnosis was in use."), moot=True
)


def terminations_reported(evidence: Evidence, check: Check) -> Findings:
    def finding(row: Row) -> Finding:
        if row["terminations_reported"]:
            return _ALL_REPORTED
        if row["lacking"] is None:
            return _ONLY_EARLY
        if row["years"] is None or row["lacking"] == row["dated_periods"]:
            return Finding(WARN, _NOT_REPORTED)
        return Finding(WARN, say("Terminations are not reported for {years}.", years=row["years"]))

    lacking = evidence.years.filter(~pl.col("terminations_reported"), ~before_prenatal_diagnosis())
    figures = _with_years(lacking.group_by("registry").agg(lacking=pl.len()), lacking)
    return each(evidence.with_totals(figures), finding)


def terminations_share(evidence: Evidence, check: Check) -> Findings:
    column = condition(evidence.study.condition).terminations
    if column is None:
        return _no_table(evidence)
    published = termination_shares().filter(disorder=column).select("year", usual="share")
    first, last = published["year"][0], published["year"][-1]

    def finding(row: Row) -> Finding:
        if not row["reports"]:
            return not_applicable(_NOT_REPORTED)
        if row["whole"] is None:
            return not_applicable(say("The published shares start in {year}.", year=str(first)))
        if row["whole"] < _FEWEST_CASES:
            return _TOO_FEW
        few, low = row["share_upper"] < check.warn_at * row["usual"], row["verdict"] == "under"
        words = say(
            "Terminations are {part:cases} of {whole:cases} cases ({scope}), or {share:percent} "
            "(95% CI {lower:percent} to {upper:percent}), against {usual:percent} in Europe "
            "(Moorthie and others 2018, to {year}).",
            **_share_values(evidence, row),
            usual=row["usual"],
            year=str(last),
        )
        if few and not low:
            words = together(words, say("That is few, but the ratio is not low."))
        elif few and row["firm"] is False:
            doubt = say("The ratio is low too, but the published methods disagree by as much.")
            words = together(words, doubt)
        return Finding(warn_if(few and low), words, row["part"] / row["whole"])

    reported = evidence.years.filter("terminations_reported")
    middle = ((pl.col("year_from") + pl.col("year_to")) // 2).cast(pl.Int64).fill_null(last)
    used = reported.with_columns(year=middle.clip(upper_bound=last)).join(published, on="year")
    weight = pl.col("expected") + 1e-12
    shares = _shares(
        used.sort("registry", "year_from"),
        pl.col("terminations"),
        pl.col("live_cases") + pl.col("stillborn_cases"),
        usual=(pl.col("usual") * weight).sum() / weight.sum(),
    )
    reporting = reported.select("registry", reports=True).unique()
    return each(evidence.with_totals(reporting.join(shares, on="registry", how="left")), finding)


def stillbirth_share(evidence: Evidence, _: Check) -> Findings:
    usual = condition(evidence.study.condition).stillborn
    if usual is None:
        return _no_table(evidence)
    least, most = usual

    def finding(row: Row) -> Finding:
        if row["whole"] is None:
            return not_applicable(say("Stillbirths are not reported."))
        if row["whole"] < _FEWEST_CASES:
            return _TOO_FEW
        words = say(
            "Stillbirths are {part:cases} of {whole:cases} cases born ({scope}), or "
            "{share:percent} (95% CI {lower:percent} to {upper:percent}); {least:percent} to "
            "{most:percent} is usual.",
            **_share_values(evidence, row),
            least=least,
            most=most,
        )
        high = row["share_lower"] > most
        variant = "high_early" if row["before_prenatal_diagnosis"] else "high"
        status, share = warn_if(high or row["share_upper"] < least), row["part"] / row["whole"]
        return Finding(status, words, share, variant=variant if high else None)

    used = evidence.years.filter("stillbirths_reported")
    shares = _shares(used, pl.col("stillborn_cases"), pl.col("live_cases"))
    return each(evidence.with_totals(shares), finding)


def _no_table(evidence: Evidence) -> Findings:
    name = condition(evidence.study.condition).name
    reason = say("There is no published share for {condition}.", condition=name)
    return dict.fromkeys(evidence.registries, not_applicable(reason))


def _with_years(figures: pl.DataFrame, periods: pl.DataFrame) -> pl.DataFrame:
    return figures.join(years_by_registry(periods), on="registry", how="left")


def _shares(periods: pl.DataFrame, part: pl.Expr, rest: pl.Expr, **more: pl.Expr) -> pl.DataFrame:
    """Each registry's `part` and `whole` in these periods, the share's limits, and its `years`."""
    sums = periods.group_by("registry").agg(part=part.sum(), rest=rest.sum(), **more)
    lower, upper = share_limits(sums["part"].to_numpy(), sums["rest"].to_numpy())
    whole = pl.col("part") + pl.col("rest")
    return _with_years(
        sums.with_columns(whole=whole, share_lower=lower, share_upper=upper), periods
    )


def _share_values(evidence: Evidence, row: Row) -> dict[str, object]:
    return {
        "part": row["part"],
        "whole": row["whole"],
        "scope": scope_of_cases(row["years"], evidence.sheet.ages),
        "share": row["part"] / row["whole"],
        "lower": row["share_lower"],
        "upper": row["share_upper"],
    }
