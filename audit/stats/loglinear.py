"""The cell that no source saw, from log-linear models of the cells that were seen.

Models follow Fienberg (1972), with profile-likelihood limits. A table of k sources has 2**k
cells: bit i of a cell's number says whether source i knew its cases, so cell 0 is the unseen one.
A model is a row of flags, one for each pair of sources, set where the two depend on each other.
"""

import math
from dataclasses import dataclass
from itertools import combinations
from statistics import NormalDist

import numpy as np

from audit.stats.intervals import Floats
from audit.stats.poisson import Flags, poisson_fits

MOST_SOURCES_FOR_EVERY_MODEL = 5
_UNDETERMINED = (
    300  # a standard error of the log of the unseen cell that only empty cells can cause
)
_FEWEST_MISSED = 1e-6  # stands for none
_MOST_MISSED = 1e4  # times the cases seen: an upper limit beyond it is no limit
_MOST_STEPS, _TOLERANCE = 60, 1e-6


@dataclass(frozen=True)
class Models:
    """Fitted models, an entry each. `determined` is false where empty cells leave `missed` open."""

    pairs: Flags
    coefficients: Floats
    deviance: Floats
    aic: Floats
    converged: Flags
    determined: Flags

    @property
    def missed(self) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(np.exp(self.coefficients[:, 0]))

    def __getitem__(self, which: np.ndarray) -> "Models":
        return Models(**{name: values[which] for name, values in vars(self).items()})


def source_pairs(sources: int) -> list[tuple[int, int]]:
    return list(combinations(range(sources), 2))


def memberships(sources: int) -> Flags:
    """Whether each source (a column) knew the cases of each cell (a row)."""
    return np.asarray((np.arange(2**sources)[:, None] >> np.arange(sources)) & 1, dtype=bool)


