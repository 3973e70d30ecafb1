"""A report before it has a form. The PDF, the HTML and the workbook all show this one object.

Sections fill it with sentences that still hold their values; `in_language` turns those into text.
Users' templates read these classes, so no field or method of theirs may go.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar, cast

import polars as pl

from audit.report.language import ENGLISH, Language
from audit.words import say

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = Mapping[str, Any]
Part = TypeVar("Part")
NO_VALUE = "–"
_FORMATS = {"count": "amount", "limits": "limit"}


@dataclass(frozen=True)
class Column:
    """`style` is a number format such as `,.1f`, or `text`, `count` or `limits`; or `by_row`,
    which takes each row's own `style`. `words` gives the label for each value of a text column.

    With `upper`, the column is an interval from `field` to it. A value that was released only as
    a bound, in `<field>_most`, is shown as below that. `formula` is for the workbook: `{name}`
    stands for that field's cell in the same row.
    """

    heading: str
    field: str
    style: str = "text"
    upper: str | None = None
    words: Mapping[Any, str] | None = None
    formula: str | None = None
    summed: bool = False
    language: Language = ENGLISH

    def is_hidden(self, row: Row) -> bool:
        return row[self.field] is None and row.get(f"{self.field}_most") is not None

    def style_in(self, row: Row) -> str:
        return str(row["style"]) if self.style == "by_row" else self.style

    def text(self, row: Row) -> str:
        style = self.style_in(row)
        if self.words and row[self.field] in self.words:
            return self.words[row[self.field]]
        if self.field == "registry":  # a name such as 10-11 is no span of years
            return str(row[self.field])
        if self.is_hidden(row):
            return "<" + self._shown(rounded_up(row[f"{self.field}_most"], style), style)
        values = [row[name] for name in (self.field, self.upper) if name]
        if None in values:
            return NO_VALUE
        joiner = " – " if self.upper and values[0] < 0 else "–"
        return joiner.join(self._shown(value, style) for value in values)

    def _shown(self, value: Any, style: str) -> str:
        return self.language.format_field(
            value, "" if style == "text" else _FORMATS.get(style, style)
        )


def rounded_up(bound: float, style: str = "count") -> float:
    """A bound, to the decimals of a style such as `.1f`, that is still a bound."""
    scale = 10.0 ** int(style[-2]) if style.endswith("f") else 1.0
    return math.ceil(bound * scale - 1e-9) / scale


@dataclass(frozen=True)
class Paragraph:
    """`role` is `body`, `lead`, `heading`, `aside`, `warning`, or `own` for the registry's text."""

    kind: ClassVar[str] = "paragraph"
    text: str
    role: str = "body"


@dataclass(frozen=True)
class Item:
    text: str
    title: str = ""
    tag: str = ""


@dataclass(frozen=True)
class Items:
    """`role` is `bullets`, `names`, `compact`, `findings`, `sources`, `facts` or `figures`."""

    kind: ClassVar[str] = "items"
    items: Sequence[Item]
    role: str = "bullets"
    heading: str = ""


@dataclass(frozen=True, eq=False)
class Table:
    """`name` is its sheet in the workbook. With `total`, the last row is a total."""

    kind: ClassVar[str] = "table"
    name: str
    caption: str
    frame: pl.DataFrame
    columns: Sequence[Column]
    note: str = ""
    total: bool = False
    workbook_only: bool = False

    def rows(self) -> Iterator[Row]:
        return self.frame.iter_rows(named=True)


@dataclass(frozen=True)
class Chart:
    """`title` is the chart's one message. `draw` takes a width in points, and the language."""

    kind: ClassVar[str] = "chart"
    title: str
    subtitle: str
    alternative: str
    draw: Callable[[float, Language], Figure]
    language: Language = ENGLISH


Block = Paragraph | Items | Table | Chart


@dataclass(frozen=True)
class Section:
    """`key` names its anchor and its template, `sections/<key>.html`, if there is one.

    What it `cites` joins the report's list of sources.
    """

    key: str
    title: str
    blocks: Sequence[Block]
    cites: Sequence[str] = ()


@dataclass(frozen=True)
class LeftOut:
    """A section with no data behind it, and one line on what would add it. Only audits list it."""

    title: str
    remedy: str


@dataclass(frozen=True)
class Document:
    """`front` is page one; its title is the finding. `kind` says what the report is, where the
    registry's own `title` has taken its place."""

    title: str
    subject: str
    scope: str
    front: Section
    sections: Sequence[Section]
    made: datetime
    kind: str = ""
    simulated: bool = False
    shows_small_counts: bool = False
    rounded_to: int | None = None
    has_contents: bool = True
    left_out: Sequence[LeftOut] = field(default=())
    language: Language = ENGLISH

    @property
    def marks(self) -> list[str]:
        """What every page and every sheet must say."""
        marks = {
            say("Simulated data"): self.simulated,
            say("Not for publication: shows small counts"): self.shows_small_counts,
            say(
                "Counts are rounded to multiples of {number}", number=self.rounded_to
            ): self.rounded_to,
        }
        return [self.language.text(mark) for mark, applies in marks.items() if applies]

    def tables(self) -> list[Table]:
        blocks = (block for section in (self.front, *self.sections) for block in section.blocks)
        return [block for block in blocks if isinstance(block, Table)]


_PARTS = (Document, Section, LeftOut, Paragraph, Items, Item, Table, Column, Chart)


def in_language(part: Part, language: Language) -> Part:
    """A document, or any part of one, with every sentence turned into text."""

    def turned(value: Any) -> Any:
        if isinstance(value, str):
            return language.text(value)
        if isinstance(value, Language):
            return language
        if isinstance(value, list | tuple):
            return [turned(item) for item in value]
        if isinstance(value, Mapping):
            return {key: turned(item) for key, item in value.items()}
        if isinstance(value, _PARTS):
            return replace(value, **{f.name: turned(getattr(value, f.name)) for f in fields(value)})
        return value

    return cast(Part, turned(part))
