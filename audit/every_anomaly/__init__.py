"""Every condition of a list: its prevalence, its trend and its ratio to a benchmark."""
