"""From the text of one cell to its value: an age, a year, a number, a date, a diagnosis."""
