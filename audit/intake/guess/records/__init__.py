"""Guesses the plan of a table with one row for each pregnancy."""
