"""Putting conditions in the order of their list, and saying which list that is."""

import polars as pl

from audit.completion.study import Study
from audit.dataset import LIST_ENTRIES
from audit.reference.anomalies.names import BUNDLED_LISTS
from audit.reference.conditions import condition
from audit.store.details import read_list_entries
from audit.words import Sentence, say

_TREE = pl.Schema({**LIST_ENTRIES, "depth": pl.Int32(), "system": pl.String()})


def in_tree_order(
    study: Study, rows: pl.DataFrame, by: str | None
) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rows of the conditions that a list shows, with their places; and the lists' trees."""
    tree = tree_of(study, rows)
    placed = rows.join(tree.with_row_index("position"), on=["list", "condition"], nulls_equal=True)
    order = ["registry", "year_from", "position"] if by else ["registry", "position"]
    return placed.sort(order).drop("position"), tree


def tree_of(study: Study, rows: pl.DataFrame) -> pl.DataFrame:
    """Each entry has its `depth`, and the `system` that it is printed under: an organ's, mostly."""
    entries = read_list_entries(study.stored.connection).join(
        rows, on="list", how="semi", maintain_order="left"
    )
    placed: dict[tuple[str | None, str], tuple[str | None, str, str, str | None, int, str]] = {}
    tops = entries.filter(
        pl.col("parent").is_null(), pl.col("condition").is_in(pl.col("parent").implode())
    )
    # A lone top, such as "All anomalies", stands above the systems.
    lone_tops = set(tops.filter(pl.len().over("list") == 1).select("list", "condition").iter_rows())
    for name, key, title, parent in entries.iter_rows():
        above = placed.get((name, parent))
        system = key if above is None or (name, parent) in lone_tops else above[5]
        placed[name, key] = (name, key, title, parent, above[4] + 1 if above else 0, system)
    # Trisomies are counted with no list too, and beside a list that lacks them.
    for name, key in rows.select("list", "condition").unique().sort(pl.all()).iter_rows():
        known = condition(key)
        if (name, key) not in placed and (name is None or known.rates):
            title = known.name[0].upper() + known.name[1:]
            placed[name, key] = (name, key, title, None, 0, key)
    return pl.DataFrame(list(placed.values()), _TREE, orient="row")


def branch_of(tree: pl.DataFrame, key: str) -> list[str]:
    """The condition and all those under it."""
    branch = [key]
    for child, parent in tree.select("condition", "parent").iter_rows():
        if parent in branch:
            branch.append(child)
    return branch


def list_notes(study: Study, rows: pl.DataFrame) -> list[str]:
    notes: list[str] = []
    for (name,), its in rows.group_by("list", maintain_order=True):
        everyone = rows["list"].n_unique() == 1
        notes += [_described(name)] if everyone else study.note(its, _described(name))
    same = ["registry", "years" if "years" in rows.columns else "year_from"]
    parents = rows.select(*same, parent="condition", whole="cases", of="name")
    larger = rows.join(parents, on=[*same, "parent"]).filter(pl.col("cases") > pl.col("whole"))
    for (part, whole), its in larger.group_by("name", "of", maintain_order=True):
        problem = say(
            "{part} has more cases than {whole}, which it stands under.", part=part, whole=whole
        )
        notes += study.note(its, problem.advising("Load both again, from the same source."))
    return notes


def _described(name: str | None) -> Sentence:
    if name is None:
        return say(
            "Only trisomies are counted. If the files register every anomaly, read them with "
            "--conditions eurocat, nbdpn or a list of your own."
        ).for_operator()
    if name in BUNDLED_LISTS:
        return say(
            "Conditions follow the list {name}, which is our transcription and not the network's "
            "own document. A case counts once in each of its conditions, so rows do not add up.",
            name=name,
        ).public()
    return say(
        "Conditions follow the registry's own list ({name}). A case counts once in each of its "
        "conditions, so rows do not add up.",
        name=name,
    ).public()
