"""The adjusted observed/expected ratio, with its interval and verdict (Leoncini 2010)."""

from collections.abc import Sequence

import polars as pl

from audit.ages import ALL_AGES, with_age_text
from audit.ascertainment.alternatives import CHOSEN
from audit.ascertainment.limits import lower_limit, method_range, upper_limit
from audit.ascertainment.method import Method
from audit.ascertainment.worksheet import Worksheet
from audit.completion.study import by_reason, reasons_frame
from audit.completion.sums import BY_AGE, BY_BAND, BY_PERIOD, BY_REGISTRY
from audit.dataset import AGE, PERIOD, whole_sums
from audit.errors import OptionError
from audit.result import Result
from audit.words import Sentence, say, together
from audit.years import before_prenatal_diagnosis, with_year, years_by_registry

NOT_ASSESSABLE = "not_assessable"
SUMS = ("births", "cases", "observed", "expected", "variance")
RATIO_FIELDS = (*SUMS[:4], "aoe", "lower", "upper", "verdict", "missing_cases")
_DETAILS = (
    *("terminations_reported", "any_terminations", "reduction_applied", "basis", "reason"),
    *("range_lower", "range_upper", "firm"),
    *("missing_records", "missing_records_lower", "missing_records_upper"),
    *("all_cases", "reduction", "before_prenatal_diagnosis"),
)
_SPLITS = {None: BY_REGISTRY, "year": BY_PERIOD, "age": BY_AGE, "band": BY_BAND}
_KEYS = {None: [], "year": PERIOD[1:], "age": AGE, "band": AGE}
_NOTHING_EXPECTED = say("No cases are expected.").public()
_NO_AGES = say("A summary has no counts by maternal age.").public()
VERDICT = (
    pl.when(pl.col("upper").fill_nan(None).is_null())
    .then(pl.lit(NOT_ASSESSABLE))
    .when(pl.col("upper") < 1)
    .then(pl.lit("under"))
    .when(pl.col("lower") > 1)
    .then(pl.lit("over"))
    .otherwise(pl.lit("consistent"))
)
FIRM = (
    pl.when(verdict="under")
    .then(pl.col("range_upper") < 1)
    .when(verdict="over")
    .then(pl.col("range_lower") > 1)
)


def ratios(sheet: Worksheet, by: str | None = None) -> Result:
    """One row per registry; or per registry and `year`, `age` or five-year `band`."""
    if by not in _KEYS:
        raise OptionError(f'--by "{by}" is not year, age or band.')
    parts = [from_counts(sheet, by), _from_summaries(sheet, by), sheet.unassessable]
    rows = pl.concat(parts, how="diagonal_relaxed").sort("registry", *_KEYS[by])
    if by in ("age", "band") and sheet.ages == ALL_AGES:  # most possible ages have no mothers
        rows = rows.filter(((pl.col("births") != 0) | (pl.col("cases") != 0)).fill_null(True))

    reasons = dict(sheet.reasons)
    if by in ("age", "band"):
        reasons |= dict.fromkeys(sheet.summaries["registry"], _NO_AGES)
    notes = list(sheet.notes)
    for reason, affected in by_reason(reasons):
        notes += sheet.study.note(affected, together(say("Not assessable.").public(), reason))
    return Result.of(finished(rows, sheet, by), notes, {**sheet.settings, "by": by})


def reason_for(sheet: Worksheet, registry: str) -> Sentence:
    """The `reason` of a registry that has no ratio, as a sentence."""
    return sheet.reasons.get(registry, _NOTHING_EXPECTED)


def with_ratio(sums: pl.DataFrame, method: Method) -> pl.DataFrame:
    """Add `aoe`, `lower`, `upper`, `verdict` and `missing_cases` to any frame with `SUMS`.

    A row that has a `reason` gets no ratio.
    """
    observed = sums["observed"].to_numpy()
    variance = sums["variance"].fill_null(sums["observed"]).to_numpy()
    lower, upper = (limit(observed, variance, method) for limit in (lower_limit, upper_limit))
    sound = pl.col("reason").is_null() if "reason" in sums.columns else pl.lit(True)
    expected = pl.when(pl.col("expected") > 0, sound).then("expected")
    return sums.with_columns(
        aoe=pl.col("observed") / expected,
        lower=pl.lit(pl.Series(lower)) / expected,
        upper=pl.lit(pl.Series(upper)) / expected,
        missing_cases=pl.when(sound).then(pl.col("expected") - pl.col("observed")),
    ).with_columns(verdict=VERDICT)


