"""Dates in their usual spellings, as numbers of the form yyyymmdd."""

from __future__ import annotations

import re
from datetime import date, timedelta
from functools import lru_cache

from audit.intake.vocabulary import fold, look_up
from audit.years import FIRST_YEAR, LAST_YEAR

ORDERS = ("dmy", "mdy", "ymd")
TIME_OF_DAY = r"[ T:]\d{1,2}:\d\d.*$"

_SERIAL_EPOCH = date(1899, 12, 30)
_DAYS_TO_1904 = 1_462
_SERIALS = range(7_306, 73_051)  # 1920 to 2099
_PLAIN = re.compile(r"([0-9]{1,4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,4})")
_NOT_KNOWN = ("xx", "99", "00", "??")


@lru_cache(maxsize=200_000)
def read_date(text: str, order: str, epoch_1904: bool = False) -> int | None:
    """Month and day are 0 where only the year is known. None if it is no date in this order."""
    if plain := _PLAIN.fullmatch(text):  # birth records hold tens of thousands of dates
        return _from_parts(list(plain.groups()), order)
    spelled = fold(re.sub(TIME_OF_DAY, "", text[:50])).lstrip("'")
    if number := re.fullmatch(r"(\d{4,8})([.,]\d+)?", spelled):
        return (
            _from_digits(number[1], order, epoch_1904)
            if len(number[1]) == 5 or not number[2] or not int(number[2][1:])
            else None
        )
    spelled = re.sub(r"(?<=\d)(st|nd|rd|th|er)\b|\b(de|of)\b|^[a-z]+day\b", " ", spelled)
    parts = re.findall(r"\d+|[^\W\d_]+|\?\?", spelled)
    named = [part for part in parts if not part.isdecimal() and part not in _NOT_KNOWN]
    if named:
        month = look_up("months", named[0])
        others = [part for part in parts if part != named[0]]
        if month is None or len(named) > 1 or len(others) not in (1, 2):
            return None
        year, day = (others if len(others[0]) == 4 else others[::-1])[0], "00"
        if len(others) == 2:
            day = others[1] if len(others[0]) == 4 else others[0]
        return _date(year, month, day) if len(others) == 2 or len(year) == 4 else None
    if len(parts) == 2 and sorted(map(len, parts))[1] == 4:
        month, year = sorted(parts, key=len)
        return _date(year, month, "00")
    return _from_parts(parts, order) if len(parts) == 3 else None


def _from_digits(digits: str, order: str, epoch_1904: bool) -> int | None:
    if len(digits) == 4:
        return _date(digits, "00", "00")
    if len(digits) == 5:
        days = int(digits) + (_DAYS_TO_1904 if epoch_1904 else 0)
        return int(f"{_SERIAL_EPOCH + timedelta(days):%Y%m%d}") if days in _SERIALS else None
    if len(digits) == 6:
        return _from_parts([digits[:2], digits[2:4], digits[4:]], order)
    digits = digits.zfill(8)
    return _date(digits[:4], digits[4:6], digits[6:]) or _from_parts(
        [digits[:2], digits[2:4], digits[4:]], order
    )


def _from_parts(parts: list[str], order: str) -> int | None:
    if len(parts[0]) == 4:
        return _date(*parts)
    named = dict(zip(order, parts, strict=True))
    return _date(named["y"], named["m"], named["d"])


def _date(year: str, month: str, day: str) -> int | None:
    if not year.isdecimal() or len(year) not in (2, 4) or max(len(month), len(day)) > 2:
        return None
    number = int(year)
    if len(year) == 2:
        number += 2000 if number <= date.today().year % 100 else 1900
    if not FIRST_YEAR <= number <= LAST_YEAR:
        return None
    months, days = (0 if part in _NOT_KNOWN else int(part) for part in (month, day))
    try:
        date(number, months or 1, days or 1)
    except ValueError:
        return None
    return number * 10_000 + months * 100 + days
