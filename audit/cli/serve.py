"""The command `serve`."""

from __future__ import annotations

import threading
from typing import TYPE_CHECKING

import click

from audit.cli import options

if TYPE_CHECKING:
    from audit.web.guards import Keys


@click.command()
@click.option(
    "--port", type=click.IntRange(0, 65535), metavar="N", help="Default: any that is free."
)
@click.option("--no-browser", is_flag=True, help="Print the address, and open nothing.")
@options.db_option
def serve(port: int | None, no_browser: bool, db: str | None) -> None:
    """Use the tool in your browser.

    The pages are served to this computer alone, and only to a browser that has opened the printed
    address. Ctrl-C stops them.

    \b
    Example:
      registry-audit serve
    """
    import webbrowser

    from audit.web import server

    def ready(keys: Keys) -> None:
        click.echo(keys.address)
        opening = "Open that address in a browser on this computer."
        if not no_browser:
            opening = "Your browser is opening. If it does not, paste that address into it."
            address = keys.single_use_address()
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        click.echo(f"{opening}\nLeave this window open while you work. Ctrl-C stops.", err=True)

    server.serve(db, port or 0, ready)
    click.echo("Stopped. Any files that were waiting to be stored have been deleted.", err=True)
