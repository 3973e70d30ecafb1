"""What a request can reach: one database, and what is kept for it."""

from dataclasses import dataclass, field
from pathlib import Path

from flask import current_app

from audit.web.guards import Keys
from audit.web.kept import Kept


@dataclass(frozen=True)
class Site:
    """`db_option` is the database as a command would name it, or None if it need not.

    The demo is a second site, so that its counts never mix with a user's own.
    """

    db: Path
    db_option: str | None
    folder: Path
    keys: Keys
    is_demo: bool = False
    kept: Kept = field(default_factory=Kept)


def site() -> Site:
    found: Site = current_app.extensions["site"]
    return found
