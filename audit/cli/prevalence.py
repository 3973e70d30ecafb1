"""The `prevalence` group of commands."""

from typing import Any

import click

import audit
from audit.cli import options, people_tables
from audit.cli import prevalence_tables as tables
from audit.cli.observed import observed
from audit.cli.output import show
from audit.prevalence.inputs.options import GROUPINGS, SOURCES

_all_notes_option = click.option(
    "--all-notes", is_flag=True, help="Print every assumption, beyond the five lines of notes."
)
births_options = options.combined(
    click.option(
        "--rates", metavar="NAME|FILE", help="The chance by maternal age. Default: morris-2002."
    ),
    click.option(
        "--actual-from",
        type=click.Choice(SOURCES),
        metavar="SOURCE",
        help="Use this source alone: reduction, terminations, postnatal_diagnoses (with the "
        "prenatal ones), prenatal_diagnoses, live_cases or interpolated. Default: the first of "
        "those that each year has.",
    ),
    click.option(
        "--undercount",
        type=float,
        metavar="FACTOR",
        help="Multiply counted live births by this, such as 1.14.",
    ),
    click.option("--undercount-years", metavar="1980-1995", help="Do so in these years only."),
    click.option(
        "--live-share",
        metavar="SHARE",
        help="Where live cases include stillbirths, the share born alive: 0.9, a line such as "
        "0.92-0.88, or nearest, from the nearest years that count both.",
    ),
    click.option(
        "--live-share-years",
        metavar="1988-2003",
        help="The years with such counts. Default: those with no count of stillbirths.",
    ),
    click.option(
        "--share-unknown",
        is_flag=True,
        help="Share out each year's unknown_outcomes like its cases of known outcome.",
    ),
    click.option(
        "--running-mean",
        type=int,
        metavar="YEARS",
        help="Average counted live births over this odd number of years.",
    ),
    click.option(
        "--pool-regions",
        is_flag=True,
        help="Pool the selected registries' counted live births, and apply that prevalence to "
        "each one's births.",
    ),
    _all_notes_option,
)
survival_option = click.option(
    "--survival",
    type=click.Choice(["de-graaf-2011", "follow-up"]),
    help="The survival curve: our reconstruction of the paper's (the default), or our own "
    "construction from follow-up studies. The range spans both.",
)
life_table_option = click.option(
    "--life-table",
    metavar="FILE",
    help="Your own survival: columns age and survival, and optionally sex and cohort.",
)
_survival_options = options.combined(
    survival_option,
    life_table_option,
    click.option(
        "--survival-factors",
        metavar="FILE",
        help="Factors on child survival: columns cohort (1920-1949) and factor (0.6).",
    ),
)
_draws_options = options.combined(
    click.option("--draws", type=int, metavar="N", help="Draws for the limits. Default: 10000."),
    click.option("--seed", type=int, metavar="N", help="The same seed gives the same limits."),
    options.confidence_option,
)
_data_options = options.combined(options.format_option, options.study_options, options.file_options)


@click.group()
def prevalence() -> None:
    """Recorded and model-based prevalence.

    \b
    Example:
      registry-audit prevalence population births.csv reductions.csv --years 2024
    """


prevalence.add_command(observed)


@prevalence.command()
@births_options
@options.confidence_option
@_data_options
def births(files: tuple[str, ...], form: str, **given: Any) -> None:
    """Natural and actual live births with Down syndrome.

    Natural births are those expected from the mothers' ages, with no terminations. Actual births
    need one of: terminations, live_cases, or a yearly reduction or prenatal_diagnoses, with or
    without postnatal_diagnoses.

    \b
    Example:
      registry-audit prevalence births births.csv terminations.csv
    """
    show(audit.prevalence_births(*files, **given), form, tables.print_births)


@prevalence.command()
@click.option("--by", type=click.Choice(GROUPINGS), help="Split by people's age.")
@click.option("--project-to", type=int, metavar="YEAR", help="Go on past the data, to this year.")
@click.option(
    "--future-reduction", type=float, metavar="R", help="The reduction, 0 to 1, after the data."
)
@click.option(
    "--future-prevalence",
    type=float,
    metavar="P",
    help="Or actual live births per 10,000 after the data.",
)
@click.option(
    "--reached-by", type=int, metavar="YEAR", help="Reach either gradually. Default: at once."
)
@_survival_options
@births_options
@_draws_options
@_data_options
def population(files: tuple[str, ...], form: str, **given: Any) -> None:
    """People with Down syndrome alive at each year's end.

    It needs births by mother's age for as many past years as you have, and something on
    terminations, as for births. A yearly population adds figures per 10,000, and a yearly
    infant_mortality adapts child survival. --years selects the years shown, not the births used,
    and may reach past the data.

    \b
    Example:
      registry-audit prevalence population births.csv yearly.csv --years 2024 --by band
    """
    show(audit.prevalence_population(*files, **given), form, people_tables.print_population)


@prevalence.command()
@click.option(
    "--counts",
    required=True,
    metavar="FILE",
    help="Your counts: columns year, age (7, 5-9, 65+), and people or deaths.",
)
@click.option(
    "--enrolled-by",
    default=7,
    show_default=True,
    metavar="AGE",
    help="The age by which children are taken to be enrolled.",
)
@_survival_options
@births_options
@_draws_options
@_data_options
def validate(files: tuple[str, ...], form: str, **given: Any) -> None:
    """The model beside your counts of people or deaths.

    It says which survival curve fits them better. Counts of people in two successive years are
    also aged by a year and, if by single age, projected for late enrolment.

    \b
    Example:
      registry-audit prevalence validate births.csv yearly.csv --counts people.csv
    """
    show(audit.prevalence_validate(*files, **given), form, people_tables.print_validation)


@prevalence.command()
@click.option(
    "--share-35",
    type=float,
    metavar="PERCENT",
    help="The percent of mothers aged 35 or more, in place of any data.",
)
@click.option("--births", type=float, metavar="N", help="With --share-35: the number of births.")
@click.option(
    "--policy",
    type=click.Choice(["universal", "high-risk", "not-legal"]),
    help="Screening for all, for high-risk groups only, or no legal termination. Default: the "
    "registry's own terminations.",
)
@click.option(
    "--access", type=float, metavar="SHARE", help="The share of women with access. Default: 1."
)
@click.option(
    "--own-first", is_flag=True, help="Use --policy only where the registry has no terminations."
)
@click.option(
    "--method",
    type=click.Choice(["share-35", "bands"]),
    help="Down syndrome from the share of mothers aged 35+ (the default), or five-year bands.",
)
@click.option("--pool-years", is_flag=True, help="Add the selected years together.")
@_all_notes_option
@options.confidence_option
@_data_options
def chromosomal(files: tuple[str, ...], form: str, **given: Any) -> None:
    """Births with five groups of chromosomal disorders.

    Where the data has cases of Down syndrome, they are set beside the estimate.

    \b
    Example:
      registry-audit prevalence chromosomal --share-35 20 --policy universal
      registry-audit prevalence chromosomal births.csv cases.csv --pool-years
    """
    show(audit.prevalence_chromosomal(*files, **given), form, tables.print_chromosomal)
