"""An annual report's year against the years before it."""

from typing import NamedTuple

import polars as pl

from audit.ascertainment.annual import Change, change, earlier_years
from audit.dataset import BROAD_OUTCOMES
from audit.report.document import Block, Column, LeftOut, Paragraph, Row, Section, Table
from audit.report.figures.recorded import Recorded
from audit.report.figures.registry import Figures, Ratios
from audit.report.wording import has_other_outcomes, recorded_scope, undated_ratio_scope
from audit.stats.standardise import PER
from audit.words import Sentence, say, together
from audit.years import YearRange, periods_text

_OLDER_BANDS = ("35", "40")
_CHANGES: dict[Change, Sentence] = {
    "chance": say("The difference is within chance."),
    "rise": say("The rise is more than chance explains."),
    "fall": say("The fall is more than chance explains."),
}
_NOT_ALIKE = say("The two cannot be compared, as the years do not report the same outcomes.")


class _Measure(NamedTuple):
    name: str
    earlier: float | None
    this: float | None
    style: str


class _Compared(NamedTuple):
    figures: Sentence
    verdict: Sentence | None
    measures: list[_Measure]
    before: str


def what_changed(figures: Figures) -> Section | LeftOut | None:
    title, recorded, ratios = say("What changed"), figures.recorded, figures.ratios
    if figures.year is None:
        return None
    parts = []
    if recorded and recorded.pooled:
        parts.append(_of_prevalence(figures, recorded, recorded.pooled))
    if ratios and ratios.pooled:
        parts.append(_of_ratio(figures, ratios, ratios.pooled))
    if not parts:
        remedy = say("Load births and cases for the four years before this one, year by year.")
        return LeftOut(title, remedy)
    blocks: list[Block] = [Paragraph(together(part.figures, part.verdict)) for part in parts]
    if any(part.verdict is _CHANGES["fall"] for part in parts):
        blocks.append(Paragraph(say("Notifications for the year may still be on their way.")))
    alike = [part for part in parts if part.before == parts[0].before]  # one column, one period
    measures = [m for part in alike for m in part.measures if None not in (m.earlier, m.this)]
    if len(measures) > 1:
        blocks.append(_table(figures.year, parts[0].before, measures))
    return Section("what-changed", title, blocks)


def _of_prevalence(figures: Figures, recorded: Recorded, pooled: Row) -> _Compared:
    this = recorded.total
    earlier = earlier_years(this, pooled, ["births"], ["cases", *BROAD_OUTCOMES])
    before = _before(recorded.by_year)
    rates = [_per(row, "cases", "births", PER) for row in (earlier, this)]
    values = {
        "year": this["year"],
        "before": periods_text(before),
        "scope": recorded_scope(this, recorded.ages, dated=False),
    }
    text = say(
        "There are too few cases to give the prevalence both for {year} and for {before} "
        "({scope}).",
        **values,
    )
    if None not in rates:
        text = say(
            "There were {this:,.1f} cases per 10,000 births in {year}, against {earlier:,.1f} in "
            "{before} ({scope}).",
            earlier=rates[0],
            this=rates[1],
            **values,
        )
    reported = recorded.by_year.select(pl.col(f"{name}_most").is_null() for name in BROAD_OUTCOMES)
    alike = reported.n_unique() == 1
    years = sum(period.last - period.first + 1 for period in before)
    measures = [
        _Measure(say("Births a year"), earlier["births"] / years, this["births"], ",.0f"),
        _Measure(say("Mothers aged 35 or more, percent"), *_older_mothers(recorded), ".1f"),
    ]
    if alike:
        measures.append(_Measure(say("Cases per 10,000 births"), rates[0], rates[1], ",.1f"))
    if has_other_outcomes(this):
        before_live, live = (_per(row, "live_cases", "births", PER) for row in (earlier, this))
        measures.append(_Measure(say("Born alive, per 10,000"), before_live, live, ",.1f"))
    if alike and not figures.footing.public:
        before_share, share = (_per(row, "terminations", "cases", 100) for row in (earlier, this))
        measures.append(_Measure(say("Terminations, percent of cases"), before_share, share, ".1f"))
    verdict = _verdict((this, earlier), "cases", "births", figures) if alike else _NOT_ALIKE
    return _Compared(text, verdict, measures, values["before"])


def _of_ratio(figures: Figures, ratios: Ratios, pooled: Row) -> _Compared:
    this = ratios.total
    earlier = earlier_years(this, pooled, ["expected"], ["observed"])
    ratio = _per(earlier, "observed", "expected", 1)
    values = {
        "year": this["years"],
        "before": periods_text(_before(ratios.by_year)),
        "scope": undated_ratio_scope(pooled, figures.footing),
    }
    text = say(
        "There are too few cases to give the ratio both for {year} and for {before} ({scope}).",
        **values,
    )
    if ratio is not None and this["aoe"] is not None:
        text = say(
            "The ratio, which allows for the mothers' ages, was {this:.2f} in {year}, against "
            "{earlier:.2f} in {before} ({scope}).",
            this=this["aoe"],
            earlier=ratio,
            **values,
        )
    if ratios.by_year["terminations_reported"].n_unique() > 1:
        return _Compared(text, _NOT_ALIKE, [], values["before"])
    verdict = _verdict((this, earlier), "observed", "expected", figures)
    measure = _Measure(say("Ratio"), ratio, this["aoe"], ".2f")
    return _Compared(text, verdict, [measure], values["before"])


def _verdict(rows: tuple[Row, Row], count: str, base: str, figures: Figures) -> Sentence | None:
    if not all(row[base] > 0 for row in rows):
        return None
    found = change(*rows, count, base, figures.footing.confidence)
    if found == "chance" and any(row[count] is None for row in rows):
        return None
    if found == "chance" and figures.footing.public:
        return say("Chance and rounding could explain any difference.")
    return _CHANGES[found]


def _before(by_year: pl.DataFrame) -> list[YearRange]:
    return [YearRange.parse(year) for year in by_year["year"].head(-1)]


def _per(row: Row, count: str, base: str, unit: float) -> float | None:
    return None if row[count] is None or not row[base] else unit * row[count] / row[base]


def _older_mothers(recorded: Recorded) -> tuple[float | None, float | None]:
    bands = recorded.by_age
    if bands is None or not bands["maternal_age"].str.starts_with(_OLDER_BANDS[0]).any():
        return None, None
    this = pl.col("births").fill_null(0)
    births = bands.select(earlier=pl.col("pooled_births") - this, this=this)
    older = births.filter(bands["maternal_age"].str.slice(0, 2).is_in(_OLDER_BANDS))
    earlier, now = (
        100 * part / whole if whole else None
        for part, whole in zip(older.sum().row(0), births.sum().row(0), strict=True)
    )
    return earlier, now


def _table(year: int, before: str, measures: list[_Measure]) -> Table:
    rows = pl.DataFrame(
        [(number, m.earlier, m.this, m.style) for number, m in enumerate(measures)],
        {"measure": pl.Int32, "earlier": pl.Float64, "this": pl.Float64, "style": pl.String},
        orient="row",
    )
    columns = [
        Column(say("Measure"), "measure", words=dict(enumerate(m.name for m in measures))),
        Column(say("{years}", years=before), "earlier", "by_row"),
        Column(str(year), "this", "by_row"),
    ]
    caption = say("{year} against {before}", year=year, before=before)
    return Table(say("What changed"), caption, rows, columns)
