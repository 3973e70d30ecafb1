"""Writing systems beyond our font: which run from the right, and which no font here can draw."""

import unicodedata
from functools import cache
from pathlib import Path

from audit.resources import TEMPLATES

OUR_FONTS = sorted((TEMPLATES / "fonts").glob("*.ttf"))


def runs_from_the_right(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(c) in ("R", "AL") for c in text)


def needs_shaping(text: str) -> bool:
    """True where letters join, stack or run from the right, so cannot be set one by one."""
    return runs_from_the_right(text) or any(unicodedata.category(c)[0] == "M" for c in text)


def undrawable(text: str) -> list[str]:
    """The letters and signs of `text` that neither our font nor any on this computer has."""
    wanted = {c for c in set(text) if not c.isascii() and unicodedata.category(c)[0] not in "CZ"}
    if wanted := wanted - _letters_of(OUR_FONTS[0]):
        from matplotlib.font_manager import findSystemFonts

        for file in findSystemFonts():
            if not (wanted := wanted - _letters_of(Path(file))):
                break
    return sorted(wanted)


@cache
def _letters_of(file: Path) -> frozenset[str]:
    from matplotlib.ft2font import FT2Font

    try:
        return frozenset(map(chr, FT2Font(str(file)).get_charmap()))
    except (OSError, RuntimeError):  # a font that FreeType cannot open draws nothing
        return frozenset()
