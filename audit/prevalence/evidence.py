"""What a study says about each registry, period by period, as the prevalence models need it."""

import numpy as np
import polars as pl

from audit.ages import ALL_AGES, OLDEST, YOUNGEST, AgeRange
from audit.completion.births import births_matrix
from audit.completion.by_age import AGES, Flags
from audit.completion.study import PERIOD, Study
from audit.dataset import MEASURES, TERMINATIONS, TIMED_TERMINATIONS
from audit.reference.chromosomal import band_rates
from audit.reference.losses import LOSS_COLUMNS, reference_losses
from audit.reference.rates import Rates

# de Graaf 2011: of 100 terminated pregnancies, 73 would have ended in a live birth.
LIVE_BIRTHS_PER_TERMINATION = 0.73
_LOSSES = "de-graaf-2011"
# Rates must reach these ages. Beyond them births are so few that the default curve may stand in.
_CHILDBEARING = AgeRange(15, 49)
# Births that do not reach these ages were cut to a range, and leave mothers out.
_ALWAYS_PRESENT = AgeRange(20, 42)

_CASE_MEASURES = {
    "live_cases": ("live_cases",),
    "stillborn_cases": ("stillborn_cases",),
    "terminations": TERMINATIONS,
    "prevented": TERMINATIONS,
}


def births_by_period(study: Study, rates: Rates) -> tuple[pl.DataFrame, list[str]]:
    """Every period with births, in any year, but for those with a suppressed cell; and notes.

    The columns are `births` and, null where no mother's age is known, `natural` (live births with
    Down syndrome by `rates`), `natural_by_bands` (by Moorthie's Table 2) and `aged_35`.
    """
    hidden = study.table("gaps").filter(measure="births")
    periods = study.table("births").select(PERIOD).unique().sort(PERIOD)
    periods = periods.join(hidden, on=PERIOD, how="anti", nulls_equal=True, maintain_order="left")
    matrix = births_matrix(study, periods.with_row_index("unit"), periods, ALL_AGES)
    aged = matrix.births.any(axis=1)
    held = AGES[matrix.births.any(axis=0)]
    if held.size:
        rates.require(
            AgeRange(max(held[0], _CHILDBEARING.first), min(held[-1], _CHILDBEARING.last))
        )

    def total(weights: pl.Series | Flags) -> pl.Series:
        return pl.Series(np.where(aged, matrix.births @ np.asarray(weights), np.nan)).fill_nan(None)

    rows = periods.with_columns(
        births=np.where(aged, matrix.births.sum(axis=1), matrix.unknown),
        natural=total(rates.at_every_age()),
        natural_by_bands=total(band_rates()["band_rate"]),
        aged_35=total(AGES >= 35),
    )
    young = matrix.given[:, _ALWAYS_PRESENT.first >= AGES].any(axis=1)
    old = matrix.given[:, _ALWAYS_PRESENT.last <= AGES].any(axis=1)
    cut = rows.filter(pl.Series(np.asarray(aged & ~(young & old))))
    when = "" if cut["year_from"].is_null().all() else " ({years})"
    notes = [
        *matrix.notes,
        *study.note(
            cut,
            f"The births leave out the youngest or the oldest mothers{when}, so the figures "
            "cover only the ages given, and not the whole population. Supply births at all ages.",
        ),
        *study.note(
            rows.filter(births=0), "The births add up to zero ({years}), and are taken as missing."
        ),
    ]
    return rows.filter(pl.col("births") > 0), notes


def reported_by_period(study: Study) -> pl.DataFrame:
    """Cases over all ages and yearly figures, as `measure` and `value`; null if suppressed.

    `terminations` is all of them, and `prevented` the live births that they stand for.
    """
    cases = study.table("cases")
    cases = cases.with_columns(
        terminations=_sum_if_any(TERMINATIONS), prevented=_prevented_births(cases)
    )
    totals = (
        cases.unpivot(list(_CASE_MEASURES), index=PERIOD, variable_name="measure")
        .drop_nulls("value")
        .group_by(*PERIOD, "measure")
        .sum()
    )
    hidden = pl.concat(
        study.table("gaps")
        .filter(pl.col("measure").is_in(parts))
        .select(*PERIOD, measure=pl.lit(name), value=pl.lit(None, pl.Float64))
        for name, parts in _CASE_MEASURES.items()
    )
    figures = (
        study.table("figures")
        .unpivot(MEASURES["figures"], index=PERIOD, variable_name="measure")
        .drop_nulls("value")
    )
    return pl.concat([hidden, totals, figures]).unique([*PERIOD, "measure"], keep="first")


def _sum_if_any(columns: tuple[str, ...]) -> pl.Expr:
    reported = pl.any_horizontal(pl.col(columns).is_not_null())
    return pl.when(reported).then(pl.sum_horizontal(columns))


def _prevented_births(cases: pl.DataFrame) -> pl.Series:
    """Each row's terminations less natural loss: by age and timing where both are known."""
    losses = reference_losses(_LOSSES, "t21").at_every_age()
    first, last = (
        cases[end].clip(YOUNGEST, OLDEST).fill_null(YOUNGEST).to_numpy() - YOUNGEST
        for end in ("age_from", "age_to")
    )
    has_age = cases["age_from"].is_not_null().to_numpy()
    prevented = cases["terminations"].fill_null(0).to_numpy() * LIVE_BIRTHS_PER_TERMINATION
    for timing, column in zip(TIMED_TERMINATIONS, LOSS_COLUMNS, strict=True):
        kept = 1 - losses[column].to_numpy()
        one_value = (has_age | (np.ptp(kept) == 0)) & (kept[first] == kept[last])
        weight = np.where(one_value, kept[first], LIVE_BIRTHS_PER_TERMINATION)
        prevented = prevented + cases[timing].fill_null(0).to_numpy() * weight
    reported = cases.select(_sum_if_any(TERMINATIONS).is_not_null()).to_series().to_numpy()
    return pl.Series(np.where(reported, prevented, np.nan)).fill_nan(None)
