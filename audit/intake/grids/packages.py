"""The files of SPSS, Stata and SAS as grids, with their value labels."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import polars as pl
import pyreadstat

from audit.intake import limits
from audit.intake.grids.apart import read_apart
from audit.intake.grids.grid import BATCH_CELLS, Grid, Remarks, check_width, letter, under_headings
from audit.intake.grids.source import Bytes, refusing_damage
from audit.intake.log import quoted, refusal
from audit.text import listed

_READERS: dict[str, Callable[..., tuple[dict[str, list[Any]], Any]]] = {
    "SPSS": pyreadstat.read_sav,
    "Stata": pyreadstat.read_dta,
    "SAS": pyreadstat.read_sas7bdat,
    "SAS transport": pyreadstat.read_xport,
}
_ICD_CODE = re.compile(r"[A-Z]\d\d(\.?\d{1,3})?|L[A-D]\w\d(\.\w+)?|7[45]\d\.?\d{1,3}")
_ANOMALY_CODE = re.compile(r"Q\d\d|L[A-D]\w\d|7[45]\d\.\d")
_SAS_OWN_FORMAT = re.compile(
    r"\$?(|F|Z|D|E|BESTD?|CHAR|COMMAX?|NUMX|DOLLAR|PERCENT|UPCASE|YEAR|MONYY|HHMM|TOD"
    r"|\w*(DATE|TIME|8601|MMDD|DDMM|YYMM)\w*)"
)
_BATCH_BYTES = 100 * limits.MEGABYTE


def package_grid(source: Bytes, encoding: str | None, package: str) -> Grid:
    def load(**options: Any) -> tuple[dict[str, list[Any]], Any]:
        remedy = "Save it again, or as CSV. If it opens in its own program, name its --encoding."
        with refusing_damage(source.place, f"This {package} file is damaged or cut off.", remedy):
            options |= {
                "output_format": "dict",
                "encoding": encoding and codecs.lookup(encoding).name,
            }
            return read_apart(_READERS[package], source.portable(), **options)

    _check_whole(source, package)
    _, about = load(metadataonly=True)
    names: list[str] = [name or "" for name in about.column_names]
    check_width(source.place, len(names))
    if not names:
        raise refusal(source.place, "The table has no columns.", "Check that it is the right one.")
    if (about.number_rows or 0) > limits.ROWS:
        raise limits.past_limit(source.place, "The file", limits.ROWS, "rows")
    remarks = Remarks()
    is_sas = package.startswith("SAS")
    labels = _catalogued(source, about, remarks) if is_sas else about.variable_value_labels
    row_bytes = max(1, sum(about.variable_storage_width.values()))
    size = max(1, min(BATCH_CELLS // len(names), _BATCH_BYTES // row_bytes))

    def cells() -> Iterator[pl.DataFrame]:
        applied: dict[str, dict[str, str]] = {}
        for start in range(0, limits.ROWS + size, size):
            values, _ = load(row_offset=start, row_limit=size)
            columns = {}
            for index, name in enumerate(about.column_names):
                texts = _as_text(values.pop(name), about.readstat_variable_types[name])
                if name not in applied:
                    applied[name] = _labels_to_apply(labels.get(name, {}), texts)
                columns[letter(index)] = texts.replace(applied[name])
            yield pl.DataFrame(columns)
            if len(texts) < size or start + size == about.number_rows:
                return

    kinds = enumerate(about.readstat_variable_types.items())
    return Grid(
        source.place,
        lambda: under_headings(source.place, names, cells()),
        numeric=frozenset(letter(at) for at, (_, kind) in kinds if kind != "string"),
        descriptions={letter(at): text for at, text in enumerate(about.column_labels) if text},
        found=remarks,
    )


def _check_whole(source: Bytes, package: str) -> None:
    """The library reads what there is of these in silence, without the last rows or the labels."""
    stream = source.stream
    stream.seek(0)
    is_tagged = stream.read(11) == b"<stata_dta>"
    size = stream.seek(0, io.SEEK_END)
    stream.seek(max(0, size - 80))
    is_transport = package == "SAS transport"
    if (is_tagged and b"</stata_dta>" not in stream.read()) or (is_transport and size % 80):
        raise refusal(source.place, f"This {package} file is cut off.", "Copy or save it again.")
    if is_transport:
        stream.seek(0)
        blocks = iter(lambda: stream.read(80 << 14), b"")
        if sum(block.count(b"HEADER RECORD*******MEMB") for block in blocks) > 1:
            problem = "This SAS transport file holds several data sets."
            raise refusal(source.place, problem, "Export each to a file of its own.")


def _catalogued(source: Bytes, about: Any, remarks: Remarks) -> dict[str, dict[Any, str]]:
    """SAS keeps value labels in a file of their own."""
    formats = {}
    if path := source.beside(".sas7bcat") or source.beside(".sas7bcat", stem="formats"):
        place = source.place._replace(file=path.name)
        with refusing_damage(place, "This SAS format catalogue is damaged.", "Copy it again."):
            _, catalogue = read_apart(pyreadstat.read_sas7bcat, path, output_format="dict")
        formats = {_bare(name): labels for name, labels in catalogue.value_labels.items()}
    used = {name: _bare(its) for name, its in about.variable_to_label.items()}
    own = {name: its for name, its in used.items() if not _SAS_OWN_FORMAT.fullmatch(its)}
    if missing := [quoted(name) for name, its in own.items() if its not in formats]:
        remarks.by_topic["catalogue"] = (
            f"The value labels of {listed(missing)} were not found, so the codes are read. "
            "Put the format catalogue beside the file, as formats.sas7bcat."
        )
    return {name: formats[its] for name, its in used.items() if its in formats}


def _bare(sas_format: str) -> str:
    return sas_format.upper().rstrip("0123456789.")


def _as_text(values: list[Any], kind: str) -> pl.Series:
    column = pl.Series(values, strict=False)
    if column.dtype.is_float():
        column = column.fill_nan(None).cast(pl.Float32 if kind == "float" else pl.Float64)
        return column.cast(pl.String).str.strip_suffix(".0")
    return column.cast(pl.String).str.strip_chars().replace("", None)


def _labels_to_apply(given: Mapping[Any, str], texts: pl.Series) -> dict[str, str]:
    """All but those whose code says more: a diagnosis, or an age in a column of plain ages."""
    labels = {str(code).strip().removesuffix(".0"): text for code, text in given.items() if text}
    if not labels:
        return {}
    codes = [code for code in labels if _ICD_CODE.fullmatch(code)]
    if any(map(_ANOMALY_CODE.match, codes)) or sum(map(str.isdecimal, codes)) > len(labels) / 2:
        return {code: text for code, text in labels.items() if not _ICD_CODE.fullmatch(code)}
    met = set(texts.drop_nulls().unique())
    plain = [text for text in met - set(labels) if text.isdecimal()]
    if len(plain) <= len(met) / 2:
        return labels
    return {code: text for code, text in labels.items() if not _is_amount(code, text)}


def _is_amount(code: str, label: str) -> bool:
    """True of 50, "50 or over". Not of 99, "Not stated", nor of 1, "Live birth"."""
    if not code.isdecimal() or int(code) < 10:
        return False
    return any(abs(int(number) - int(code)) <= 1 for number in re.findall(r"\d{1,4}", label))
