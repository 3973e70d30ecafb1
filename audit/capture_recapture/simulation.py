"""Sources planted in simulated counts, so that the true total is known."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import polars as pl

from audit.capture_recapture.model_names import read_model
from audit.dataset import OUTCOMES, SOURCE_SEPARATOR
from audit.errors import OptionError
from audit.source_names import checked_sources
from audit.stats.intervals import Floats
from audit.stats.loglinear import memberships, source_pairs

Numbers = Mapping[str, float] | Sequence[str] | str

_MOST_ROUNDS = 1000
_LARGEST_ODDS = 1000


@dataclass(frozen=True)
class Planted:
    """Each source's chance of knowing a case, and the odds ratio of each pair of sources."""

    names: tuple[str, ...]
    shares: Floats
    odds: Floats

    @classmethod
    def of(cls, sources: Numbers, dependence: Numbers = ()) -> Planted:
        shares = _numbers(sources, "--sources", "NAME=SHARE")
        names = checked_sources([name for name, _ in shares], "--sources")
        for name, share in shares:
            if not 0 < share < 1:
                raise OptionError(f'--sources "{name}={share:g}" needs a share between 0 and 1.')
        odds = np.ones(len(source_pairs(len(names))))
        for pair, ratio in _numbers(dependence, "--dependence", "A*B=ODDS"):
            pairs = read_model(pair, names, "--dependence")
            if not pairs.any() or not 1 / _LARGEST_ODDS <= ratio <= _LARGEST_ODDS:
                raise OptionError(
                    f'--dependence "{pair}={ratio:g}" needs two sources, and an odds ratio from '
                    f"{1 / _LARGEST_ODDS:g} to {_LARGEST_ODDS}."
                )
            odds[pairs] = ratio
        return cls(names, np.array([share for _, share in shares]), odds)

    @property
    def settings(self) -> dict[str, dict[str, float]]:
        pairs = (f"{self.names[a]}*{self.names[b]}" for a, b in source_pairs(len(self.names)))
        return {
            "sources": dict(zip(self.names, self.shares.tolist(), strict=True)),
            "dependence": {
                pair: odds
                for pair, odds in zip(pairs, self.odds.tolist(), strict=True)
                if odds != 1
            },
        }

    def chances(self) -> Floats:
        """Of each combination. Proportional fitting keeps the odds ratios and meets the shares."""
        knew = memberships(len(self.names))
        both = np.column_stack([knew[:, a] & knew[:, b] for a, b in source_pairs(len(self.names))])
        chances = np.exp(both @ np.log(self.odds))
        for _ in range(_MOST_ROUNDS):
            for own, share in zip(knew.T, self.shares, strict=True):
                chances[own] *= share / chances[own].sum()
                chances[~own] *= (1 - share) / chances[~own].sum()
            if np.allclose(chances @ knew, self.shares, rtol=1e-10):
                break
        return np.asarray(chances)


def plant_sources(
    counts: pl.DataFrame, planted: Planted, seed: int
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """One table in the form of an export, and each registry's true `total` and cases `seen`.

    The registry records the cases of `counts` that any source knows.
    """
    random = np.random.default_rng([seed, len(planted.names)])  # apart from the counts' stream
    chances = planted.chances()
    outcomes = [name for name in OUTCOMES if name in counts.columns]
    found = counts.with_columns(
        *(pl.Series(name, random.binomial(counts[name], 1 - chances[0])) for name in outcomes),
        total=pl.sum_horizontal(outcomes),
    )
    years = found.group_by("registry", "year", "condition", maintain_order=True).agg(
        pl.sum("total"), seen=pl.sum_horizontal(outcomes).sum()
    )
    found_by = [
        SOURCE_SEPARATOR.join(sorted(compress(planted.names, knew)))
        for knew in memberships(len(planted.names))[1:]
    ]
    captures = years.join(
        pl.DataFrame({"sources": SOURCE_SEPARATOR.join(planted.names), "found_by": found_by}),
        how="cross",
        maintain_order="left_right",
    ).with_columns(cases=random.multinomial(years["seen"], chances[1:] / chances[1:].sum()).ravel())
    parts = {
        "births": found.select("registry", "year", "maternal_age", "births"),
        "cases": found.drop("births", "total"),
        "captures": captures.drop("total", "seen").filter(pl.col("cases") > 0),
    }
    table = pl.concat(
        (rows.select(pl.lit(kind).alias("kind"), pl.all()) for kind, rows in parts.items()),
        how="diagonal",
    )
    return table, years.group_by("registry", maintain_order=True).agg(pl.sum("total", "seen"))


def _numbers(given: Numbers, option: str, form: str) -> list[tuple[str, float]]:
    if isinstance(given, Mapping):
        texts = [f"{name}={number}" for name, number in given.items()]
    else:
        texts = (given if isinstance(given, str) else ",".join(map(str, given))).split(",")
    pairs = []
    for text in filter(str.strip, texts):
        name, _, digits = text.rpartition("=")
        try:
            number = float(digits)
        except ValueError:
            number = math.nan
        if not name.strip() or math.isnan(number):
            raise OptionError(f'{option} "{text}" must be written {form}, with a number.')
        pairs.append((name, number))
    return pairs
