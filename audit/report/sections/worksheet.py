"""The worksheet by single age, from which a reader can redo the sum."""

import polars as pl

from audit.ascertainment.verdicts import ratio_scope
from audit.reference.rates import POOLED
from audit.report.document import Column, LeftOut, Paragraph, Section, Table
from audit.report.figures.registry import Figures
from audit.report.wording import needs_ages
from audit.words import Sentence, say, together

_TERMINATIONS = {
    "terminations_early": (say("Early term."), "loss_early", say("Early loss")),
    "terminations_late": (say("Late term."), "loss_late", say("Late loss")),
    "terminations_after_24w": (say("Term. after 24w"), "loss_after_24w", say("Loss after 24w")),
}


def worksheet(figures: Figures) -> Section | LeftOut | None:
    title, footing = say("Worksheet"), figures.footing
    rows = None if figures.workings is None else figures.workings.appendix
    if rows is None or figures.ratios is None:
        return needs_ages(title, footing)
    total = figures.ratios.total
    timings = {
        name: labels
        for name, labels in _TERMINATIONS.items()
        if rows[name].sum() or (total["any_terminations"] and name != "terminations_after_24w")
    }
    pooled = footing.method.rates.name == POOLED
    reduced = bool((rows["share_born"] < 1 - 1e-9).any())
    note = together(
        say("{scope:capital}.", scope=ratio_scope(total, footing.settings)),
        say("Term.: terminations; early is before 16 weeks, late is 16 to 24.")
        if timings
        else None,
        say("Counts that had to be spread over ages may be fractional."),
    )
    columns = _columns(rows, timings, pooled=pooled, reduced=reduced)
    text = together(_expected(reduced=reduced), _observed(pooled=pooled, adjusted=bool(timings)))
    table = Table(title, say("The sum, by the mother's age"), rows, columns, note, total=True)
    return Section("worksheet", title, [Paragraph(text), table])


def _expected(*, reduced: bool) -> Sentence:
    if reduced:
        return say(
            "At each age, expected cases are the births times the chance, times the share assumed "
            "to be born."
        )
    return say("At each age, expected cases are the births times the chance.")


def _observed(*, pooled: bool, adjusted: bool) -> Sentence:
    if pooled:
        return say("Observed cases are all the recorded cases.")
    if adjusted:
        return say(
            "Observed cases are the live births with the condition, plus each kind of termination "
            "less its natural loss."
        )
    return say("Observed cases are the live births with the condition.")


def _columns(
    rows: pl.DataFrame,
    timings: dict[str, tuple[Sentence, str, Sentence]],
    *,
    pooled: bool,
    reduced: bool,
) -> list[Column]:
    def counts(heading: str, name: str, formula: str | None = None) -> Column:
        whole = ((rows[name] - rows[name].round()).abs() < 1e-6).all()
        return Column(heading, name, ",.0f" if whole else ",.1f", formula=formula, summed=True)

    outcomes = {"live_cases": say("Live births")}
    if rows["stillborn_cases"].sum():
        outcomes["stillborn_cases"] = say("Stillborn")
    observed = [f"{{{name}}}" for name in (outcomes if pooled else ["live_cases"])]
    observed += [f"{{{name}}}*(1-{{{loss}}})" for name, (_, loss, _) in timings.items()]
    outcomes |= {name: labels[0] for name, labels in timings.items()}
    expected = "{births}*{rate_per_1000}/1000"

    columns = [
        Column(say("Age"), "age", words={"All": say("All")}),
        counts(say("Births"), "births"),
    ]
    if len(outcomes) > 1:
        columns.append(counts(say("All cases"), "cases", "+".join(f"{{{n}}}" for n in outcomes)))
    columns += [
        *(counts(heading, name) for name, heading in outcomes.items()),
        *(Column(heading, loss, ".0%") for _, loss, heading in timings.values()),
        Column(say("Observed"), "observed", ",.2f", formula="+".join(observed), summed=True),
        Column(
            say("Chance per 1,000"),
            "rate_per_1000",
            ".2f" if (rows["rate_per_1000"] >= 0.5).all() else ".3f",
        ),
    ]
    if reduced:
        columns.append(Column(say("Share born"), "share_born", ".1%"))
        expected += "*{share_born}"
    return [
        *columns,
        Column(say("Expected"), "expected", ",.2f", formula=expected, summed=True),
        Column(say("Ratio"), "aoe", ".2f", formula="{observed}/{expected}"),
    ]
