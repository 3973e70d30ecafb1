"""Guesses the plan of a table of counts."""
