"""All that a report is drawn from. Only this package sees a study; sections see these values.

Every count of cases in them has passed the plan's gate. What cannot pass it stands in `workings`,
which is None for a public report.
"""
