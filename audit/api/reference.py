"""The reference tables, with their citations."""

import polars as pl

from audit.api.options import chosen_condition
from audit.errors import OptionError
from audit.reference.catalogue import Entry, catalogue
from audit.reference.losses import reference_losses
from audit.reference.rates import POOLED, reference_rates
from audit.result import Result
from audit.text import listed


def reference_tables(name: str | None = None, *, condition: str | None = None) -> Result:
    """The catalogue of reference tables, or the table called `name`.

    Rates and losses come by single age, in the columns that `rates=` and `losses=` read.
    """
    entries = catalogue()
    if name is None:
        fields = ("name", "kind", "conditions", "ages", "title", "citation", "caveat")
        rows = pl.DataFrame([vars(entry) for entry in entries.values()], infer_schema_length=None)
        as_text = pl.col("conditions").cast(pl.List(pl.String)).list.join(", ")
        return Result.of(rows.with_columns(as_text).select(fields))
    if name not in entries:
        raise OptionError(f'There is no table "{name}". There are {listed(entries, most=99)}.')
    entry = entries[name]
    notes = [f"{entry.title}.", f"Source: {entry.citation}", *filter(None, [entry.caveat])]
    if entry.kind not in ("rates", "losses") or name == POOLED:
        return Result.of(entry.read(), notes, {"name": name})
    conditions = [chosen_condition({"condition": condition})] if condition else entry.conditions
    return Result.of(pl.concat(_by_age(entry, c) for c in conditions), notes, {"name": name})


def _by_age(entry: Entry, condition: str) -> pl.DataFrame:
    if entry.kind == "rates":
        table = reference_rates(entry.name, condition).table
        table = table.with_columns(one_in=1 / pl.col("rate"))
    else:
        table = reference_losses(entry.name, condition).table
    return table.select(pl.lit(condition).alias("condition"), pl.all()).rename(
        {"age": "maternal_age"}
    )
