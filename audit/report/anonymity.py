"""Taking the registries' names out of what a report is made from."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from audit.ascertainment.method import Method
from audit.completion.study import Study
from audit.names import is_simulated
from audit.reference.catalogue import catalogue


def without_file_names(method: Method) -> Method:
    def plain(name: str) -> str:
        return name if name in catalogue() else "from a file"

    rates = replace(method.rates, name=plain(method.rates.name))
    return replace(
        method, rates=rates, losses=replace(method.losses, name=plain(method.losses.name))
    )


def anonymised(study: Study, keep: Sequence[str]) -> Study:
    """The study with numbers for names, and without the notes that may quote a name or a file."""
    # The order hangs on which name has which counts: the very thing that a reader lacks.
    named_rows = (frame.sort(pl.all()).write_csv() for frame in study.data.tables.values())
    secret = hashlib.sha256("".join(named_rows).encode()).hexdigest()
    others = sorted(
        set(study.registries) - set(keep),
        key=lambda name: hashlib.sha256((secret + name).encode()).digest(),
    )
    digits = len(str(len(study.registries)))
    numbered = (f"Registry {number:0{digits}}" for number in range(1, len(study.registries) + 1))
    labels = (label for label in numbered if label not in keep)
    names = {
        name: label + " (simulated)" * is_simulated(name)
        for name, label in zip(others, labels, strict=False)
    }
    data = study.data.mapped(lambda frame: frame.with_columns(pl.col("registry").replace(names)))
    sources = tuple(
        replace(
            source,
            registries=tuple(names.get(name, name) for name in source.registries),
            caveats=tuple(
                caveat.replace(source.file, "One file")
                for caveat in source.caveats
                if not any(name in caveat.replace(source.file, "") for name in others)
            ),
        )
        for source in data.sources
    )
    return study.with_data(replace(data, sources=sources, notes=()))
