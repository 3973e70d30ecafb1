"""The release number, which the package's metadata also reads."""

__version__ = "1.0.0"
