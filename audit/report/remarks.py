"""What the person who asked for a report should know of it. These stay in English."""

from audit.report.document import Document
from audit.report.plan import Plan
from audit.report.scripts import undrawable
from audit.text import counted, listed


def remarks(document: Document, plan: Plan, page: str) -> list[str]:
    """`page` is the report's HTML, or empty for a workbook."""
    notes = []
    keys = {section.key for section in (document.front, *document.sections)}
    if unplaced := sorted(plan.own_text.keys() - keys - set(plan.without)):
        notes.append(
            f"Your text for {listed(unplaced, 99)} is not shown: this report has no such section."
        )
    if plan.general_expectancy is not None and "life-lost" not in {*keys, *plan.without}:
        notes.append(
            "Years of life lost are not shown. They need one registry's live births with Down "
            "syndrome, by year, and enough of them to give a number."
        )
    if lacking := document.language.lacking:
        notes.append(
            f"The catalogue has no translation for {counted(len(lacking), 'sentence')}, left in "
            f'English, such as "{min(lacking)}".'
        )
    if letters := undrawable(page):
        named = listed(f"{letter} (U+{ord(letter):04X})" for letter in letters)
        notes.append(
            f"No font on this computer has {named}, so the report shows a box in place of each. "
            "Install a font for that script, such as Noto, and write it again."
        )
    return notes
