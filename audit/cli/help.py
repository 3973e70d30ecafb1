"""`--help`, with commands and options grouped by what they are for."""

from collections.abc import Mapping

import click

COMMAND_GROUPS = {
    "Start here": "serve demo template",
    "Keep your counts": "inspect load status history undo export",
    "See how complete a registry is": "aoe check sensitivity compare anomalies recapture",
    "Estimate and publish": "prevalence life-lost report",
    "Look things up, and try the method": "reference simulate",
}
# An option that is in none of these is the command's own, and comes first.
OPTION_GROUPS = {
    "Look of the report": "--title --organisation --logo --foreword --paper --templates "
    "--language --without --pdf-engine",
    "Which counts": "--db --registry --years --ages --condition",
    "Method": "--rates --losses --interval --confidence --assume-reduction",
    "Reading files that do not say": "--plan --conditions --source --year --sheet --encoding "
    "--column --where --rename --age-definition --records --date-order --decimal --measure "
    "--outcome --suppressed-as --confirm",
}
_FEW_OPTIONS = 10  # as many as read well in one list

Rows = dict[str, tuple[str, str]]


class GroupedHelp(click.Context):
    def get_help(self) -> str:
        page, command = self.make_formatter(), self.command
        command.format_usage(self, page)
        command.format_help_text(self, page)
        options = self._options()
        sections = _grouped(
            options, OPTION_GROUPS if len(options) > _FEW_OPTIONS else {}, "Options"
        )
        if isinstance(command, click.Group):
            groups = {} if self.parent else COMMAND_GROUPS
            sections = _grouped(_commands(command, page.width), groups, "Commands") | sections
        for heading, rows in sections.items():
            with page.section(heading):
                page.write_dl(rows)
        return page.getvalue().rstrip("\n")

    def _options(self) -> Rows:
        options = (p for p in self.command.get_params(self) if isinstance(p, click.Option))
        return {p.opts[-1]: row for p in options if (row := p.get_help_record(self))}


def with_grouped_help(command: click.Command) -> None:
    command.context_class = GroupedHelp
    if isinstance(command, click.Group):
        for inner in command.commands.values():
            with_grouped_help(inner)


def _commands(group: click.Group, width: int) -> Rows:
    longest = max(map(len, group.commands))
    return {
        name: (name.ljust(longest), command.get_short_help_str(2 * width))
        for name, command in group.commands.items()
    }


def _grouped(rows: Rows, groups: Mapping[str, str], rest: str) -> dict[str, list[tuple[str, str]]]:
    members = {heading: names.split() for heading, names in groups.items()}
    placed = {name for names in members.values() for name in names}
    members = {rest: [name for name in rows if name not in placed], **members}
    found = {heading: [rows[n] for n in names if n in rows] for heading, names in members.items()}
    return {heading: section for heading, section in found.items() if section}
