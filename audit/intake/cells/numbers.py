"""Counts, with any thousands separator or decimal mark, and the marks that stand for none."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from functools import lru_cache

import polars as pl

from audit.intake.vocabulary import clean, fold, says

# Counts are never negative, so these can stand in a column of them until gaps are listed.
BLANK = -1.0
HIDDEN = -2.0
LARGEST = 1e12

# A flag, a footnote mark, or the percentage in "1200 (12.5%)".
_FLAG = re.compile(
    r"(?<=\d)\s?(\*+|[†‡]|[bepr]{1,3}|\([a-z]\)|\[[a-z\d ]{1,8}\]|(?<= )\d\)"
    r"|\(\d{1,3}([.,]\d\d? ?%?| ?%)\))$"
)
_HIDDEN = re.compile(
    r"[.:*x#?/§†‡^•·]{1,4}|(<=?|less than|fewer than|under) ?\d{1,2}|\d{1,2} or (fewer|less)"
    r"|[01] ?- ?[2-9]|: ?[a-z]{1,3}"
)
_SPELLINGS = {
    "point": re.compile(r"(\d*|[1-9]\d{0,2}((,\d\d)*(,\d{3})+|([ ']\d{3})+))(\.\d*)?(e[-+]?\d+)?"),
    "comma": re.compile(r"(\d*|[1-9]\d{0,2}((\.\d{3})+|([ ']\d{3})+))(,\d+)?(e[-+]?\d+)?"),
}
_PLAIN_DECIMAL = r"^([0-9]{1,12}\.([0-9]{1,2}|[0-9]{4,})|(0|[0-9]{4,12})\.[0-9]{3})$"


@lru_cache(maxsize=20_000)
def readings(text: str) -> dict[str, float]:
    """A cell's value under each decimal mark that makes sense of it."""
    spelled = _FLAG.sub("", fold(text[:60]).lstrip("'").removeprefix("+"))
    if not spelled:
        return {} if text else dict.fromkeys(_SPELLINGS, BLANK)
    if spelled in ("-", "--") or says(spelled, "nil"):
        return dict.fromkeys(_SPELLINGS, 0.0)
    if _HIDDEN.fullmatch(spelled) or says(spelled, "hidden"):
        return dict.fromkeys(_SPELLINGS, HIDDEN)
    values = {}
    for mark, spelling in _SPELLINGS.items():
        if len(text) < 60 and spelling.fullmatch(spelled) and re.match(r"[.,]?\d", spelled):
            digits = re.sub(r"[ ',]" if mark == "point" else r"[ '.]", "", spelled)
            value = float(digits.replace(",", "."))
            if math.isfinite(value) and value <= LARGEST:
                values[mark] = value
    return values


def is_value(text: str) -> bool:
    """A number, or a mark that stands in for one."""
    bare = text.lstrip("-−").rstrip("% ")
    return bool(text and readings(text)) or bool(bare and readings(bare))


def is_number(text: str) -> bool:
    return is_value(text) and any(map(str.isdecimal, text)) and not _HIDDEN.fullmatch(text)


@dataclass
class NumberColumn:
    """A column of counts. Plain numbers are cast at once; the `odd` texts are read one by one."""

    texts: pl.Series
    plain: pl.Series
    odd: dict[str, dict[str, float]] = field(default_factory=dict)
    marks: set[str] = field(default_factory=set)

    @classmethod
    def of(cls, texts: pl.Series, percentages: bool = False) -> NumberColumn:
        plain = texts.cast(pl.UInt32, strict=False).cast(pl.Float64)
        column = cls(texts, plain)
        if plain.null_count() == texts.null_count():
            return column
        decimals = texts.str.contains(_PLAIN_DECIMAL)
        if decimals.any():
            column.marks.add("point")
            column.plain = texts.cast(pl.Float64, strict=False).zip_with(decimals, plain)
        for text in texts.filter(column.plain.is_null()).drop_nulls().unique().to_list():
            values = readings(clean(text))
            if percentages and text.strip().endswith("%"):
                values = {mark: n / 100 for mark, n in readings(clean(text).rstrip("% ")).items()}
            column.odd[text] = values
            if len(values) == 1:
                column.marks.update(values)
        return column

    @property
    def doubtful(self) -> list[str]:
        """Texts such as `1,234`, which have one value for each decimal mark."""
        return [text for text, values in self.odd.items() if len(set(values.values())) > 1]

    def mark_from_pattern(self) -> str | None:
        """Among whole numbers below 1,000, values that all have three more digits are thousands."""
        doubtful = self.doubtful
        separators = {"." if "." in text else "," for text in doubtful}
        whole = [*self.plain.drop_nulls().unique().to_list()] + [
            max(values.values()) for text, values in self.odd.items() if text.strip().isdecimal()
        ]
        largest = max(whole, default=0)
        padded = any(text.strip().endswith("0") for text in doubtful)
        if len(separators) == 1 and len(doubtful) > 1 and (10 if padded else 100) <= largest < 1000:
            return "comma" if separators == {"."} else "point"
        return None

    def values(self, mark: str | None) -> pl.Series:
        """Null where a text is no count, or is in doubt and `mark` is None."""
        values = self.plain
        if self.odd:
            settled = {text: _settle(found, mark) for text, found in self.odd.items()}
            odd = self.texts.replace_strict(settled, default=None, return_dtype=pl.Float64)
            values = values.fill_null(odd)
        return values.set(self.texts.is_null(), BLANK) if self.texts.has_nulls() else values


def _settle(found: dict[str, float], mark: str | None) -> float | None:
    values = set(found.values())
    return values.pop() if len(values) == 1 else found.get(mark or "")
