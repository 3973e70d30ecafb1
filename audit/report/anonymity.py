"""Taking the registries' names out of what a report is made from."""

import hashlib
from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from audit.ascertainment.method import Method
from audit.completion.study import Study
from audit.names import is_simulated
from audit.reference.catalogue import catalogue
from audit.report.caveats import naming_nobody
from audit.report.language import Language
from audit.words import say


def without_file_names(method: Method) -> Method:
    """A user's own table goes by the name of its file."""
    if method.rates.name not in catalogue():
        method = replace(method, rates=replace(method.rates, name="own"))
    if method.losses.name not in catalogue():
        method = replace(method, losses=replace(method.losses, name="own"))
    return method


def anonymised(study: Study, keep: Sequence[str], language: Language) -> Study:
    """The study with numbers for names, and without the notes that may quote a name or a file."""
    # The order hangs on which name has which size: the very thing that a reader lacks. It must
    # not hang on the cases, of which a public report may tell no more than it releases.
    sizes = (study.data.births, study.data.summaries.select("registry", "expected"))
    named_rows = (frame.sort(pl.all()).write_csv() for frame in sizes)
    secret = hashlib.sha256("".join(named_rows).encode()).hexdigest()
    others = sorted(
        set(study.registries) - set(keep),
        key=lambda name: hashlib.sha256((secret + name).encode()).digest(),
    )
    digits = len(str(len(study.registries)))
    numbers = (f"{number:0{digits}}" for number in range(1, len(study.registries) + 1))
    numbered = (language.text(say("Registry {number}", number=number)) for number in numbers)
    labels = (label for label in numbered if label not in keep)
    names = {
        name: f"{label} (simulated)" if is_simulated(name) else label
        for name, label in zip(others, labels, strict=False)
    }
    data = study.data.mapped(lambda frame: frame.with_columns(pl.col("registry").replace(names)))
    sources = tuple(
        replace(
            source,
            registries=tuple(names.get(name, name) for name in source.registries),
            caveats=tuple(
                naming_nobody(caveat, (source.file, *others)) for caveat in source.caveats
            ),
        )
        for source in data.sources
    )
    return study.with_data(replace(data, sources=sources, notes=()))
