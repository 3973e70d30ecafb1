"""Life expectancy and years of life lost, where the user gave a general life expectancy."""

from audit.ascertainment.verdicts import ages_words, misses_cases
from audit.report.document import Block, Column, Paragraph, Row, Section, Table
from audit.report.figures.registry import Figures
from audit.report.wording import BEYOND_REACH, cited
from audit.words import Sentence, say, together


def life_lost(figures: Figures) -> Section | None:
    rows, recorded = figures.life_lost, figures.recorded
    if rows is None or recorded is None or recorded.ages is None:
        return None
    title, both = say("Life expectancy and years of life lost"), rows.filter(sex="both")
    row = both.row(0, named=True)
    text = together(
        say(
            "In the model, children born with Down syndrome in {year} can expect to live "
            "{years:.0f} years on average, against the {general:amount} given for everyone.",
            year=rows.settings["cohort"],
            years=row["life_expectancy"],
            general=row["general_life_expectancy"],
        ),
        _between_curves(row),
        say(
            "At the recorded {rate:,.1f} live births per 10,000 ({scope}), the difference comes to "
            "{lost:,.0f} years per 100,000 births.",
            rate=recorded.total["live"],
            scope=together(recorded.total["year"], ages_words(recorded.ages), kind="labels"),
            lost=row["years_lost_per_100000"],
        ),
        _if_missed(figures.ratios.total) if figures.ratios else None,
    )
    note = say(
        "These are averages from a model, after Jones 1979, with survival from studies in "
        "high-income countries. They measure length of life only, and say nothing of any one "
        "person's life."
    )
    adapted = say("Child survival is roughly adapted to the infant mortality given.")
    note = together(
        note,
        adapted if row["survival_adapted"] else None,
        BEYOND_REACH if row["survival_beyond_reach"] else None,
    )
    columns = [
        Column(say("Life expectancy"), "life_expectancy", ".1f"),
        Column(say("General life expectancy"), "general_life_expectancy", ".1f"),
        Column(say("Years lost per 100,000 births"), "years_lost_per_100000", ",.0f"),
    ]
    table = Table(say("Life lost"), title, both, columns, workbook_only=True)
    blocks: list[Block] = [Paragraph(text), Paragraph(note, "aside"), table]
    return Section("life-lost", title, blocks, [cited("life-table-1970"), cited("child-survival")])


def _if_missed(total: Row) -> Sentence | None:
    if misses_cases(total):
        return say("The registry appears to be missing cases, so this is probably too low.")
    if total["verdict"] == "under" and total["firm"] is not False:
        return say("Fewer cases were recorded than expected, so this may be too low.")
    return None


def _between_curves(row: Row) -> Sentence | None:
    shortest, longest = row["life_expectancy_lower"], row["life_expectancy_upper"]
    if round(shortest) == round(longest):
        return None
    return say(
        "Across two survival curves, their life expectancy is {lower:.0f} to {upper:.0f} years.",
        lower=shortest,
        upper=longest,
    )
