"""The functions that `import audit` offers and the commands call."""
