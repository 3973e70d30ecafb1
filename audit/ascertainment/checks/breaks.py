"""Checks on breaks in the run of years: in an outcome, the births, or the years themselves."""

import polars as pl

from audit.ascertainment.checks.catalogue import (
    FAIL,
    PASS,
    WARN,
    Check,
    Finding,
    Findings,
    Row,
    each,
    not_applicable,
)
from audit.ascertainment.checks.evidence import Evidence
from audit.ascertainment.scope import mothers, scope_of_births
from audit.dataset import PERIOD
from audit.words import Sentence, say, together
from audit.years import before_prenatal_diagnosis, period_label, years_by_registry

# In standard errors. Births are compared in every year, so one jump has to be far out.
_JUMP_BEYOND_CHANCE = 4
_NO_OUTCOME_STOPS = Finding(PASS, say("No outcome drops out in any year."), 0)
_NO_REPEATS = Finding(PASS, say("No two years have the same cases."), 0)
_SPAN = pl.col("year_to") - pl.col("year_from") + 1


def year_gaps(evidence: Evidence, _: Check) -> Findings:
    def finding(row: Row) -> Finding:
        if row["gaps"] is None:
            return Finding(PASS, say("The years run unbroken: {years}.", years=row["years"]), 0)
        words = say("There is nothing to audit for {years}.", years=row["gaps"])
        return Finding(WARN, words, row["years_lacking"])

    between = evidence.years.select(
        "registry",
        year_from=pl.col("year_to").shift().over("registry") + 1,
        year_to=pl.col("year_from") - 1,
    ).filter(_SPAN > 0)
    lengths = between.group_by("registry").agg(years_lacking=_SPAN.sum())
    gaps = years_by_registry(between).rename({"years": "gaps"}).join(lengths, on="registry")
    return each(evidence.with_totals(gaps), finding)


def births_jump(evidence: Evidence, check: Check) -> Findings:
    def finding(row: Row) -> Finding:
        if row["births"] is None:
            return not_applicable(say("The summaries do not give births."))
        if row["change"] is None:
            return not_applicable(say("No two of the years follow one another."))
        words = say(
            "The largest change in yearly births ({scope}) is from {before:,.0f} in {earlier} to "
            "{after:,.0f} in {later}.",
            scope=scope_of_births(evidence.sheet, row),
            **{name: row[name] for name in ("before", "earlier", "after", "later")},
        )
        if row["others"]:
            words = together(words, say("They also jump in {years}.", years=row["others"]))
        status = check.status_above(row["change"]) if row["jump"] else PASS
        return Finding(status, words, row["change"])

    yearly, before, after = pl.col("births") / _SPAN, pl.col("before"), pl.col("after")
    change = (after - before).abs() / before.clip(1)
    beyond_chance = (after - before).abs() > _JUMP_BEYOND_CHANCE * (before + after).sqrt()
    pairs = (
        evidence.years.with_columns(after=yearly, later=period_label())
        .with_columns(
            before=after.shift().over("registry"), earlier=pl.col("later").shift().over("registry")
        )
        # Across a gap in the years, a large change is no surprise.
        .filter(pl.col("year_from") == pl.col("year_to").shift().over("registry") + 1)
        .with_columns(change=change, jump=beyond_chance & (change > check.warn_at))
        .sort("jump", "change", descending=True, maintain_order=True)
    )
    largest = pairs.group_by("registry").agg(
        pl.col("before", "after", "earlier", "later", "change", "jump").first(),
        others=pl.col("later").filter("jump").slice(1).sort(),
    )
    return each(evidence.with_totals(largest), finding)


