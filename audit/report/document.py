"""A report before it has a form. The PDF, the HTML and the workbook all show this one object."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar

import polars as pl

from audit.text import amount, limit_text, rounded

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Row = Mapping[str, Any]
NO_VALUE = "–"
HIDDEN = "hidden"


@dataclass(frozen=True)
class Column:
    """`style` is a number format such as `,.1f`, or `text`, `count` or `limits`; or `by_row`,
    which takes each row's own `style`.

    With `upper`, the column is an interval from `field` to it. A row in which the field named by
    `hidden_by` is true shows that its value is withheld. `formula` is for the workbook: `{name}`
    stands for that field's cell in the same row.
    """

    heading: str
    field: str
    style: str = "text"
    upper: str | None = None
    hidden_by: str | None = None
    formula: str | None = None
    summed: bool = False

    def is_hidden(self, row: Row) -> bool:
        return bool(self.hidden_by and row.get(self.hidden_by)) and row[self.field] is None

    def style_in(self, row: Row) -> str:
        return str(row["style"]) if self.style == "by_row" else self.style

    def text(self, row: Row) -> str:
        if self.is_hidden(row):
            return HIDDEN
        values = [row[name] for name in (self.field, self.upper) if name]
        if None in values:
            return NO_VALUE
        joiner = " to " if self.upper and values[0] < 0 else "–"
        return joiner.join(_number_text(value, self.style_in(row)) for value in values)


def _number_text(value: Any, style: str) -> str:
    if style == "text":
        return str(value)
    if style == "limits":
        return limit_text(value)
    return (amount(value) if style == "count" else rounded(value, style)).replace("-", "−")


@dataclass(frozen=True)
class Paragraph:
    """`role` is `body`, `lead`, `heading` or `aside`."""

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
    """A list. `role` is `bullets`, `compact`, `findings`, `sources`, `facts` or `figures`."""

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
    """`title` is the chart's one message. `draw` takes a width in points."""

    kind: ClassVar[str] = "chart"
    title: str
    subtitle: str
    alternative: str
    draw: Callable[[float], Figure]


Block = Paragraph | Items | Table | Chart


@dataclass(frozen=True)
class Section:
    """`key` names its anchor and its template, `sections/<key>.html`, if there is one."""

    key: str
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class LeftOut:
    """A section with no data behind it, and one line on what would add it."""

    title: str
    remedy: str


@dataclass(frozen=True)
class Document:
    """`front` is page one; its title is the finding."""

    title: str
    subject: str
    scope: str
    front: Section
    sections: Sequence[Section]
    made: datetime
    simulated: bool = False
    shows_small_counts: bool = False
    left_out: Sequence[LeftOut] = field(default=())

    def tables(self) -> list[Table]:
        blocks = (block for section in (self.front, *self.sections) for block in section.blocks)
        return [block for block in blocks if isinstance(block, Table)]