class SourceTable:
    """The counts of every cell. That of cell 0 is ignored."""

    def __init__(self, cells: Floats) -> None:
        self.seen = cells[1:]
        self.sources = len(cells).bit_length() - 1
        knew = memberships(self.sources)
        both = [knew[:, one] & knew[:, other] for one, other in source_pairs(self.sources)]
        self._design = np.column_stack([np.ones(len(cells)), knew, *both])
        self._pairs = len(both)
        self._deviance_to_aic = 2 * sum(
            count - count * math.log(count) + math.lgamma(count + 1) for count in self.seen if count
        )

    def degrees_of_freedom(self, pairs: Flags) -> np.ndarray:
        return np.asarray(len(self.seen) - self._terms(pairs).sum(axis=1))

    def fit(self, pairs: Flags) -> Models:
        """These models, from the lowest AIC up."""
        fits = poisson_fits(self._design[1:] * self._terms(pairs)[:, None], self.seen)
        aic = fits.deviance + self._deviance_to_aic + 2 * self._terms(pairs).sum(axis=1)
        aic[~fits.converged] = np.inf
        determined = fits.converged & (fits.errors[:, 0] < _UNDETERMINED)
        fitted = Models(pairs, fits.coefficients, fits.deviance, aic, fits.converged, determined)
        return fitted[np.argsort(aic.round(6), kind="stable")]

    def search(self) -> Models:
        """Every model, if the sources are few.

        Otherwise, step by step from no pairs and from all, adding or dropping the pair that lowers
        AIC most. That gives the models on the way, and the neighbours of those where it stops.
        """
        if self.sources <= MOST_SOURCES_FOR_EVERY_MODEL:
            return self.fit(memberships(self._pairs))
        stay_or_change_one = np.eye(self._pairs + 1, self._pairs, k=-1, dtype=bool)
        met = []
        for best in (np.zeros(self._pairs, dtype=bool), np.ones(self._pairs, dtype=bool)):
            for _ in range(self._pairs**2):
                met.append(best)
                best = self.fit(best ^ stay_or_change_one).pairs[0]
                if (best == met[-1]).all():
                    break
            met.extend(best ^ stay_or_change_one)
        return self.fit(np.unique(met, axis=0))

    def raises_missed(self, pairs: Flags) -> Flags:
        """Whether one more case in each seen cell would raise this model's unseen cell."""
        design = self._design[1:] * self._terms(pairs[None])
        counts = self.seen + np.eye(len(self.seen) + 1, len(self.seen), k=-1)
        fits = poisson_fits(np.broadcast_to(design, (len(counts), *design.shape)), counts)
        return np.asarray(fits.coefficients[1:, 0] > fits.coefficients[0, 0])

    def limits(self, models: Models, confidence: float) -> tuple[Floats, Floats]:
        """The counts of the unseen cell that raise each deviance by chi-squared's quantile.

        The upper one is infinite where no count does. A limit that was not found is NaN.
        """
        reach = NormalDist().inv_cdf((1 + confidence) / 2)
        ends = np.log([_FEWEST_MISSED, _MOST_MISSED * self.seen.sum()])
        centre = np.clip(models.coefficients[:, 0], *ends)
        lower, upper = (self._limit(models, centre, end, reach) for end in ends)
        return (
            np.where(lower == ends[0], 0, np.exp(lower)),
            np.where(upper == ends[1], np.inf, np.exp(upper)),
        )

    def _limit(self, models: Models, centre: Floats, end: float, reach: float) -> Floats:
        """The log of a limit between `centre` and `end`, or `end` if there is none.

        The root of the rise in deviance is nearly straight in that log, which suits Newton's
        method. A step that leaves the bracket halves it instead, or tries `end` itself.
        """
        inside, outside = centre.copy(), np.full(len(centre), np.nan)
        trial = centre + np.clip(end - centre, -0.3, 0.3)
        found = np.full(len(centre), np.nan)
        coefficients = models.coefficients.copy()
        going = np.flatnonzero(models.converged)
        for _ in range(_MOST_STEPS):
            if not going.size:
                break
            at = trial[going]
            start = coefficients[going] if models.determined.all() else None
            deviance, slope, coefficients[going] = self._profile(models.pairs[going], at, start)
            root = np.sqrt(np.maximum(deviance - models.deviance[going], 0))
            short = root < reach
            inside[going[short]], outside[going[~short]] = at[short], at[~short]
            with np.errstate(divide="ignore", invalid="ignore"):
                ahead = at + (reach - root) * 2 * root / slope
            near, far = inside[going], outside[going]
            bracketed = (ahead - near) * (np.where(np.isnan(far), end, far) - ahead) > 0
            fallback = np.where(np.isnan(far), end, (near + far) / 2)
            trial[going] = np.where(bracketed, ahead, fallback)
            done = (np.abs(root - reach) < _TOLERANCE) | (short & (np.abs(at - end) < 1e-9))
            found[going[done]] = np.where(np.abs(at - end) < 1e-9, end, at)[done]
            going = going[~done & ~np.isnan(root)]
        return found

    def _profile(
        self, pairs: Flags, log_missed: Floats, start: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        """With the unseen cell filled in: the deviance, its slope in the log, the coefficients."""
        missed = np.exp(log_missed)
        counts = np.column_stack([missed, np.tile(self.seen, (len(missed), 1))])
        fits = poisson_fits(self._design * self._terms(pairs)[:, None], counts, start=start)
        slope = 2 * missed * (log_missed - fits.coefficients[:, 0])
        return np.where(fits.converged, fits.deviance, np.nan), slope, fits.coefficients

    def _terms(self, pairs: Flags) -> Flags:
        return np.column_stack([np.ones((len(pairs), 1 + self.sources), dtype=bool), pairs])


def chapman(
    only_first: float, only_second: float, both: float, confidence: float
) -> tuple[float, float, float]:
    """The cases that two sources missed (Chapman 1951), with log-normal limits."""
    missed = only_first * only_second / (both + 1)
    variance = missed * (only_first + both + 1) * (only_second + both + 1) / (both + 1) / (both + 2)
    reach = NormalDist().inv_cdf((1 + confidence) / 2)
    factor = math.exp(reach * math.sqrt(math.log1p(variance / missed**2)))
    return missed, missed / factor, missed * factor
