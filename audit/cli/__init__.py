"""The commands: parsing and printing only. Nothing heavy is imported until one runs."""
