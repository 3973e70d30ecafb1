"""The total number of cases that one registry's overlaps imply, and how far to trust it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from audit.capture_recapture.model_names import CHAPMAN, model_name, named_pairs, read_model
from audit.capture_recapture.overlaps import Overlaps
from audit.errors import OptionError
from audit.stats.loglinear import Models, SourceTable, chapman, source_pairs
from audit.words import Sentence, say, say_counted

CLOSE_AIC = 4  # a model within this of the chosen one fits about as well
FEWEST_SHARED = 7
WIDEST_LIMITS = 1.5  # upper over lower

_NOT_CONVERGED = say("The fit did not converge.")
_NO_UPPER_LIMIT = say("The overlaps are too few to put an upper limit on the total.")
_EMPTY_CELLS = say("Some combinations of sources have no case, which leaves the total open.")


class Model(NamedTuple):
    """With a `reason`, it has no `total`. A limit that was not found is NaN; none, infinite."""

    name: str
    total: float
    lower: float
    upper: float
    deviance: float = math.nan
    df: int = 0
    aic: float = math.nan
    pairs: tuple[tuple[str, str], ...] = ()
    reason: Sentence | None = None
    close: bool = False


@dataclass(frozen=True, eq=False)
class Estimate:
    """`models` run from the best fit down. `doubts` say why it is unreliable, or has no number."""

    overlaps: Overlaps
    confidence: float
    models: tuple[Model, ...] = ()
    chosen: Model | None = None
    doubts: tuple[Sentence, ...] = ()

    @property
    def reliable(self) -> bool:
        return not self.doubts

    @property
    def close(self) -> list[Model]:
        return [model for model in self.models if model.close]

    @property
    def range(self) -> tuple[float, float]:
        """The span of the close models' limits. It has no upper end if one of them has none."""
        lowers = (np.fmax(model.lower, self.overlaps.seen) for model in self.close)
        uppers = (np.fmin(model.upper, math.inf) for model in self.close)
        return float(min(lowers, default=math.nan)), float(max(uppers, default=math.nan))


def estimate(
    overlaps: Overlaps,
    confidence: float = 0.95,
    model: str | None = None,
    *,
    every_model: bool = False,
) -> Estimate:
    """`model` fixes one. Those that fit clearly worse than the best are kept for `every_model`."""
    overlaps = overlaps.without_idle_sources()
    nothing = Estimate(overlaps, confidence)
    if reason := _unusable(overlaps):
        return replace(nothing, doubts=(reason,))
    pairs = None if model is None else read_model(model, overlaps.sources)
    if len(overlaps.sources) == 2:
        if pairs is not None and pairs.any():
            raise OptionError(
                f'--model "{model}": two sources cannot show whether they depend on each other. '
                "That takes a third."
            )
        only = _two_sources(overlaps, confidence)
        return replace(nothing, models=(only,), chosen=only, doubts=_doubts(overlaps, only, only))

    table = SourceTable(overlaps.cells)
    fits = table.search() if pairs is None else table.fit(pairs[None])
    if not every_model:
        fits = fits[fits.aic <= fits.aic[0] + 2 * CLOSE_AIC]
    models = _described(table, fits, overlaps, confidence)
    best = models[0]
    # A model with a number may stand in for a best one without, if it fits about as well.
    usable = (m for m in models if m.reason is None and m.aic <= best.aic + CLOSE_AIC)
    if (first := next(usable, None)) is None:
        return replace(nothing, models=tuple(models), doubts=(best.reason or _NOT_CONVERGED,))
    marked = tuple(m._replace(close=m.aic <= first.aic + CLOSE_AIC) for m in models)
    chosen = marked[models.index(first)]
    return replace(nothing, models=marked, chosen=chosen, doubts=_doubts(overlaps, chosen, best))


def _unusable(overlaps: Overlaps) -> Sentence | None:
    if len(overlaps.sources) < 2:
        return say("Fewer than two sources have a case.")
    if sum(overlaps.alone.values()) == overlaps.seen:
        return say("No case is known to more than one source.").advising(
            "Check that the cases were matched."
        )
    for name, cases in overlaps.cases.items():
        if cases == overlaps.seen:
            return say(
                "{source} has every case that was seen. It may be complete, or may draw on the "
                "other sources: the overlaps cannot tell.",
                source=name,
            ).advising("If it is the sum of the others, leave it out.")
    return None


def _two_sources(overlaps: Overlaps, confidence: float) -> Model:
    only_first, only_second, both = overlaps.cells[1:].tolist()
    total, lower, upper = (
        overlaps.seen + missed for missed in chapman(only_first, only_second, both, confidence)
    )
    return Model(CHAPMAN, total, lower, upper, close=True)


def _described(
    table: SourceTable, fits: Models, overlaps: Overlaps, confidence: float
) -> list[Model]:
    lowers, uppers = np.full((2, len(fits.aic)), np.nan)
    # Limits are slow to find where empty cells leave the total open, and matter only to the range.
    open_but_close = ~fits.determined & (fits.aic <= fits.aic[0] + 2 * CLOSE_AIC)
    for some in (fits.determined, open_but_close):
        lowers[some], uppers[some] = table.limits(fits[some], confidence)
    totals = (overlaps.seen + missed for missed in (fits.missed, lowers, uppers))
    figures = (*totals, fits.deviance.clip(0), table.degrees_of_freedom(fits.pairs), fits.aic)
    models = []
    for index, values in enumerate(zip(*(column.tolist() for column in figures), strict=True)):
        pairs, sources = fits.pairs[index], overlaps.sources
        model = Model(model_name(pairs, sources), *values)
        reason = _reason(model, fits.converged[index], fits.determined[index])
        total = math.nan if reason else model.total
        models.append(
            model._replace(total=total, pairs=tuple(named_pairs(pairs, sources)), reason=reason)
        )
    return models


def _reason(model: Model, converged: bool, determined: bool) -> Sentence | None:
    if math.isinf(model.upper):
        return _NO_UPPER_LIMIT
    if converged and not determined:
        return _EMPTY_CELLS
    return _NOT_CONVERGED if math.isnan(model.lower + model.upper) else None


def _doubts(overlaps: Overlaps, chosen: Model, best: Model) -> tuple[Sentence, ...]:
    doubts = []
    one, other = min(source_pairs(len(overlaps.sources)), key=lambda pair: overlaps.shared[pair])
    if (shared := float(overlaps.shared[one, other])) < FEWEST_SHARED:
        doubts.append(
            say_counted(
                "{one} and {other} have {count:amount} case in common, and {fewest} are needed.",
                "{one} and {other} have {count:amount} cases in common, and {fewest} are needed.",
                shared,
                one=overlaps.sources[one],
                other=overlaps.sources[other],
                fewest=FEWEST_SHARED,
            )
        )
    if len(overlaps.sources) > 2 and chosen.df == 0:
        doubts.append(say("The model has as many terms as counts, so its fit cannot be tested."))
    if chosen.upper > WIDEST_LIMITS * chosen.lower:
        doubts.append(
            say(
                "The total's upper limit is {times:.1f} times its lower limit.",
                times=chosen.upper / chosen.lower,
            )
        )
    if math.isinf(best.upper):
        doubts.append(say("The model that fits best puts no upper limit on the total."))
    return tuple(doubts)
