"""The options that say how to read a file, for every command that takes files."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])

_OPTIONS = (
    click.option(
        "--conditions",
        metavar="NAME|FILE",
        help="The files register every condition of this list: eurocat, nbdpn or your own. "
        "Default: the three trisomies.",
    ),
    click.option(
        "--plan",
        metavar="FILE|NAME",
        help="Read by a plan from inspect --save-plan, or by eurocat, us-births, sinasc or redcap.",
    ),
    click.option(
        "--confirm",
        metavar="WHAT[=FILE]",
        multiple=True,
        help="Settle a doubt, as its question says: for all files, or one file or sheet. "
        "Repeatable.",
    ),
    click.option(
        "--source",
        metavar="COLUMN",
        multiple=True,
        help="A column that says whether one source knew the case; repeat it for each. Given "
        "once: a column that lists each case's sources.",
    ),
    click.option("--year", metavar="YEAR", help="The year or period of a file that gives none."),
    click.option(
        "--sheet", metavar="NAME", multiple=True, help="Read this sheet of a workbook. Repeatable."
    ),
    click.option("--encoding", metavar="NAME", help="A text file's encoding, such as cp1250."),
    click.option(
        "--column",
        metavar="OURS=THEIRS",
        multiple=True,
        help="Say what a column holds. THEIRS is a heading or a column letter, perhaps after "
        "FILE: or SHEET:. "
        "OURS may be 'ignore', or 'part' for parts to add up. Repeatable.",
    ),
    click.option(
        "--where",
        metavar="COLUMN=VALUE",
        multiple=True,
        help="Read only the rows with this value. Repeatable.",
    ),
    click.option(
        "--rename", metavar="OLD=NEW", multiple=True, help="Rename a registry. Repeatable."
    ),
    click.option(
        "--age-definition",
        type=click.Choice(["completed", "reached"]),
        help="Ages are completed years (the default), or the age reached during the year.",
    ),
    click.option(
        "--records",
        type=click.Choice(["cases", "births"]),
        help="What one row is, in a file that has one row per pregnancy.",
    ),
    click.option(
        "--date-order",
        type=click.Choice(["dmy", "mdy", "ymd"]),
        help="Whether 03/04/2020 has the day or the month first.",
    ),
    click.option(
        "--decimal",
        type=click.Choice(["point", "comma"]),
        help="The decimal mark, where 1.234 or 1,234 could be read two ways.",
    ),
    click.option(
        "--measure",
        metavar="OURS",
        help="What a table counts if its headings do not say, such as births or live_cases.",
    ),
    click.option(
        "--outcome",
        metavar="OURS=THEIRS",
        multiple=True,
        help="What an outcome code in records means, as in termination=3. Repeatable.",
    ),
)


def reading_options(command: Command) -> Command:
    """Add every reading option, each passed under its name in `ReadingOptions`."""
    for option in reversed(_OPTIONS):
        command = option(command)
    return command