def repeated_year(evidence: Evidence, check: Check) -> Findings:
    def finding(row: Row) -> Finding:
        if row["repeats"] is None:
            reason = say("With so few cases in a year, two years could match by chance.")
            return not_applicable(reason)
        sentences = [
            say("The cases are the same, at every age, in {years}.", years=years)
            for years in row["repeats"]
        ]
        return Finding(FAIL, together(*sentences), row["copies"]) if sentences else _NO_REPEATS

    patterns = evidence.study.query("analysis/case_patterns", {"periods": evidence.stored_periods})
    periods = pl.col("dated_periods")
    pairs = evidence.totals.select("registry", pairs=periods * (periods - 1) / 2)
    alike = (
        patterns.join(pairs, on="registry")
        .filter(pl.col("log_chance") < (check.fail_at / pl.col("pairs")).log())
        .sort(PERIOD)
        .group_by("registry", "fingerprint", maintain_order=True)
        .agg(alike=period_label(), copies=pl.len() - 1)
    )
    repeats = alike.group_by("registry").agg(
        pl.sum("copies"), repeats=pl.col("alike").filter(pl.col("copies") > 0)
    )
    return each(evidence.with_totals(repeats), finding)


def outcome_stops(evidence: Evidence, check: Check) -> Findings:
    years = evidence.years
    outcomes = {
        "terminations": (years.remove(before_prenatal_diagnosis()), "terminations_reported"),
        "stillborn_cases": (years, "stillbirths_reported"),
        "live_cases": (years.with_columns(always=True), "always"),
    }
    found: dict[str, list[Sentence]] = {}
    for outcome, (periods, flag) in outcomes.items():
        periods = periods.select(*PERIOD, "expected", count=outcome, reported=flag)
        reported = pl.col("reported")
        dropped = periods.filter(~reported & reported.cum_max().over("registry"))
        for registry, when in years_by_registry(dropped).iter_rows():
            found.setdefault(registry, []).append(_dropped(outcome, when))
        runs = _empty_runs(periods.join(dropped, on="registry", how="anti"), check.warn_at)
        for row in runs.iter_rows(named=True):
            found.setdefault(row["registry"], []).append(_empty(evidence, outcome, row))
    stops = {name: Finding(WARN, together(*words), len(words)) for name, words in found.items()}
    return dict.fromkeys(evidence.registries, _NO_OUTCOME_STOPS) | stops


def _empty_runs(periods: pl.DataFrame, chance: float) -> pl.DataFrame:
    """Runs of years with no case, where the registry's `total` makes that unlikely."""
    reported, total = pl.col("reported"), pl.col("total")
    empty = reported & (pl.col("count") == 0)
    periods = periods.with_columns(
        total=pl.sum("count").over("registry"),
        share=pl.col("expected") / pl.col("expected").filter(reported).sum().over("registry"),
        tries=pl.len().over("registry"),
        run=empty.rle_id(),
    )
    runs = (
        periods.filter(empty, total > 0)
        .sort(PERIOD)
        .group_by("registry", "run", maintain_order=True)
        .agg(pl.min("year_from"), pl.max("year_to"), pl.sum("share"), pl.first("total", "tries"))
    )
    unlikely = (1 - pl.col("share")).clip(0) ** total * pl.col("tries") < chance
    return runs.filter(unlikely).with_columns(when=period_label())


def _dropped(outcome: str, years: str) -> Sentence:
    if outcome == "terminations":
        return say("Terminations were reported earlier, but not for {years}.", years=years)
    return say("Stillbirths were reported earlier, but not for {years}.", years=years)


def _empty(evidence: Evidence, outcome: str, run: Row) -> Sentence:
    values = {"years": run["when"], "total": run["total"], "ages": mothers(evidence.sheet.ages)}
    if outcome == "terminations":
        return say(
            "There are no terminations in {years}, but {total:cases} in the other years ({ages}).",
            **values,
        )
    if outcome == "stillborn_cases":
        return say(
            "There are no stillbirths in {years}, but {total:cases} in the other years ({ages}).",
            **values,
        )
    return say(
        "There are no live-born cases in {years}, but {total:cases} in the other years ({ages}).",
        **values,
    )
