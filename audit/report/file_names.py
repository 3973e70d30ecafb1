"""A file name for each registry: safe on every system, and never the same for two."""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from audit.names import name_key

_LONGEST = 50  # letters; at up to four bytes each, still within every file system's limit
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def file_stems(names: Sequence[str]) -> dict[str, str]:
    """Names that would share a stem each get a short code of their own, the same in every run."""
    stems = {name: _stem(name) for name in names}
    uses = Counter(stems.values())
    return {
        name: stem if uses[stem] == 1 else f"{stem}_{hashlib.sha256(name.encode()).hexdigest()[:8]}"
        for name, stem in stems.items()
    }


def _stem(name: str) -> str:
    kept = (c if unicodedata.category(c)[0] in "LMN" else " " for c in name_key(name))
    stem = "-".join("".join(kept).split())[:_LONGEST].rstrip("-")
    return (
        f"registry-{stem}".rstrip("-") if not stem or _RESERVED_ON_WINDOWS.fullmatch(stem) else stem
    )
