"""`--help` groups commands and options by purpose."""

import re

import click
import pytest

from audit.cli.help import COMMAND_GROUPS
from audit.cli.main import cli
from scripts.generate_docs import commands
from tests.support import command


def sections(*words):
    text = command(*words, "--help").stdout
    found = re.findall(r"^(\w.*):\n((?:  .*\n)+)", text, re.MULTILINE)
    return {heading: re.findall(r"^  (?:-\w, )?(\S+)", body, re.M) for heading, body in found}


def test_every_command_has_a_purpose():
    shown = sections()
    assert list(shown) == [*COMMAND_GROUPS, "Options"]
    assert sorted(name for group in COMMAND_GROUPS for name in shown[group]) == sorted(cli.commands)


def test_a_commands_own_options_come_first():
    shown = sections("aoe")
    assert list(shown) == ["Options", "Which counts", "Method", "Reading files that do not say"]
    assert {"--by", "--fail-on", "--format"} <= set(shown["Options"])
    assert "--years" in shown["Which counts"]


@pytest.mark.parametrize("name", dict(commands()))
def test_each_option_is_listed_once(name):
    found = dict(commands())[name]
    flags = [p.opts[-1] for p in found.params if isinstance(p, click.Option) and not p.hidden]
    shown = [flag for group in sections(*name.split()).values() for flag in group]
    assert sorted(shown) == sorted([*flags, "--help"])
