"""The `registry-audit` command: its subcommands, and how errors become exit statuses."""

import errno
import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

import click

from audit.cli.help import with_grouped_help
from audit.errors import AuditError, OptionError
from audit.text import printable
from audit.version import __version__

# Each command's name, and its module in this package.
COMMANDS = {
    "serve": "serve",
    "demo": "report",
    "template": "intake",
    "inspect": "intake",
    "load": "store",
    "status": "store",
    "history": "store",
    "undo": "store",
    "export": "store",
    "aoe": "ratio",
    "check": "explain",
    "sensitivity": "explain",
    "compare": "explain",
    "anomalies": "anomalies",
    "recapture": "recapture",
    "prevalence": "prevalence",
    "life-lost": "life_lost",
    "report": "report",
    "reference": "reference",
    "simulate": "ratio",
}
INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with _interrupts_kept():
                outcome = super().invoke(ctx)
            sys.stdout.flush()
        except OptionError as error:
            raise click.UsageError(printable(str(error))) from error
        except AuditError as error:
            raise click.ClickException(printable(str(error))) from error
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)
        except MemoryError as error:
            raise click.ClickException(
                "Out of memory. Select fewer registries or years."
            ) from error
        except OSError as error:
            _drop_pending_output()
            if error.errno == errno.EPIPE:
                ctx.exit(PIPE_CLOSED)
            where = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(printable(f"{where}{error.strerror or error}.")) from error
        return outcome


@contextmanager
def _interrupts_kept() -> Iterator[None]:
    """Libraries turn a Ctrl-C into errors of their own, which would print as a traceback."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = False

    def interrupt(*_: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    usual = signal.signal(signal.SIGINT, interrupt)
    try:
        yield
    except BaseException:
        if pressed:
            raise KeyboardInterrupt from None
        raise
    finally:
        signal.signal(signal.SIGINT, usual)


def _drop_pending_output() -> None:
    """Or Python tries the failed write again at exit, and prints a traceback."""
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="registry-audit")
def cli() -> None:
    """How many cases does a birth-defect registry miss?

    Every analysis reads the database or, given FILES, those files alone. Exit status: 0 done, 1
    bad data or database, 2 bad usage, 3 --fail-on met.

    \b
    Example:
      registry-audit load births.xlsx cases.csv --registry Wales
      registry-audit report --registry Wales -o wales.pdf
    """


for _name, _module in COMMANDS.items():
    cli.add_command(getattr(import_module(f"audit.cli.{_module}"), _name.replace("-", "_")), _name)
with_grouped_help(cli)


def run() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A terminal that is not UTF-8 must not end a run over one letter in a name.
            stream.reconfigure(errors="backslashreplace")
    # Our matrices are small, and starting a pool of threads for them costs more than it saves.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # polars keeps freed memory for a second and a half, which is a quarter of a large run's peak.
    # With one pool for all its threads it reuses more, which saves a tenth of loading records.
    os.environ.setdefault("_RJEM_MALLOC_CONF", "dirty_decay_ms:300,muzzy_decay_ms:0,narenas:1")
    # Most objects are the libraries' own, made at import. Sweeping them, then and at exit, would
    # take a fifth of a short run.
    gc.set_threshold(200_000)
    try:
        cli(prog_name="registry-audit")
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # the work is done, and its status stands
        gc.freeze()
