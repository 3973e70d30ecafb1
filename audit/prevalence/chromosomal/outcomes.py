"""Births and terminations with each chromosomal disorder (Moorthie 2018, steps 2 to 4)."""

from dataclasses import asdict, dataclass
from functools import cache

import numpy as np
import polars as pl

from audit.ascertainment.method import check_confidence
from audit.completion.by_age import Flags
from audit.errors import OptionError
from audit.prevalence.births.reductions import BEFORE_DIAGNOSIS, NO_SOURCE
from audit.prevalence.inputs.calendar import CALENDAR, DATED, NO_YEAR, Figure, period_rows, unknown
from audit.prevalence.inputs.notes import YEARS, Remark, caution, detail
from audit.prevalence.inputs.options import require_between, require_choice
from audit.reference.chromosomal import DOWN, TOTAL, disorders, termination_shares
from audit.stats.intervals import Floats
from audit.words import say

# The part of the European share of terminations that each policy is taken to give.
POLICIES = {"universal": 1.0, "high-risk": 0.5, "not-legal": 0.0}
METHODS = ("share-35", "bands")
COUNTS = ("baseline_live", "baseline_total", "actual_live", "fetal_deaths", "terminations")


@dataclass(frozen=True)
class ChromosomalSettings:
    """With no `policy`, only a registry's own terminations are used; with one, only if `own_first`.

    `pool_years` gives one set of rows for all the selected years.
    """

    method: str = "share-35"
    policy: str | None = None
    access: float = 1.0
    own_first: bool = False
    pool_years: bool = False
    confidence: float = 0.95
    all_notes: bool = False

    def __post_init__(self) -> None:
        require_choice("--method", self.method, METHODS)
        require_choice("--policy", self.policy, tuple(POLICIES))
        require_between("--access", self.access, 0, 1, "Write 80% as 0.8.")
        check_confidence(self.confidence)
        if self.policy is None and self.access != 1:
            raise OptionError("--access needs --policy: universal, high-risk or not-legal.")

    def as_dict(self) -> dict[str, object]:
        return {name: value for name, value in asdict(self).items() if name != "all_notes"}


def outcome_rows(
    registry: str | None,
    periods: list[Figure],
    births: Floats,
    down_live: Floats,
    own_shares: dict[str, Floats],
    settings: ChromosomalSettings,
) -> tuple[pl.DataFrame, list[Remark]]:
    """Counts by period and disorder. `births` and `down_live` are by year, and 0 outside them."""
    used = births > 0
    frames, remarks = [], []
    total = dict.fromkeys(COUNTS, np.zeros(len(CALENDAR)))
    for group in disorders().iter_rows(named=True):
        name = group["disorder"]
        live = down_live * group["share_of_down"] + births * group["live_per_1000"] / 1000
        live = down_live if name == DOWN else live
        baseline = live / (1 - group["fetal_death_share"])
        share, source = _termination_share(name, own_shares.get(name, unknown()), settings)
        share = np.where(used, share, 0)
        parts = (
            live,
            baseline,
            live * (1 - share),
            (baseline - live) * (1 - share),
            baseline * share,
        )
        counts = dict(zip(COUNTS, parts, strict=True))
        total = {key: total[key] + counts[key] for key in COUNTS}
        named = ["+".join(dict.fromkeys(source[p.years][used[p.years]])) for p in periods]
        frames.append(
            period_rows(registry, periods, births=births, **counts).with_columns(
                disorder=pl.lit(name), terminations_source=pl.Series(named)
            )
        )
        remarks += _remarks(source, used, settings)
    frames.append(
        period_rows(registry, periods, births=births, **total).with_columns(
            disorder=pl.lit(TOTAL), terminations_source=pl.lit(None, pl.String)
        )
    )
    return pl.concat(frames).sort("year_from", maintain_order=True), remarks


@cache
def _european_shares() -> dict[str, Floats]:
    """Table 4 by calendar year. Later years, and counts with no year, take its last period."""
    shares = {}
    for (name,), rows in termination_shares().sort("year").group_by("disorder"):
        share = np.interp(CALENDAR, rows["year"], rows["share"], left=np.nan)
        share[BEFORE_DIAGNOSIS], share[NO_YEAR] = 0, share[-1]
        shares[str(name)] = share
    return shares


def _termination_share(
    disorder: str, own: Floats, settings: ChromosomalSettings
) -> tuple[Floats, np.ndarray]:
    if disorder not in _european_shares():
        return np.zeros(len(CALENDAR)), np.full(len(CALENDAR), "assumed_zero")
    modelled = np.where(BEFORE_DIAGNOSIS, 0.0, np.nan)
    if settings.policy is not None:
        reach = POLICIES[settings.policy] * settings.access
        modelled = _european_shares()[disorder] * reach if reach else np.zeros(len(CALENDAR))
    from_own = np.isfinite(own) & (settings.policy is None or settings.own_first)
    source = np.select(
        [from_own, BEFORE_DIAGNOSIS, np.isfinite(modelled)],
        ["registry", "assumed_zero", "policy"],
        NO_SOURCE,
    )
    return np.where(from_own, own, modelled), source


def _remarks(source: np.ndarray, used: Flags, settings: ChromosomalSettings) -> list[Remark]:
    first, last = termination_shares()["year"].sort().gather([0, -1])
    by_table = used & (source == "policy") & (settings.policy != "not-legal")
    if settings.policy is None:
        lacking = say(
            "Where nothing is known about a group's terminations ({years}), only its baseline is "
            "given.",
            years=YEARS,
        ).advising("Add --policy universal, high-risk or not-legal.")
    else:
        lacking = say(
            "The paper has no share of terminations before {first}, so only the baseline is "
            "given ({years}).",
            first=first,
            years=YEARS,
        )
    return [
        caution(lacking.for_operator(), used & (source == NO_SOURCE)),
        caution(
            say(
                "The paper's shares of terminations end in {last} and are held; screening has "
                "changed since.",
                last=last,
            ).for_operator(),
            by_table & ((last < CALENDAR) | ~DATED),
        ),
        detail(
            say(
                "The registry's own share of terminations ({years}) is applied to the baseline; a "
                "year with no cases takes the share of all its years.",
                years=YEARS,
            ).for_operator(),
            used & (source == "registry"),
        ),
        detail(
            say(
                "Terminations are assumed from the policy {policy}, with {access:.0%} of women "
                "having access: the European share for universal screening, half of it for "
                "high-risk only, and none where not legal.",
                policy=settings.policy,
                access=settings.access,
            ).for_operator(),
            used & (source == "policy"),
        ),
    ]
