"""What a column can be, and what a user can confirm."""

from audit.dataset import MEASURES, OUTCOMES, TERMINATIONS

MEASURE_NAMES = tuple(dict.fromkeys(name for names in MEASURES.values() for name in names))
KEY_ROLES = ("registry", "year", "maternal_age", "condition")
PRIVATE_ROLES = ("id", "date", "mother_birth_date")
# Stated totals, and the measures that should add up to them.
TOTALS = {"all_cases": OUTCOMES, "all_terminations": TERMINATIONS}

# `ignore` is the user's word. A column that is merely `unread` is still watched for marks.
UNREAD = "unread"
BY_ROW = "counts"
COUNT_ROLES = (*MEASURE_NAMES, *TOTALS, BY_ROW)

# What options call the labels across the top, the titles of sections, and the names of sheets.
ACROSS, SECTION, SHEET = "heading", "section", "sheet"

# Units: ages that each name a group by its first year, and dates whose first zero may be lost.
FIVE_YEARS, PACKED = "five years", "ddmmyy"

# The roles that --column gives, besides a condition's name for a column of yes and no.
ROLE_LABELS = {
    "registry": "Registry",
    "year": "Year",
    "maternal_age": "Mother's age",
    "condition": "Condition",
    **{name: name.replace("_", " ").capitalize() for name in MEASURE_NAMES},
    "outcome": "Outcome",
    "gestation_weeks": "Length of pregnancy",
    "diagnosis": "Diagnosis",
    "date": "Date of delivery",
    "mother_birth_date": "Mother's date of birth",
    "id": "Identifier",
    "source": "Source that knew the case",
    "part": "Parts to add up",
    "ignore": "Leave out",
}
# Only a plan has these.
PLAN_ROLES = {
    UNREAD: "not read",
    BY_ROW: "counts, of what each row's label says",
    "measure": "what each row counts",
    "label": "tells rows apart; their total is used",
    "month": "the month, to see whether years are whole",
    "upper_end": "the end of the band before it",
    "kind": "the kind of each row",
    "caveats": "stored warnings",
    "detail": "a list, genetic cases or sources, as exported",
    "count": "the cases that just these sources knew",
    "all_cases": "a total, checked against the outcomes",
    "all_terminations": "a total, checked against the terminations",
}

OUTCOME_NAMES = {
    "live": "live",
    "stillbirth": "still",
    "termination": "termination",
    "miscarriage": "miscarriage",
    "unknown": "unknown",
}

# What --confirm says. The first seven hold for next year's file too, so a saved plan keeps them.
TOPICS = {
    "subject": "the table counts all births, or all cases of the condition, despite its words",
    "counts": "the numbers are plain counts, not rates or thousands",
    "standing": "what is marked suspected, excluded or non-resident is to be counted",
    "name": "the file's name says what it holds",
    "financial-year": "a year such as 2023-24 is twelve months",
    "two-years": "a year such as 2023-24 is two whole years",
    "blanks": "a blank under a source means no",
    "whole-year": "the data cover whole years",
    "separate": "no case is in two of the files",
    "missing": "error cells are missing values",
    "other-diagnoses": "text that was not understood names other diagnoses",
}
LASTING_TOPICS = frozenset(list(TOPICS)[:7])
