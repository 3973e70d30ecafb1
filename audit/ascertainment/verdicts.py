"""A ratio in plain words, the same on the terminal and in a report.

A row is one of `ratios`, before or after the gate; `settings` are that result's.
"""

import math
from collections.abc import Mapping
from typing import Any

from audit.ages import AgeRange
from audit.ascertainment.scope import mothers
from audit.reference.losses import NO_LOSSES
from audit.words import Sentence, say, say_counted, together

Row = Mapping[str, Any]

CURVES_UNTRIED = say(
    "This allows for chance alone. The published curves of the chance at each age disagree by "
    "about a tenth, and could not be tried on these figures."
)

_TOO_FEW_TO_TELL = 0.5  # a lower limit under this leaves room for half of the cases to be missed


def mixes_prevented_births(row: Row) -> bool:
    """True where a low ratio cannot be read as missed cases alone."""
    unreported = row["terminations_reported"] is False and not row["before_prenatal_diagnosis"]
    return unreported and not row["reduction_applied"]


def misses_cases(row: Row) -> bool:
    """Only a shortfall that no published method explains away, nor terminations, is called that."""
    return row["verdict"] == "under" and bool(row["firm"]) and not mixes_prevented_births(row)


def headline(row: Row) -> Sentence:
    if row["verdict"] == "consistent":
        if row["lower"] < _TOO_FEW_TO_TELL:
            return say("Too few births to tell whether cases are being missed")
        return say("Recorded cases are consistent with complete registration")
    if row["verdict"] == "over":
        if row["firm"] is False:
            return say("More cases than expected, but the published curves disagree by as much")
        return say("More cases were recorded than expected")
    if misses_cases(row):
        return say("The registry appears to be missing cases")
    if row["firm"] is False:
        return say("Fewer cases than expected, but the published curves disagree by as much")
    return say("Fewer cases were recorded than expected")


def finding(row: Row, settings: Row) -> Sentence:
    """What was found, and what that means."""
    found = say(
        "{registry} recorded {cases} where {expected:mean} were expected ({scope}): a ratio of "
        "{ratio}.",
        registry=row["registry"],
        cases=cases_words(row, "observed"),
        expected=row["expected"],
        scope=ratio_scope(row, settings),
        ratio=ratio_words(row, settings["confidence"]),
    )
    return together(found, *_meaning(row, settings), _terminations(row), _records(row))


def ages_words(ages: str) -> Sentence:
    return mothers(AgeRange.parse(ages))


def ratio_basis(row: Row, settings: Row) -> Sentence:
    """Whether the observed cases are adjusted."""
    if row["basis"] == "summaries":
        return say("as summarised")
    if settings["losses"] == NO_LOSSES:
        return say("not adjusted")
    return say("adjusted for natural loss") if row["any_terminations"] else say("live births only")


def ratio_scope(row: Row, settings: Row) -> Sentence:
    """Its years, its ages and whether it is adjusted. A summary does not give its ages."""
    ages = ages_words(settings["ages"]) if row["basis"] != "summaries" else None
    return together(row.get("years"), ages, ratio_basis(row, settings), kind="labels")


def cases_words(row: Row, name: str) -> Sentence:
    count, most = row[name], row.get(f"{name}_most", row[name])
    if count is None:
        return say("fewer than {count:,.0f} cases", count=math.ceil(most))
    if most != count:
        return say("about {count:,.0f} cases", count=count)
    if count == 0:
        return say("no cases")
    return say_counted("{count:cases} case", "{count:cases} cases", count)


def interval_words(row: Row, confidence: float) -> Sentence:
    return say(
        "{level:level} CI {lower:limit} to {upper:limit}",
        level=confidence,
        lower=row["lower"],
        upper=row["upper"],
    )


def ratio_words(row: Row, confidence: float) -> Sentence:
    """`0.99 (95% CI 0.87 to 1.12)`."""
    interval = interval_words(row, confidence)
    if row["aoe"] is None:
        bound = math.ceil(row["aoe_most"] * 100 - 1e-9) / 100
        return say("less than {ratio:.2f} ({interval})", ratio=bound, interval=interval)
    return say("{ratio:.2f} ({interval})", ratio=row["aoe"], interval=interval)


def _meaning(row: Row, settings: Row) -> list[Sentence | None]:
    if row["verdict"] == "consistent":
        return [_consistent(row)]
    if row["firm"] is False:
        rounded = row.get("observed_most", row["observed"]) != row["observed"]
        rounding = say("That limit also allows for the rounding.") if rounded else None
        return [_not_firm(row), rounding, _assumed_range(row, settings)]
    if row["verdict"] == "over":
        return [
            say(
                "That is more than chance explains. Duplicates, unconfirmed diagnoses, referrals "
                "from outside the area or too low a count of births can each raise the ratio."
            )
        ]
    shortfall = _shortfall(row)
    if row["firm"] is None:
        return [shortfall, CURVES_UNTRIED]
    if not misses_cases(row):
        return [shortfall]
    return [
        shortfall,
        say("Some of it remains under every published curve, so cases are probably being missed."),
    ]


def _shortfall(row: Row) -> Sentence:
    least, most = 1 - row["upper"], 1 - row["lower"]
    if not row["aoe"]:
        return say("That is a shortfall of at least {least:percent}.", least=least)
    return say(
        "That is a shortfall of {share:percent} ({least:percent} to {most:percent}).",
        share=1 - row["aoe"],
        least=least,
        most=most,
    )


def _consistent(row: Row) -> Sentence:
    if row["lower"] < _TOO_FEW_TO_TELL:
        return say(
            "The numbers are too small to tell whether registration is complete: a shortfall of up "
            "to {most:percent} cannot be ruled out.",
            most=1 - row["lower"],
        )
    return say(
        "That is consistent with complete registration, though a shortfall of up to {most:percent} "
        "cannot be ruled out.",
        most=1 - row["lower"],
    )


def _not_firm(row: Row) -> Sentence:
    if row["verdict"] == "under":
        return say(
            "The published curves of the chance at each age disagree by as much: under another, "
            "the ratio could be as high as {limit:limit}. So this does not show that cases are "
            "missed.",
            limit=row["range_upper"],
        )
    return say(
        "The published curves of the chance at each age disagree by as much: under another, the "
        "ratio could be as low as {limit:limit}. So this does not show that too many are recorded.",
        limit=row["range_lower"],
    )


def _assumed_range(row: Row, settings: Row) -> Sentence | None:
    given = settings["assume_reduction"]
    if row["reduction_applied"] and isinstance(given, str) and given != "yearly":
        return say("That limit also allows for the range given for births prevented.")
    return None


def _terminations(row: Row) -> Sentence | None:
    if row["reduction_applied"] and row["reduction"] is not None:
        return say(
            "This assumes that terminations prevented {share:percent} of births with the "
            "condition.",
            share=row["reduction"],
        )
    if not mixes_prevented_births(row):
        return None
    if row["any_terminations"]:
        return say(
            "Terminations are not reported for every year, so a shortfall may be births that were "
            "missed, births that terminations prevented, or both."
        )
    return say(
        "Terminations are not reported, so a shortfall may be births that were missed, births that "
        "terminations prevented, or both."
    )


def _records(row: Row) -> Sentence | None:
    if not misses_cases(row) or row.get("missing_records") is None:
        return None
    return say(
        "If the missed are like the found, there are about {records:mean} records to look for in "
        "that period ({lower:cases} to {upper:cases}; all ages and outcomes, not adjusted).",
        records=row["missing_records"],
        lower=row["missing_records_lower"],
        upper=row["missing_records_upper"],
    )
