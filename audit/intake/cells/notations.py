"""Codes, karyotypes and laboratory results, as marks that stand among a text's words."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import cache

from audit.intake.vocabulary import Mark, fold, marks, rows_of, squash

_CODE = (
    r"(?:(?<![a-z])d?(?=q)|(?<![a-z\d.])(?<!\d,(?!7[45]\d)))(?P<category>q ?\d\d|7[45]\d|ld ?40)"
    r"(?:[.,](?=\d{1,3}(?!\d|\.\d))(?!7[45]\d)|-(?=\d\b))?(?P<detail>\d{0,3})(?!\d|\.[yz])"
)
_CHANGE = r"[+-]? ?(?:[a-z]{1,4} ?(?:\([\dxypq;:,. ]+\) ?)+)+|[+-] ?(?:\d\d?[pq]?|mar|[xy])\b"
_LINE = rf"(?:4[4-9]|69|92)[ ,.]*x[xy]{{0,3}}0?(?![a-z])(?:[ ,]*(?:{_CHANGE}|\[\d+\]))*"
_NOTATION = re.compile(
    r"(?P<chapter>\bq(?:[0-8]\d ?- ?q?[89]9|9[01] ?- ?q?9[1-9])\b(?![.,]\d))"
    rf"|(?P<karyotype>\b{_LINE}(?: ?/ ?{_LINE})*|\b(?:i|t|rob|der) ?(?:\([\dpq;:,. ]+\))+)"
    r"|(?P<copies>(?:\([\dxy, -]+\)|\bd\d\d?[sz]\d+\)?|\b\d\d?(?:[pq][\d.]+)+ ?(?:\([\d,_ -]+\))?)"
    r" ?x ?(?:\d[-~])?\d)"
    rf"|(?:{_CODE}|(?P<foreign>\b(?:[a-su-z]\d\d(?:\.?\d{{1,3}}|x)?|\d{{3}}\.\d{{1,3}}"
    r"|[1-9j-m][a-h]\d[\da-z](?:\.\w\w?)?)\b))"
    # German coders add a letter for how certain the diagnosis is.
    r"(?: ?(?P<letter>[avzg])(?= ?(?:$|[,;|/)]|[a-z]\d\d)))?"
)
_LIST = re.compile(
    r"\b(t|tri[sz]+om\w*|трисом\w*|τρισωμ\w*)\W?(\d\d(?: ?(?:[,/&+-]|\b\w{1,3}\b) ?\d\d\b)+)"
)
_ACROCENTRIC = {"13", "14", "15", "21", "22"}
_LETTERS = {"a": "denied", "v": "doubt", "z": "doubt", "g": "confirmed"}
_TABLES = ("conditions", "anomalies")


@cache
def _codes() -> dict[str, str]:
    rows = rows_of("diagnosis_codes")
    return {squash(r["code"]): r["condition"] for r in rows if r["system"] != "last band"}


@cache
def chromosomes() -> dict[str, tuple[str, str]]:
    """For each chromosome whose third copy is a condition: that, and the chromosome's last band."""
    rows = [row for row in rows_of("diagnosis_codes") if row["system"] == "last band"]
    return {row["code"].partition("q")[0]: (row["condition"], row["code"][2:]) for row in rows}


@cache
def known_conditions() -> tuple[str, ...]:
    return tuple(dict.fromkeys(_codes().values()))


def has_code(text: str) -> bool:
    found = re.finditer(_CODE, fold(text))
    return any(not match["category"].isdecimal() or match["detail"] for match in found)


def medical_marks(text: str, *tables: str) -> list[Mark]:
    """A text's words and notations in order, with a `pause` or a `stop` for its punctuation."""
    return list(_marks(_LIST.sub(_spelled_out, fold(_apart(text))), (*_TABLES, *tables)))


def _apart(text: str) -> str:
    """`DownSyndrome` has two words, `V.a.` no full stop, and `T21 ?VSD` two clauses."""
    text = re.sub(r"\s\?(?=\w)", ", ?", re.sub(r"(?i)\bno\.(?= ?\w)", "number ", text))
    text = re.sub(
        r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?:(?<=\b[^\W\d])|(?<=\b[^\W\d]{2}))\.(?!\d)|_", " ", text
    )
    return f"{float(text):.3f}" if re.fullmatch(r"7\d\d\.\d{4,}", text) else text


def _spelled_out(match: re.Match[str]) -> str:
    """`Trisomies 21, 18 and 13` names three conditions, and `T21, 18 weeks` one."""
    numbers = re.findall(r"\d+", match[2])
    after = marks(match.string[match.end() :][:20], *_TABLES)
    if not set(numbers) <= set(chromosomes()) or (after and after[0].has("time")):
        return match[0]
    return " and ".join(f"{match[1]} {number}" for number in numbers)


