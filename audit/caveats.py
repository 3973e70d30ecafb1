"""The warnings that are stored with a file's counts.

Databases hold these very words, and reports recognise them whole, so a text here never changes.
"""

LONE_CASES = (
    "A lone column of cases was read as live cases. Any terminations among them go unadjusted, "
    "which overstates the ratio."
)
NO_OUTCOMES = (
    "Case records with no outcome were read as live cases. Any terminations among them go "
    "unadjusted, which overstates the ratio."
)
UNKNOWN_OUTCOMES = (
    "Over 1 case in 20 has an unknown outcome and is not counted, which understates the ratio."
)
UNREAD_DIAGNOSES = "Some diagnoses could not be understood, and those records were not counted."
UNNAMED_SUBJECT = (
    "The source names no condition that is known, and its cases were read as Down syndrome."
)
MAY_BE_A_GROUP = (
    "The source's title may keep only some of the births or cases, and they were read as all."
)
PART_OF_THE_BIRTHS = (
    "The births are of one sex or other group alone. Unless the cases are too, the ratio is "
    "overstated."
)
NON_RESIDENT_BIRTHS = (
    "The births include some to non-residents. If the cases do not, the ratio is understated."
)
FRACTIONS_OF_CASES = (
    "Some numbers of cases are fractions. If they are rates, or are already adjusted for fetal "
    "loss, the results are wrong."
)
MAY_BE_RATES = (
    "The source's title speaks of prevalence, and its numbers were read as counts. If they are "
    "rates, the results are wrong."
)
NOT_COUNTED = "Some numbers are projected, estimated or rounded, and were read as plain counts."
EARLIER_AGES = (
    "The mothers' ages are from before delivery, and were read as ages at delivery. They run up "
    "to nine months younger, so the cases expected may be wrong."
)
YEARS_OF_RECORDING = (
    "Cases are filed by the year of their notification or diagnosis, which may not be the year "
    "of birth."
)
PART_OF_A_YEAR = (
    "The dates cover only part of a year, so counts for some months may be set against those for "
    "a whole year."
)
REPEATED_IDENTIFIER = "Some records repeat an identifier, and each was counted."
REPEATED_DATES = (
    "Some records repeat both dates and the outcome, as twins or duplicates do, and each was "
    "counted."
)
HIDDEN_ROWS = "Some rows are hidden in the workbook, and each was counted."
STRUCK_ROWS = "Some rows are struck through in the workbook, and each was counted."
REGION_AND_PARTS = "One registry is the sum of others in this file, so they must not be pooled."
NEAR_NAMES = "Two names may be one registry, and each was counted apart."
