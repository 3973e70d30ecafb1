"""What `simulate` does when it is given a list of conditions."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from audit.ascertainment.simulation import Scenario
from audit.errors import OptionError
from audit.every_anomaly.simulation import simulate_records
from audit.files import PathLike, write_csv
from audit.intake.anomalies.own_list import chosen_list
from audit.reference.anomalies.lists import ConditionList
from audit.result import Result

Shortfall = Mapping[str, float] | Sequence[str] | str | None


def simulated_records(
    output: PathLike | None,
    scenario: Scenario,
    conditions: PathLike,
    shortfall: Shortfall,
    seed: int,
    settings: Mapping[str, Any],
) -> Result:
    register = chosen_list(conditions)
    shares = _shares(shortfall, register)
    records, births = simulate_records(scenario, register, shares, seed)
    settings = {**settings, "conditions": register.name, "shortfall": shares}
    if output is not None:
        write_csv(records, output)
        beside = Path(output).with_stem(f"{Path(output).stem}-births")
        write_csv(births, beside)
        settings["births_file"] = str(beside)
    return Result.of(records, ["These data are simulated, not real."], settings, {"births": births})


def _shares(shortfall: Shortfall, register: ConditionList) -> dict[str, float]:
    if isinstance(shortfall, Mapping):
        shortfall = [f"{name}={share}" for name, share in shortfall.items()]
    shares = {}
    for text in [shortfall] if isinstance(shortfall, str) else shortfall or ():
        name, _, number = text.rpartition("=")
        try:
            share = float(number)
        except ValueError:
            share = -1
        if not name or not 0 <= share <= 1:
            raise OptionError(f'--shortfall "{text}" is not like vsd=0.5, with a share up to 1.')
        if (key := register.find(name)) is None:
            nearest = register.nearest(name)
            hint = f" Did you mean {nearest.key}?" if nearest else ""
            raise OptionError(f'--shortfall: the list has no condition "{name}".{hint}')
        shares[key] = share
    return shares
