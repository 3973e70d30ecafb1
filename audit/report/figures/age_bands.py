"""The mothers' ages that a registry's births cover, and its cases in bands of them.

Both the ages and the bands follow from the births alone, so they tell nothing of the cases.
"""

from dataclasses import replace

import polars as pl

from audit.ages import ALL_AGES, OLDEST, OPEN_ABOVE, OPEN_BELOW, YOUNGEST, AgeRange, with_age_text
from audit.ascertainment.annual import five_years
from audit.ascertainment.method import Method
from audit.ascertainment.worksheet import build_worksheet
from audit.completion.study import Study
from audit.completion.sums import BY_AGE, unadjusted
from audit.dataset import AGE, PERIOD
from audit.errors import DataError
from audit.reference.conditions import condition

_BAND_STARTS = (20, 25, 30, 35, 40)
_YOUNGEST_OF_ALL, _OLDEST_OF_ALL = 19, 44  # births that reach both are those of every mother


def ages_covered(study: Study) -> AgeRange:
    first, last = (
        _stored_bands(five_years(study) or study)
        .select(pl.min("age_from"), pl.max("age_to"))
        .row(0)
    )
    if first is None or (first <= _YOUNGEST_OF_ALL and last >= _OLDEST_OF_ALL):
        return ALL_AGES
    return AgeRange(max(first, YOUNGEST), min(last, OLDEST))


def by_age_band(study: Study, ages: AgeRange, bands_of: Study) -> pl.DataFrame | None:
    """`births` and `cases` by five-year band, or wider where the births of `bands_of` are."""
    rates, stored = condition(study.condition).all_age_rates, _stored_bands(bands_of)
    if rates is None or stored.is_empty():
        return None
    try:
        sheet = build_worksheet(
            replace(_with_every_age(study), ages=ages), Method.choose(study.condition, rates)
        )
    except DataError:
        return None
    starts = [
        age
        for age in _BAND_STARTS
        if ages.first < age <= ages.last
        and not ((stored["age_from"] < age) & (stored["age_to"] >= age)).any()
    ]
    first = OPEN_BELOW if ages.first == YOUNGEST else ages.first
    last = OPEN_ABOVE if ages.last == OLDEST else ages.last
    ends = [*(age - 1 for age in starts), last]
    bands = pl.DataFrame({"age_from": [first, *starts], "age_to": ends}).with_row_index("band")
    band = pl.sum_horizontal(0, *(pl.col("age_from") >= age for age in starts)).cast(pl.UInt32)
    sums = unadjusted(sheet.counts, BY_AGE).group_by(band=band).agg(pl.sum("births", "cases"))
    rows = bands.join(sums, on="band", maintain_order="left")
    return with_age_text(rows).filter(pl.col("births") > 0)


def _stored_bands(study: Study) -> pl.DataFrame:
    return study.table("births").filter(study.in_years()).select(AGE).drop_nulls().unique()


def _with_every_age(study: Study) -> Study:
    """With no births at each age that has no row. Else one case at such an age, a termination at
    14 say, would cost the report its table, and the gap would tell of that case."""
    births = study.data.births
    given = births.drop_nulls(AGE).select(
        *PERIOD, age=pl.int_ranges("age_from", pl.col("age_to") + 1)
    )
    every = given.select(PERIOD).unique().with_columns(age=pl.int_ranges(YOUNGEST, OLDEST + 1))
    lacking = every.explode("age").join(
        given.explode("age"), [*PERIOD, "age"], "anti", nulls_equal=True
    )
    zeros = lacking.select(*PERIOD, age_from="age", age_to="age", births=0).cast(births.schema)
    padded = pl.concat([births, zeros]).sort(*PERIOD, *AGE)
    return study.with_data(replace(study.data, births=padded))
