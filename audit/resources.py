"""Finds the folders of data: inside an installed package, or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent

REFERENCE = _ROOT / "reference"
SQL = _ROOT / "sql"
TEMPLATES = _ROOT / "templates"
TRANSLATIONS = _ROOT / "translations"
