"""Rates, losses and survival, as tables by age."""
