"""The ratio, and simulated registries to try it on."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, Unpack

from audit.api.options import (
    AuditOptions,
    Inputs,
    choose_method,
    chosen_condition,
    given,
    opened_study,
)
from audit.ascertainment.method import Method
from audit.ascertainment.ratio import ratios
from audit.ascertainment.simulation import Scenario, simulate_counts
from audit.ascertainment.worksheet import Worksheet, build_worksheet
from audit.completion.counts import refuse_if_alone
from audit.errors import OptionError
from audit.files import PathLike, write_csv
from audit.reference.conditions import condition as described
from audit.result import Result
from audit.years import YearRange


@contextmanager
def opened_worksheet(
    files: Iterable[Inputs], options: Mapping[str, Any], *, needs_curve: bool = False
) -> Iterator[Worksheet]:
    chosen = given(options, AuditOptions)
    method = choose_method(chosen)
    with opened_study(files, chosen) as study:
        if study.condition != method.rates.condition:  # it is stored under another spelling
            method = choose_method({**chosen, "condition": study.condition})
        if needs_curve and "rates" not in chosen:
            _require_curve(study.condition)
        yield build_worksheet(study, method)


def aoe(*files: Inputs, by: str | None = None, **options: Unpack[AuditOptions]) -> Result:
    """The adjusted observed/expected ratio of each registry, in the files or the database.

    `by` splits it by `year`, `age` or five-year `band`.
    """
    with opened_worksheet(files, options, needs_curve=True) as sheet:
        refuse_if_alone(sheet.counts)
        return ratios(sheet, by)


def _require_curve(key: str) -> None:
    if described(key).rates is None:
        raise OptionError(
            f'--condition "{key}" has no curve by maternal age. To set it against a benchmark, '
            "run: registry-audit anomalies. To set it against other registries, run: "
            f'registry-audit compare --condition "{key}". Or give a curve with --rates FILE.'
        )


def simulate(
    output: PathLike | None = None,
    *,
    seed: int = 1,
    births: int = 100_000,
    years: str | int | tuple[int, int] = "2015-2024",
    terminations: float = 0.6,
    ascertainment: float = 1.0,
    ascertainment_live: float | None = None,
    ascertainment_stillborn: float | None = None,
    ascertainment_terminations: float | None = None,
    registry: str = "Simulated registry",
    registries: int = 1,
    condition: str | None = None,
    conditions: PathLike | None = None,
    shortfall: Mapping[str, float] | Sequence[str] | str | None = None,
    sources: Mapping[str, float] | Sequence[str] | str | None = None,
    dependence: Mapping[str, float] | Sequence[str] | str | None = None,
) -> Result:
    """Simulated counts with `births` a year, written to `output` as CSV if that is given.

    `terminations` is the share of cases terminated. `ascertainment` is the chance that a case is
    recorded, unless one is given for its outcome. The registry's name always says "simulated".

    With a list of `conditions` the rows are case records, and the table `births` is written
    beside `output`. `shortfall` is the share of a condition that is missed, as `{"vsd": 0.5}`.

    `sources` gives each one's chance of knowing a case, as `{"lab": 0.8, "hospital": 0.6}`, and
    `dependence` the odds ratio of a pair, as `{"lab*hospital": 3}`. The rows are then like an
    export, of the cases that any source knew. The table `truth` has each registry's `total`.
    """
    if seed < 0:
        raise OptionError(f"--seed {seed} must be 0 or more.")
    live, stillborn, terminated = (
        ascertainment if own is None else own
        for own in (ascertainment_live, ascertainment_stillborn, ascertainment_terminations)
    )
    scenario = Scenario(
        births=births,
        years=YearRange.parse(years),
        terminations=terminations,
        ascertainment_live=live,
        ascertainment_stillborn=stillborn,
        ascertainment_terminations=terminated,
        registries=registries,
        name=registry,
    )
    settings = {**vars(scenario), "years": str(scenario.years), "seed": seed}
    if dependence and not sources:
        raise OptionError('--dependence needs sources, as in --sources "a=0.8,b=0.6,c=0.5".')
    if conditions is not None:
        if sources:
            raise OptionError("Give --sources for counts or --conditions for records, not both.")
        if condition is not None:
            raise OptionError("Give --condition for counts or --conditions for records, not both.")
        from audit.api.simulated_records import simulated_records

        return simulated_records(output, scenario, conditions, shortfall, seed, settings)
    if shortfall:
        raise OptionError("--shortfall needs a list, as in --conditions eurocat.")
    key = chosen_condition({"condition": condition})
    if described(key).rates is None:
        raise OptionError(f'--condition "{key}" has no curve by maternal age to simulate from.')
    counts = simulate_counts(scenario, Method.choose(key), seed)
    tables = {}
    if sources:
        from audit.capture_recapture.simulation import Planted, plant_sources

        planted = Planted.of(sources, dependence or ())
        counts, tables["truth"] = plant_sources(counts, planted, seed)
        settings |= planted.settings
    if output is not None:
        write_csv(counts, output)
    return Result.of(counts, ["These data are simulated, not real."], settings, tables)
