"""Survival curves: building ours, and reading or adapting a user's."""
