"""How many cases does a birth-defect registry miss?

    import audit
    audit.aoe("births.xlsx", "cases.csv", registry="Wales")

Functions take paths or polars frames, and return a `Result`: a polars frame with its `notes` and
`settings`. Each is imported on first use, so that the command line starts at once.
"""

from importlib import import_module
from types import FunctionType
from typing import TYPE_CHECKING

from audit.version import __version__ as __version__

if TYPE_CHECKING:
    from audit.api.anomalies import anomalies as anomalies
    from audit.api.demo import demo as demo
    from audit.api.explain import check as check
    from audit.api.explain import compare as compare
    from audit.api.explain import prevalence_observed as prevalence_observed
    from audit.api.explain import sensitivity as sensitivity
    from audit.api.intake import guess_plan as guess_plan
    from audit.api.intake import inspect as inspect
    from audit.api.intake import write_template as write_template
    from audit.api.prevalence import life_lost as life_lost
    from audit.api.prevalence import prevalence_births as prevalence_births
    from audit.api.prevalence import prevalence_chromosomal as prevalence_chromosomal
    from audit.api.prevalence import prevalence_population as prevalence_population
    from audit.api.prevalence import prevalence_validate as prevalence_validate
    from audit.api.ratio import aoe as aoe
    from audit.api.ratio import simulate as simulate
    from audit.api.recapture import recapture as recapture
    from audit.api.reference import reference_tables as reference_tables
    from audit.api.report import write_report as write_report
    from audit.api.report import write_reports as write_reports
    from audit.api.store import export as export
    from audit.api.store import history as history
    from audit.api.store import load as load
    from audit.api.store import status as status
    from audit.api.store import undo as undo
    from audit.errors import AuditError as AuditError
    from audit.errors import DataError as DataError
    from audit.errors import InputError as InputError
    from audit.errors import OptionError as OptionError
    from audit.errors import OutputError as OutputError
    from audit.errors import StoreError as StoreError
    from audit.files import NamedFile as NamedFile
    from audit.questions import Question as Question
    from audit.result import Result as Result

_HOMES = {
    "api.anomalies": "anomalies",
    "api.demo": "demo",
    "api.explain": "check compare prevalence_observed sensitivity",
    "api.intake": "guess_plan inspect write_template",
    "api.report": "write_report write_reports",
    "api.prevalence": "life_lost prevalence_births prevalence_chromosomal prevalence_population "
    "prevalence_validate",
    "api.ratio": "aoe simulate",
    "api.recapture": "recapture",
    "api.reference": "reference_tables",
    "api.store": "load status history undo export",
    "errors": "AuditError DataError InputError OptionError OutputError StoreError",
    "files": "NamedFile",
    "questions": "Question",
    "result": "Result",
}
_MODULE_OF = {name: module for module, names in _HOMES.items() for name in names.split()}
__all__ = sorted(_MODULE_OF)


def __getattr__(name: str) -> object:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'audit' has no attribute {name!r}")
    found = getattr(import_module(f"audit.{_MODULE_OF[name]}"), name)
    if isinstance(found, FunctionType):
        found = import_module("audit.api.arguments").explaining_arguments(found)
    return globals().setdefault(name, found)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
