"""The ratio, and simulated registries to try it on."""

from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from typing import Any, Unpack

from audit.api.options import (
    AuditOptions,
    Inputs,
    choose_method,
    chosen_condition,
    given,
    open_study,
)
from audit.ascertainment.method import Method
from audit.ascertainment.ratio import ratios
from audit.ascertainment.simulation import Scenario, simulate_counts
from audit.ascertainment.worksheet import Worksheet, build_worksheet
from audit.errors import OptionError
from audit.files import PathLike, write_csv
from audit.result import Result
from audit.store.queries import scratch_database
from audit.years import YearRange


def open_worksheet(files: Iterable[Inputs], options: Mapping[str, Any]) -> Worksheet:
    chosen = given(options, AuditOptions)
    # DuckDB is slow to start and the statistics to import, and each leaves room for other work.
    with ThreadPoolExecutor(2) as background:
        background.submit(scratch_database)
        method = choose_method(chosen)
        background.submit(import_module, "scipy.special")
        study = open_study(files, chosen)
    return build_worksheet(study, method)


def aoe(*files: Inputs, by: str | None = None, **options: Unpack[AuditOptions]) -> Result:
    """The adjusted observed/expected ratio of each registry, in the files or the database.

    `by` splits it by `year`, `age` or five-year `band`.
    """
    return ratios(open_worksheet(files, options), by)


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
) -> Result:
    """Simulated counts with `births` a year, written to `output` as CSV if that is given.

    `terminations` is the share of cases terminated. `ascertainment` is the chance that a case is
    recorded, unless one is given for its outcome. The registry's name always says "simulated".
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
    method = Method.choose(chosen_condition({"condition": condition}))
    counts = simulate_counts(scenario, method, seed)
    if output is not None:
        write_csv(counts, output)
    settings = {**vars(scenario), "years": str(scenario.years), "seed": seed}
    return Result.of(counts, ["These data are simulated, not real."], settings)
