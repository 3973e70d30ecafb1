"""Processes that write reports. One imports this before its work, so it imports nothing heavy."""

import gc
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from multiprocessing import get_context

from audit.report import pdf

Printer = Callable[[str, str], bytes]


@contextmanager
def processes(workers: int) -> Iterator[ProcessPoolExecutor]:
    # Spawned, since polars and DuckDB hold threads that a fork would leave locked.
    pool = ProcessPoolExecutor(workers, get_context("spawn"), _start, (gc.get_threshold()[0],))
    try:
        yield pool
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def printer(*, aside: bool) -> Iterator[Printer]:
    """`render_pdf`. With `aside` it runs in a second process, which loads WeasyPrint meanwhile.

    Loading takes a sixth of one report's time, and a thread could not work beside it.
    """
    with ExitStack() as stack:
        chosen: Printer = pdf.render_pdf
        if aside and "weasyprint" not in sys.modules:
            with suppress(OSError, NotImplementedError):  # a system that allows no such process
                pool = stack.enter_context(processes(1))
                pool.submit(pdf.choose_engine)
                chosen = partial(_printed_by, pool)
        yield chosen


def _printed_by(pool: ProcessPoolExecutor, html: str, engine: str) -> bytes:
    return pool.submit(pdf.render_pdf, html, engine).result()


def _start(sweep_after: int) -> None:
    """A worker sweeps its garbage as seldom as its parent, and leaves Ctrl-C to it."""
    gc.set_threshold(sweep_after)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
