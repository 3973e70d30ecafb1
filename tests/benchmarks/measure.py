"""Times whole processes side by side, so that the machine's own speed cancels out."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path


@dataclass
class Side:
    """Commands run one after another. `prepare` is not timed."""

    commands: list[list]
    prepare: Callable[[], None] = lambda: None
    variables: dict[str, str] = field(default_factory=dict)

    def environment(self):
        return {**os.environ, **self.variables}


@dataclass
class Measured:
    seconds: float
    cpu: float
    megabytes: float
    output: str


def run(side: Side, folder: Path) -> Measured:
    side.prepare()
    peak, cpu, start = 0, 0, time.perf_counter()
    for command in side.commands:
        with (folder / "out").open("wb") as out, (folder / "err").open("wb") as err:
            settings = {"stdout": out, "stderr": err, "cwd": folder, "env": side.environment()}
            process = subprocess.Popen([*map(str, command)], **settings)
            _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"{command} failed:\n{(folder / 'err').read_text()}")
        cpu += usage.ru_utime + usage.ru_stime
        peak = max(peak, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
    return Measured(time.perf_counter() - start, cpu, peak / 1e6, (folder / "out").read_text())


def side_by_side(
    ours: Side, other: Side, folder: Path, repeats: int, seconds: float
) -> list[Measured]:
    """Medians of runs that take turns, after one of ours that warms the caches."""
    run(ours, folder)
    pairs, end = [], time.monotonic() + seconds
    while len(pairs) < repeats or time.monotonic() < end:
        pairs.append((run(ours, folder), run(other, folder)))
    return [
        Measured(
            statistics.median(one.seconds for one in runs),
            statistics.median(one.cpu for one in runs),
            max(one.megabytes for one in runs),
            runs[-1].output,
        )
        for runs in zip(*pairs, strict=True)
    ]
