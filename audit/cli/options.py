"""Options that several commands share. Each reaches the Python API under its own name."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

import click

from audit.cli.reading import reading_options

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

F = TypeVar("F", bound=Callable[..., Any])
Decorator = Callable[[Any], Any]


class ConditionName(click.ParamType[str]):
    """Any text. The conditions that have reference tables are offered for completion."""

    name = "name"

    @property
    def choices(self) -> list[str]:
        from audit.reference.conditions import conditions

        return list(conditions())

    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[CompletionItem]:
        return click.Choice(self.choices).shell_complete(ctx, param, incomplete)


def combined(*decorators: Decorator) -> Callable[[F], F]:
    def apply(command: F) -> F:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


files_argument = click.argument("files", nargs=-1, type=click.Path(readable=False, allow_dash=True))
db_option = click.option(
    "--db",
    type=click.Path(readable=False),
    help="The database. Default: REGISTRY_AUDIT_DB, else registry.duckdb.",
)
registry_option = click.option(
    "--registry",
    metavar="NAME",
    multiple=True,
    help="Take this registry only; repeatable. Given once, it also names the rows of files with "
    "no registry column.",
)
condition_option = click.option(
    "--condition",
    type=ConditionName(),
    help="t21 (the default), t18, t13 or any other in the data. It also names the cases of files "
    "that do not say.",
)
suppressed_option = click.option(
    "--suppressed-as", type=float, metavar="N", help="Take each suppressed or missing cell as N."
)
years_option = click.option(
    "--years", metavar="2001-2005", help="A year or a period. Default: every year with data."
)
ages_option = click.option("--ages", metavar="25-44", help="Maternal ages, or all. Default: 25-44.")
rates_option = click.option(
    "--rates", metavar="NAME|FILE", help="The chance by maternal age; see the command reference."
)
losses_option = click.option(
    "--losses", metavar="NAME|FILE", help="Natural fetal losses; see the command reference."
)
confidence_option = click.option(
    "--confidence", type=float, metavar="0.95", help="The intervals' level. Default: 0.95."
)
format_option = click.option(
    "--format",
    "form",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    help="A table to read (the default), or unrounded CSV or JSON.",
)


def output_option(help_text: str, **settings: Any) -> Decorator:
    settings = {"required": True, **settings}
    path = click.Path(readable=False)
    return click.option("-o", "--output", type=path, help=help_text, **settings)


list_options = combined(
    click.option(
        "--list",
        metavar="NAME=FILE",
        multiple=True,
        help="The cases that one source knows, in place of FILES. Repeat it for each source.",
    ),
    click.option(
        "--match-on",
        metavar="COLUMN",
        multiple=True,
        help="Rows that agree here, but for case and spacing, are one case. Repeatable. Where "
        "files head it differently, write ONE=OTHER.",
    ),
)
study_options = combined(files_argument, db_option, registry_option, years_option)
file_options = combined(suppressed_option, reading_options)
method_options = combined(
    rates_option,
    losses_option,
    click.option(
        "--interval", type=click.Choice(["exact", "byar", "gamma"]), help="Default: exact."
    ),
    confidence_option,
    click.option(
        "--assume-reduction",
        metavar="R|LOW-HIGH|yearly",
        help="Where terminations are not reported, the share of births that they prevent: one "
        "figure, a range, or each year's stored reduction.",
    ),
)
# Everything in `AuditOptions`.
audit_options = combined(study_options, ages_option, condition_option, method_options, file_options)
