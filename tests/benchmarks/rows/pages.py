"""A registry's page on a running server, beside the command `check` for that registry."""

import atexit
import html
import subprocess
from functools import cache
from itertools import cycle
from urllib.parse import urlencode

from tests.benchmarks.measure import Side
from tests.benchmarks.workbench import AUDIT, PYTHON, Row, simulate, table

REGISTRIES = 100  # more than the server remembers
# The time includes starting this client, and opening the start page.
FETCH = """import pathlib, urllib.request as web
opening, page = pathlib.Path("addresses").read_text().split()
browser = web.build_opener(web.ProxyHandler({}), web.HTTPCookieProcessor())
browser.open(opening).close()
while (answer := browser.open(page)).status == 202:
    pass
print(answer.read().decode())"""


def stored_registries(folder):
    simulate(folder / "pages.csv", "--registries", str(REGISTRIES), "--years", "2005-2024")


def rows(bench):
    @cache
    def address():
        bench.stored("pages").prepare()
        command = [AUDIT, "serve", "--no-browser", "--db", bench.database("pages")]
        server = subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        )
        atexit.register(server.terminate)
        return server.stdout.readline().strip()

    def row(key, work, numbers):
        check = Side([])

        def next_registry():
            name = f"Simulated registry {next(numbers):03}"
            page = f"{address().partition('?')[0]}registry?{urlencode({'registry': name})}"
            (bench.folder / "addresses").write_text(f"{address()} {page}")
            check.commands = bench.stored("pages", "check", "--registry", name).commands

        page = Side([[PYTHON, "-I", "-S", "-c", FETCH]], next_registry)
        return Row(key, work, page, check, 0.5, agree=same_findings, inputs=[stored_registries])

    yield row("page", "a registry's page, seen before", cycle([1]))
    yield row("page-first", "a registry's page, first sight", cycle(range(2, REGISTRIES)))


def same_findings(page, printed):
    wording = {"pass": "name", "warn": "title", "fail": "title"}
    found = [row[wording[row["status"]]] for row in table(printed) if row["status"] in wording]
    return bool(found) and all(words in html.unescape(page) for words in found)
