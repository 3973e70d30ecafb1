"""The list that `--conditions` names: a bundled one, or the user's own file."""

import os
from pathlib import Path

from audit.errors import OptionError
from audit.files import PathLike
from audit.intake.small_tables import SmallTable, read_small_table
from audit.reference.anomalies.list_files import CODE_COLUMNS, OTHER_COLUMNS, bundled_list, own_list
from audit.reference.anomalies.lists import ConditionList
from audit.reference.anomalies.names import BUNDLED_LISTS
from audit.text import listed


def chosen_list(name: PathLike) -> ConditionList:
    if isinstance(name, str) and name.lower() in BUNDLED_LISTS:
        return bundled_list(name.lower())
    if isinstance(name, str | os.PathLike) and not Path(name).exists():
        choices = listed(BUNDLED_LISTS, joiner="or")
        raise OptionError(f'--conditions "{name}" is neither a file nor {choices}.')
    table = read_small_table(name, ["condition", CODE_COLUMNS], OTHER_COLUMNS)
    table.refuse_misspelt([*CODE_COLUMNS, *OTHER_COLUMNS])
    return own_list(rows_of(table), table.place)


def rows_of(table: SmallTable) -> list[dict[str, str]]:
    rows = zip(*table.cells.values(), strict=True)
    return [dict(zip(table.cells, cells, strict=True)) for cells in rows]
