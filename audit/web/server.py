"""Serving the pages to this computer alone."""

import logging
import signal
import socket
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path

from waitress import create_server, wasyncore
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from audit.errors import OutputError
from audit.files import PathLike
from audit.intake import limits
from audit.store.connection import database_path
from audit.web.app import DEMO_PREFIX, create_app
from audit.web.guards import LOOPBACK, Keys
from audit.web.private import private_folder
from audit.web.site import Site

_THREADS = 16  # most only wait for a task
_SWEEP_SECONDS = 30.0
_SMALL_BODY = 100_000
_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


class Server:
    def __init__(self, db: PathLike | None, listener: socket.socket, folder: Path) -> None:
        self.keys = Keys(listener.getsockname()[1])
        self.folder = folder
        named = None if db is None else Path(db).expanduser().as_posix()
        own = Site(database_path(db), named, folder, self.keys)
        demo = Site(folder / "demo.duckdb", "demo/registry.duckdb", folder, self.keys, is_demo=True)
        self.sites = (own, demo)
        self._stopping = threading.Event()
        self._channels: dict[int, object] = {}
        self._waitress = create_server(
            DispatcherMiddleware(create_app(own), {DEMO_PREFIX: create_app(demo)}),
            map=self._channels,
            sockets=[listener],
            threads=_THREADS,
            ident=None,
            max_request_body_size=limits.FILE_BYTES + _SMALL_BODY,
        )
        self._waitress.channel_class = _channel_for(self.keys)

    def run(self) -> None:
        """Until `stop`."""
        threading.Thread(target=self._sweep, daemon=True).start()
        try:
            while not self._stopping.is_set():
                wasyncore.loop(timeout=0.25, map=self._channels, count=1)
        finally:
            self._waitress.task_dispatcher.shutdown()
            wasyncore.close_all(self._channels)

    def stop(self) -> None:
        self._stopping.set()

    def _sweep(self) -> None:
        while not self._stopping.wait(_SWEEP_SECONDS):
            for site in self.sites:
                site.kept.drop_idle()


@contextmanager
def opened_server(db: PathLike | None = None, port: int = 0) -> Iterator[Server]:
    """A server that listens, and answers once it is run. Port 0 is any that is free."""
    with _listening(port) as listener, private_folder() as folder:
        yield Server(db, listener, folder)


def serve(db: PathLike | None, port: int, ready: Callable[[Keys], None]) -> None:
    """Serve until Ctrl-C, or until the terminal is closed."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    # A page hands the interpreter back at each call to polars or DuckDB. Beside a PDF in the
    # making, it would wait the usual 5 ms every time.
    sys.setswitchinterval(0.0002)
    with opened_server(db, port) as server:
        for name in _STOP_SIGNALS:
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), lambda *_: server.stop())
        ready(server.keys)
        threading.Thread(target=import_module, args=("matplotlib.figure",), daemon=True).start()
        server.run()


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise OutputError(
            f"Port {port} cannot be used: it is taken, or not allowed. Give another with --port, "
            "or leave that out."
        ) from error


def _channel_for(keys: Keys) -> type:
    """waitress spools a whole body to disk before the pages see its request. One that they will
    refuse is passed on without its body instead, as soon as its headers are in."""

    class Parser(HTTPRequestParser):  # type: ignore[misc]
        content_length: int

        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            admitted = keys.admit(self.headers.get("COOKIE", ""))
            most = limits.FILE_BYTES if admitted else _SMALL_BODY
            if self.content_length > most or (self.chunked and not admitted):
                self.body_rcv, self.content_length, self.expect_continue = None, 0, False
                self.headers["CONNECTION"] = "close"

    class Channel(HTTPChannel):  # type: ignore[misc]
        parser_class = Parser

    return Channel
