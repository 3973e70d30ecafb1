"""What a study says about each registry, period by period, as the prevalence models need it."""

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from audit.ages import ALL_AGES, OLDEST, YOUNGEST, AgeRange
from audit.completion.births import births_matrix
from audit.completion.by_age import AGES, Flags
from audit.completion.study import Study
from audit.dataset import MEASURES, PERIOD, TERMINATIONS, TIMED_TERMINATIONS
from audit.prevalence.inputs.notes import Notes
from audit.reference.chromosomal import band_rates
from audit.reference.losses import LOSS_COLUMNS, reference_losses
from audit.reference.rates import Rates
from audit.words import say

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


def births_by_period(study: Study, rates: Rates) -> tuple[pl.DataFrame, Notes]:
    """Every period with births, in any year, but for those with a suppressed cell; and notes.

    The columns are `births` and, null where no mother's age is known, `natural` (live births with
    Down syndrome by `rates`), `natural_by_bands` (by Moorthie's Table 2) and `aged_35`. A period
    whose age bands leave a hole has only `age_left_out`, the first age in that hole.
    `too_coarse` is 1 for a period with no more than two bands, one of them wide, and
    `cut_short` for one that leaves out the youngest or the oldest mothers.
    """
    hidden = study.table("gaps").filter(measure="births")
    periods = study.table("births").select(PERIOD).unique().sort(PERIOD)
    periods = periods.join(hidden, on=PERIOD, how="anti", nulls_equal=True, maintain_order="left")
    # Bands with a hole between them may not split. Such periods are picked out below.
    with np.errstate(over="ignore", invalid="ignore"):
        matrix = births_matrix(study, periods.with_row_index("unit"), periods, ALL_AGES)
    holes = _between(matrix.given) & ~matrix.given
    common = (_ALWAYS_PRESENT.first <= AGES) & (_ALWAYS_PRESENT.last >= AGES)
    has_hole = holes[:, common].any(axis=1)
    broken = (has_hole & matrix.banded) | ~np.isfinite(matrix.births).all(axis=1)
    aged = matrix.births.any(axis=1) & ~broken
    held = AGES[matrix.births[aged].any(axis=0)]
    if held.size:
        rates.require(
            AgeRange(max(held[0], _CHILDBEARING.first), min(held[-1], _CHILDBEARING.last))
        )

    def total(weights: pl.Series | Flags) -> pl.Series:
        return _where(aged, matrix.births @ np.asarray(weights))

    rows = periods.with_columns(
        births=_where(~broken, np.where(aged, matrix.births.sum(axis=1), matrix.unknown)),
        natural=total(rates.at_every_age()),
        natural_by_bands=total(band_rates()["band_rate"]),
        aged_35=total(AGES >= 35),
        age_left_out=_where(broken, AGES[holes.argmax(axis=1)]),
    ).join(_too_coarse(study), on=PERIOD, how="left", nulls_equal=True, maintain_order="left")
    young = matrix.given[:, _ALWAYS_PRESENT.first >= AGES].any(axis=1)
    old = matrix.given[:, _ALWAYS_PRESENT.last <= AGES].any(axis=1)
    rows = rows.with_columns(cut_short=_where(np.asarray(aged & ~(young & old)), 1.0))
    cut = rows.drop_nulls("cut_short")
    cautions = _ages_lacking(study, cut, rows.filter(pl.Series(aged & has_hole)))
    empty = rows.filter(births=0)
    cautions += study.note(
        empty,
        say(
            "The births add up to zero ({years}), and are taken as missing.",
            years=study.years_of(empty),
        ).public(),
    )
    routine = [note for note in matrix.notes if note not in matrix.cautions]
    return rows.remove(births=0), Notes(cautions=[*matrix.cautions, *cautions], details=routine)


def _ages_lacking(study: Study, cut: pl.DataFrame, with_holes: pl.DataFrame) -> list[str]:
    ends = say(
        "The births leave out the youngest or the oldest mothers ({years}), so the figures cover "
        "only the ages given, and not the whole population.",
        years=study.years_of(cut),
    )
    holes = say(
        "Some ages of mothers from {youngest} to {oldest} have no row ({years}), and are taken to "
        "have no births. If rows were lost, the figures are low.",
        youngest=_ALWAYS_PRESENT.first,
        oldest=_ALWAYS_PRESENT.last,
        years=study.years_of(with_holes),
    )
    return [
        *study.note(cut, ends.public().advising("Supply births at all ages.")),
        *study.note(with_holes, holes.public()),
    ]


def _too_coarse(study: Study) -> pl.DataFrame:
    """Two bands do not show where births peak: split at 35, they give half as many cases again."""
    bands = study.table("births").drop_nulls("age_from").group_by(PERIOD)
    widest = (pl.col("age_to") - pl.col("age_from") + 1).max()
    flags = bands.agg(too_coarse=(pl.len() <= 2) & (widest >= 10)).filter("too_coarse")
    return flags.cast({"too_coarse": pl.Float64})


def _between(given: Flags) -> Flags:
    """In each row, the ages from the youngest given to the oldest."""
    from_youngest = np.logical_or.accumulate(given, axis=1)
    return np.asarray(from_youngest & np.logical_or.accumulate(given[:, ::-1], axis=1)[:, ::-1])


def _where(known: Flags, values: ArrayLike) -> pl.Series:
    return pl.Series(np.where(known, values, np.nan), nan_to_null=True)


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
    return _where(reported, prevented)
