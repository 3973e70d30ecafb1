"""The likely causes of a ratio that stands out. They are leads, and never a finding of fault."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from audit.every_anomaly.age_curves import BY_AGE
from audit.every_anomaly.verdicts import NOT_FIRM, STANDS_OUT
from audit.reference.anomalies.lists import CHROMOSOMAL, GENETIC
from audit.reference.anomalies.traits import traits
from audit.reference.conditions import condition
from audit.words import Sentence, say

_VERY_HIGH = 1.5


def with_leads(rows: pl.DataFrame, tree: pl.DataFrame) -> pl.DataFrame:
    """Add each `lead`, and whether most of the gap `lies_below`, in parts that stand out too."""
    parents = {
        (name, key): up for name, key, up in tree.select("list", "condition", "parent").rows()
    }
    period = "years" if "years" in rows.columns else "year_from"
    rows = rows.with_row_index()
    flagged = rows.filter(STANDS_OUT).rows(named=True)
    by_key = {(r["registry"], r[period], r["verdict"], r["condition"]): r for r in flagged}
    below = dict.fromkeys(by_key, 0.0)
    for (*same, key), row in by_key.items():
        above = parents[row["list"], key]
        while above is not None and (*same, above) not in by_key:
            above = parents[row["list"], above]
        if above is not None:
            below[same[0], same[1], same[2], above] += _gap(row)
    leads = []
    for key, row in by_key.items():
        row["lies_below"] = below[key] >= _gap(row) / 2
        leads.append((row["index"], row["lies_below"], str(lead_for(row))))
    for row in rows.filter(NOT_FIRM).iter_rows(named=True):
        leads.append((row["index"], False, str(lead_for(row))))
    schema = {"index": rows.schema["index"], "lies_below": pl.Boolean(), "lead": pl.String()}
    found = pl.DataFrame(leads, schema, orient="row")
    return rows.join(found, on="index", how="left", maintain_order="left").drop("index")


def _gap(row: Mapping[str, Any]) -> float:
    """A count that was released only as a bound stands at that bound."""
    cases = row["compared_cases"]
    return float(abs(row["expected"] - (row["compared_cases_most"] if cases is None else cases)))


def _hangs_on_ages(row: Mapping[str, Any]) -> bool:
    """Whether the mothers' ages move the prevalence, and the ratio does not allow for them."""
    by_age = row["condition"] in (GENETIC, CHROMOSOMAL) or condition(row["condition"]).rates
    return bool(by_age) and row["benchmark"] != BY_AGE


def lead_for(row: Mapping[str, Any]) -> Sentence:
    """For a row of `anomaly_table` whose verdict is `under` or `over`."""
    if row["firm"] is False:
        return say(
            "The published curves of the chance at each age disagree by as much, so this does not "
            "show a fault in registration."
        )
    if row["lies_below"]:
        return say("Most of the difference lies in parts of the group that stand out themselves.")
    if row["verdict"] == "over":
        if _hangs_on_ages(row):
            return say("Older mothers and more prenatal screening both raise this prevalence.")
        if row["ratio"] >= _VERY_HIGH:
            return say(
                "So high a ratio suggests that unconfirmed or minor cases are counted, or some "
                "cases twice."
            )
        return say(
            "Wider screening, longer follow-up or a difference in the population may explain it; "
            "so may unconfirmed or minor cases."
        )
    if _hangs_on_ages(row) and row["terminations_reported"]:
        return say(
            "Younger mothers and less prenatal screening both lower this prevalence, and the "
            "benchmark allows for neither. Also check that terminations reach the registry."
        )
    found = traits(row["condition"]).often_found
    if found == "before birth" and not row["terminations_reported"]:
        return say(
            "Terminations are not reported, and they are a large share of the cases that are "
            "diagnosed before birth."
        )
    if found == "before birth":
        return say(
            "Diagnosis is often before birth: check that terminations and fetal deaths reach the "
            "registry."
        )
    if found == "late":
        return say(
            "Diagnosis often comes after the newborn period, so short follow-up misses cases: "
            "check the reports from children's clinics and surgery."
        )
    return say(
        "Check that the units that treat these children report to the registry, and that the "
        "diagnoses are coded specifically."
    )
