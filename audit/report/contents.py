"""Which sections each kind of report has, in order, by their keys."""

import difflib
from collections.abc import Callable, Iterable

from audit.errors import OptionError
from audit.report.document import LeftOut, Section
from audit.report.figures.comparison import Comparison
from audit.report.figures.registry import Figures
from audit.report.sections import breakdowns, comparison, methods, prevalence, ratios
from audit.report.sections.anomalies import every_anomaly
from audit.report.sections.anomaly_grid import who_records_what
from audit.report.sections.benchmark import benchmark
from audit.report.sections.changes import what_changed
from audit.report.sections.checks import checks
from audit.report.sections.chromosomal import chromosomal
from audit.report.sections.life_lost import life_lost
from audit.report.sections.people import people
from audit.report.sections.recapture import recapture
from audit.report.sections.sensitivity import sensitivity
from audit.report.sections.worksheet import worksheet
from audit.text import listed

Part = Section | LeftOut | None

AUDIT: dict[str, Callable[[Figures], Part]] = {
    "what-changed": what_changed,
    "checks": checks,
    "recapture": recapture,
    "anomalies": every_anomaly,
    "by-age": ratios.by_age,
    "by-year": ratios.by_year,
    "sensitivity": sensitivity,
    "benchmark": benchmark,
    "prevalence": prevalence.prevalence,
    "outcomes": prevalence.outcomes,
    "trisomies": breakdowns.trisomies,
    "chromosomal": chromosomal,
    "people": people,
    "life-lost": life_lost,
    "worksheet": worksheet,
    "notes": methods.notes,
}
PUBLIC: dict[str, Callable[[Figures], Part]] = {
    "anomalies": every_anomaly,
    "what-changed": what_changed,
    "prevalence": prevalence.prevalence,
    "outcomes": prevalence.outcomes,
    "by-age": breakdowns.prevalence_by_age,
    "trisomies": breakdowns.trisomies,
    "by-year": ratios.by_year,
    "recapture": recapture,
    "benchmark": benchmark,
    "life-lost": life_lost,
    "notes": methods.notes,
}
COMPARISON: dict[str, Callable[[Comparison], Part]] = {
    "limits": comparison.limits,
    "forest": comparison.forest_plots,
    "registries": comparison.tables,
    "anomalies": who_records_what,
}
# Beside every anomaly, these must say which one condition they are about.
OF_ONE_CONDITION = ("what-changed", "prevalence", "outcomes", "by-age", "by-year")
SUMMARY, CONTENTS = "summary", "contents"
KEYS = tuple(dict.fromkeys([*AUDIT, *PUBLIC, *COMPARISON, "methods", "provenance"]))


def check_keys(keys: Iterable[str], option: str, also: str) -> None:
    known = [*KEYS, also]
    for key in keys:
        if key not in known:
            nearest = difflib.get_close_matches(key, known, n=1)
            hint = f"Did you mean {nearest[0]}?" if nearest else f"Use {listed(known, 99, 'or')}."
            raise OptionError(f'{option} cannot take the section "{key}". {hint}')