def _marks(spelled: str, tables: tuple[str, ...]) -> Iterator[Mark]:
    start = 0
    for match in _NOTATION.finditer(spelled):
        yield from _worded(spelled[start : match.start()], tables)
        yield Mark(frozenset(_meanings(match)), tuple(re.findall(r"[a-z]+|\d+", match[0])))
        if match["letter"]:
            yield from (Mark(frozenset({its})) for its in (_LETTERS[match["letter"]], "pause"))
        start = match.end()
    yield from _worded(spelled[start:], tables)


def _worded(spelled: str, tables: tuple[str, ...]) -> Iterator[Mark]:
    for at, piece in enumerate(re.split(r"([;|,():?]|\.\s|\s[-/]\s)", spelled)):
        if at % 2 == 0:
            yield from marks(piece, *tables)
        else:
            sign = {"?": "doubt", ":": "colon", ";": "stop", "|": "stop"}.get(piece, "pause")
            yield Mark(frozenset({sign}))


def _meanings(match: re.Match[str]) -> set[str]:
    if match["chapter"]:
        return {"generic"}
    if match["foreign"]:
        return {"anomaly", "loose"} if not re.match("l[a-d]", match[0]) else {"anomaly"}
    if match["copies"]:
        return _copies(match["copies"].replace(" ", ""))
    if match["karyotype"]:
        lines = match["karyotype"].replace(" ", "").split("/")
        shown = set().union(*map(_cell_line, lines)) - {"euploid"} or {"euploid"}
        return shown | {"complete"} if all(map(_is_complete, lines)) else shown
    # A spreadsheet shows the number 758.0 as 758.
    code = match["category"].replace(" ", "") + (match["detail"] or "")
    code = "7580" if code == "758" else code
    loose = {"loose"} if match[0].isdecimal() else set()
    if named := {name for known, name in _codes().items() if code.startswith(known)}:
        return named | loose
    possible = {name for known, name in _codes().items() if known.startswith(code)}
    return possible | {"unsure"} if possible else {"anomaly"} | loose


def _trisomies(numbers: set[str], standing: str) -> set[str]:
    named = {chromosomes()[number][0] for number in numbers if number in chromosomes()}
    return named | {standing} if named else {"anomaly"}


def _is_complete(line: str) -> bool:
    """Whether a cell line accounts for its chromosomes, as `47,XXY` does and `47,XY` does not."""
    start = re.match(r"(\d\d)[,.]*([xy]+)", line)
    if start is None:
        return False
    extra = 0 if start[1] in ("69", "92") else int(start[1]) - len(start[2]) - 44
    # A change within one of the three chromosomes may be a partial trisomy.
    changed = set(re.findall(r"[(;](\d\d)", line)) & set(chromosomes())
    return extra < 0 or (extra <= len(re.findall(r"\+\d", line)) and not changed)


def _cell_line(line: str) -> set[str]:
    """One cell line of a karyotype. With 45 chromosomes, a translocation is a carrier's."""
    if re.fullmatch(r"46[,.]*x[xy](\[\d+\])?", line):
        return {"euploid"}
    if gained := set(re.findall(r"\+(\d\d?)(?![\dpq])", line)):
        return _trisomies(gained, "tested")
    fusion = re.search(r"(\+?)\b(i|idic|t|rob|der)\(([^)]+)\)(\([^)]+\))?", line)
    if fusion is None or line.startswith("45"):
        return {"anomaly"}
    added, kind, joined, bands = fusion.groups("")
    members = re.findall(r"(?<![\dpq.])\d\d?|(?<=\dq)\d\d(?=q)", joined)
    if "p" in joined or not re.fullmatch(r"(\(([pq]1[01][.\d]*;?)+\))?", bands):
        return _trisomies(set(members), "unsure") if added else {"anomaly"}
    extra = set(members) - set(re.findall(r"-(\d\d)", line)) or set(members)
    if kind in ("i", "idic") and "p" in bands:
        return {"anomaly"}
    if not set(members) <= _ACROCENTRIC:
        return _trisomies(extra, "unsure") if added or kind == "i" else {"anomaly"}
    unbalanced = line.startswith("46") and (added or kind != "t" or len(set(members)) == 1)
    whole = kind == "i" or (unbalanced and len(members) == 2)
    return _trisomies(extra, "tested" if whole and len(extra & {*chromosomes()}) == 1 else "unsure")


def _copies(result: str) -> set[str]:
    """An array, FISH or QF-PCR result, such as `(21)x3`."""
    where, _, copies = result.rpartition("x")
    numbers = re.findall(r"\d+", where)
    if copies == "2" or not numbers or re.fullmatch(r"\(x,?y\)", where):
        return {"disomic"}
    if not copies.endswith("3") or (where.startswith("(") and len(numbers) > 1):
        return {"anomaly"}
    bands = re.findall(r"[pq][\d.]+", where)
    if bands and numbers[0] in chromosomes():
        whole = bands[0] < "q13" and bands[-1] == chromosomes()[numbers[0]][1]
        return _trisomies({numbers[0]}, "tested" if whole else "unsure")
    return _trisomies({numbers[0]}, "tested")