def with_firmness(rows: pl.DataFrame) -> pl.DataFrame:
    """Add `firm` and `missing_records`, with its limits, to rows that have a ratio and a range."""
    # The missed are taken to be like the found, so with none found there is no telling.
    found = pl.when(pl.col("terminations_reported"), pl.col("aoe") > 0).then("all_cases")
    ends = {"": "aoe", "_lower": "upper", "_upper": "lower"}
    missing = {
        f"missing_records{end}": found * (1 / pl.col(ratio) - 1).clip(0)
        for end, ratio in ends.items()
    }
    return rows.with_columns(firm=FIRM, **missing)


def finished(
    sums: pl.DataFrame, sheet: Worksheet, by: str | None, labels: Sequence[str] = ()
) -> pl.DataFrame:
    """Rows of sums, as rows of `ratios`. `labels` are columns to keep after the registry."""
    nothing_expected = pl.when(pl.col("expected") == 0).then(pl.lit(str(_NOTHING_EXPECTED)))
    rows = with_ratio(sums, sheet.method)
    prevented = pl.col("prevented")
    assumed = pl.col("reduction_applied") | (prevented > 0)
    rows = with_firmness(rows).with_columns(
        pl.when(pl.col("aoe").is_not_null()).then(pl.col("range_lower", "range_upper")),
        reason=pl.coalesce("reason", nothing_expected),
        reduction=pl.when(assumed).then(prevented / (prevented + pl.col("expected"))),
    )
    last = _KEYS[by]
    if by is None:
        rows, last = rows.join(_years(sheet), "registry", "left", maintain_order="left"), ["years"]
    elif by == "year":
        rows, labels = with_year(rows), ["year"]
    else:
        known_band = pl.when(pl.col("age_from").is_not_null()).then("maternal_age")
        rows, labels = with_age_text(rows).with_columns(known_band), ["maternal_age"]
    return rows.select("registry", *labels, *RATIO_FIELDS, *last, *_DETAILS)


def from_counts(
    sheet: Worksheet, by: str | None, methods: Sequence[tuple[int, int]] = ((CHOSEN, CHOSEN),)
) -> pl.DataFrame:
    """The sums of the registries that have counts by age, under each curve and schedule."""
    split = _SPLITS[by]
    sums = sheet.sums(split)
    ranges = method_range(sums, sheet.method)
    rows = pl.concat(
        sums.under(curve, schedule).hstack(ranges).with_columns(curve=curve, schedule=schedule)
        for curve, schedule in methods
    )
    facts = (
        split.parts(sheet.periods)
        .group_by("part")
        .agg(pl.min("year_from"), pl.max("year_to"), pl.sum("all_cases"), *_reporting())
    )
    rows = rows.join(facts, on="part", maintain_order="left").with_columns(basis=pl.lit("counts"))
    if split.width:  # the records to look for are then those of the row's own ages
        rows = rows.with_columns(all_cases="cases")
    rows = rows.join(reasons_frame(sheet.reasons), "registry", "left", maintain_order="left")
    return rows.with_columns(pl.when(curve=CHOSEN).then("reason"))


def _reporting() -> list[pl.Expr]:
    """What a group of periods says of terminations. Null for summaries, which do not say."""
    reported, reduced = pl.col("terminations_reported"), pl.col("reduced")
    some = reported | (pl.col("all_terminations") > 0)
    return [
        reported.all(ignore_nulls=False),
        some.any(ignore_nulls=False).alias("any_terminations"),
        (reduced.any() & (reported | reduced).all()).alias("reduction_applied"),
        before_prenatal_diagnosis().all().alias("before_prenatal_diagnosis"),
    ]


def _from_summaries(sheet: Worksheet, by: str | None) -> pl.DataFrame:
    summaries = sheet.summaries.sort("registry", "year_from")
    if by in ("age", "band") or summaries.is_empty():
        return summaries.select("registry", reason=pl.lit(str(_NO_AGES))).unique()
    sums = summaries.group_by("registry", *_KEYS[by]).agg(
        *whole_sums(*SUMS[:4]), pl.sum("prevented"), pl.first("basis"), *_reporting()
    )
    return sums.join(reasons_frame(sheet.reasons), on="registry", how="left")


def _years(sheet: Worksheet) -> pl.DataFrame:
    """The years behind each registry's ratio, as text; none for undated counts."""
    periods = (f.select(PERIOD) for f in (sheet.periods, sheet.summaries))
    return years_by_registry(pl.concat(periods))
