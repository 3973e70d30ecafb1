"""Reports read back, as a reader or a program would."""

import re
from html.parser import HTMLParser
from pathlib import Path

import openpyxl
import pypdf

import audit


def pdf_pages(path):
    return [" ".join(page.extract_text().split()) for page in pypdf.PdfReader(path).pages]


class Page(HTMLParser):
    """`text` is all that a page says, its charts too; `tables` has rows of cells by caption."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.tables, self._words, self._open = [], {}, [], None
        self.feed(path.read_text("utf-8"))
        self.text = " ".join(" ".join(self._words).split())

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))
        self._open = tag
        if tag == "table":
            self._rows = self.tables.setdefault(dict(attributes)["aria-label"], [])
        elif tag == "tr":
            self._rows.append([])

    def handle_endtag(self, tag):
        self._open = None

    def handle_data(self, data):
        if self._open != "style":
            self._words.append(data)
        if self._open in ("td", "th"):
            self._rows[-1].append(data)


def sheets(path, *, formulas=False):
    """Each table of a workbook, as a dict for each row."""
    tables = {}
    for sheet in openpyxl.load_workbook(path, data_only=not formulas).worksheets[1:]:
        headings, *rows = sheet.iter_rows(min_row=3, values_only=True)
        end = next((at for at, row in enumerate(rows) if not any(row)), len(rows))
        tables[sheet.title] = [dict(zip(headings, row, strict=True)) for row in rows[:end]]
    return tables


def text_of(*files, **options):
    """All that the HTML report says; unless asked for, less the chart that is slowest to draw."""
    options.setdefault("without", "benchmark")
    audit.write_report(*files, output="r.html", **options)
    text = Page(Path("r.html")).text
    assert not re.search(r"\b(None\b(?!:)|nan\b|inf\b|(?<![\d,.])1 (cases|years|registries))", text)
    return text


def numbers(text):
    return [float(found.replace(",", "")) for found in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]
