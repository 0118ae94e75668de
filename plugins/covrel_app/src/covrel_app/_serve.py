"""`covrel serve`."""

from __future__ import annotations

import importlib.util
import os
import socket
from typing import Any

import click
import covrel_core as cr
from covrel_core.cli import Job

from . import _commands

_HELP = """Open the web app, to do the same work in a browser.

DATA and the options are where each browser tab starts. Stop the app with Ctrl-C.
"""
_NO_SHINY = (
    "The web app needs Shiny, which comes with the extra 'app'. In a clone of the covrel "
    "repository, run: pip install '.[app]'"
)


class ServeCommand(click.Command):
    def __init__(self) -> None:
        super().__init__("serve", callback=_serve, help=_HELP)

    def get_params(self, ctx: click.Context) -> list[click.Parameter]:
        if not self.params:  # not before, since readers come from plugins that may load later
            self.params = [
                click.Argument(["path"], metavar="[DATA]", required=False),
                click.Option(
                    ["--host"],
                    default="127.0.0.1",
                    metavar="ADDRESS",
                    help="Where to listen. Default: 127.0.0.1, for this computer only.",
                ),
                click.Option(
                    ["--port"],
                    type=click.IntRange(0, 65535),
                    default=8000,
                    metavar="N",
                    help="Default: 8000. With 0, any free port.",
                ),
                *_commands.shared_options().values(),
            ]
        return super().get_params(ctx)


def _serve(path: str | None, host: str, port: int, **_: Any) -> None:
    if importlib.util.find_spec("shiny") is None:
        raise cr.InputError(_NO_SHINY)
    given = _commands.typed(click.get_current_context())
    options = {name: given[name] for name in _commands.shared_options() if name in given}
    if path is None and options:
        raise cr.InputError(
            "The options for data and models need DATA. Give it, or leave them out."
        )
    start = None
    if path is not None:
        start = _commands.File(path, cr.Source.open(path), options)
        Job.open(start.source, **options)  # bad input stops here, as in any command
    with _listen(host, port) as listener:
        from ._server import run

        run(listener, start)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        reason = os.strerror(number) if number > 0 else "there is no such address"
        raise cr.InputError(
            f"Cannot listen on {host}, port {port}: {reason}. Give another --host or --port."
        ) from None
