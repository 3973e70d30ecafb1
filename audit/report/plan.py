"""What a report is asked to show."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from audit.ascertainment.disclosure import Gate
from audit.ascertainment.method import Method
from audit.errors import OptionError
from audit.reference.rates import POOLED
from audit.report.language import ENGLISH, Language


@dataclass(frozen=True)
class Plan:
    """`command` makes the report again. `own_text` has the registry's paragraphs, by section.

    `findings_only` spares the work behind prevalence, the models and the worksheet.
    """

    method: Method
    command: str
    gate: Gate = field(default_factory=Gate)
    language: Language = ENGLISH
    title: str | None = None
    anonymise: bool = False
    highlight: Sequence[str] = ()
    benchmark: bool = False
    general_expectancy: float | None = None
    without: Sequence[str] = ()
    own_text: Mapping[str, Sequence[str]] = field(default_factory=dict)
    findings_only: bool = False

    def __post_init__(self) -> None:
        if self.gate.public and self.method.rates.name == POOLED:
            raise OptionError(
                "--suppress cannot go with pooled rates, whose expected cases are case counts. "
                "They are used under --rates pooled, and for a --condition with no curve: leave "
                "that out, and the report's table has every condition."
            )
