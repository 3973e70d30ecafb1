"""The unit of a prevalence, and the columns of a directly standardised one."""

PER = 10_000
STANDARDISED = ("standardised_per_10000", "standardised_lower", "standardised_upper")
