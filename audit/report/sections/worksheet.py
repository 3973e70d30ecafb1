"""The worksheet by single age, from which a reader can redo the sum."""

from audit.ascertainment.appendix import appendix
from audit.reference.rates import POOLED
from audit.report.document import Column, LeftOut, Paragraph, Section, Table
from audit.report.results import AuditResults
from audit.report.sections.ratios import NEEDS_COUNTS
from audit.report.wording import HIDDEN_FOR_PRIVACY

_TERMINATIONS = {
    "terminations_early": ("Early term.", "loss_early", "Early loss"),
    "terminations_late": ("Late term.", "loss_late", "Late loss"),
    "terminations_after_24w": ("Term. after 24w", "loss_after_24w", "Loss after 24w"),
}


def worksheet(results: AuditResults) -> Section | LeftOut:
    title, sheet = "Worksheet", results.sheet
    if not results.has_counts or results.disclosure:
        return LeftOut(title, HIDDEN_FOR_PRIVACY if results.has_counts else NEEDS_COUNTS)
    rows = appendix(sheet)
    outcomes = {"live_cases": "Live births"}
    if sheet.periods["stillbirths_reported"].any() or rows["stillborn_cases"].sum():
        outcomes["stillborn_cases"] = "Still-births"
    reported = sheet.periods["terminations_reported"].any()
    timings = {
        name: labels
        for name, labels in _TERMINATIONS.items()
        if rows[name].sum() or (reported and name != "terminations_after_24w")
    }
    reduced = bool((rows["share_born"] < 1 - 1e-9).any())

    in_full = list(outcomes) if sheet.method.rates.name == POOLED else ["live_cases"]
    observed = [f"{{{name}}}" for name in in_full]
    observed += [f"{{{name}}}*(1-{{{loss}}})" for name, (_, loss, _) in timings.items()]
    outcomes |= {name: labels[0] for name, labels in timings.items()}
    all_cases = "+".join(f"{{{name}}}" for name in outcomes)
    expected = "{births}*{rate_per_1000}/1000" + "*{share_born}" * reduced

    def counts(name: str) -> str:
        return ",.0f" if ((rows[name] - rows[name].round()).abs() < 1e-6).all() else ",.1f"

    columns = [
        Column("Age", "age"),
        Column("Births", "births", counts("births"), summed=True),
        *[Column("All cases", "cases", counts("cases"), formula=all_cases, summed=True)]
        * (len(outcomes) > 1),
        *(Column(heading, name, counts(name), summed=True) for name, heading in outcomes.items()),
        *(Column(heading, loss, ".0%") for _, loss, heading in timings.values()),
        Column("Observed", "observed", ",.2f", formula="+".join(observed), summed=True),
        Column(
            "Chance per 1,000",
            "rate_per_1000",
            ".2f" if (rows["rate_per_1000"] >= 0.5).all() else ".3f",
        ),
        *[Column("Share born", "share_born", ".1%")] * reduced,
        Column("Expected", "expected", ",.2f", formula=expected, summed=True),
        Column("Ratio", "aoe", ".2f", formula="{observed}/{expected}"),
    ]
    text = (
        "At each age, expected cases are the births times the chance"
        + ", times the share assumed to be born" * reduced
        + ". Observed cases are the "
        + ("recorded cases" if len(in_full) > 1 else "live births with the condition")
        + ", plus each kind of termination less its natural loss"
        * (bool(timings) and len(in_full) == 1)
        + ". The ratio is the one total over the other."
    )
    note = (
        "Term.: terminations; early is before 16 weeks, late is 16 to 24. "
        * bool(timings)
        + "Counts that had to be spread over ages may be fractional. After Appendix 1 of "
        "Leoncini and others 2010."
    )
    table = Table("Worksheet", "The sum, by the mother's age", rows, columns, note, total=True)
    return Section("worksheet", title, [Paragraph(text), table])
