"""``serve``."""

import os
import sys
import threading
import webbrowser
from dataclasses import replace
from functools import partial
from typing import Any

import click

from sweethub.jobs.plugins import lazy
from sweethub.server.configuration import MEGABYTE, Bounds, load_policy

from . import options
from .terminal import clear_progress, report

_serve = lazy("sweethub.server.listening", "serve", extra="serve")
_LOOPBACK = "127.0.0.1"


def _count(flag: str, default: int, metavar: str, help: str) -> options.Decorator[Any]:
    kind = click.IntRange(1)
    return click.option(
        flag, type=kind, default=default, metavar=metavar, show_default=True, help=help
    )


@click.command("serve")
@click.argument("files", nargs=-1, metavar="[FILE...]")
@click.option("-q", "--query", "goal", metavar="GOAL", help="The goal that /api/decide answers.")
@click.option(
    "--allow-table", metavar="NAME", multiple=True, help="Let a decision add rows to this too."
)
@click.option(
    "--procedures",
    metavar="FILE.py",
    multiple=True,
    help="Python functions and data sources for the sensors of that goal.",
)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=8000,
    metavar="N",
    show_default=True,
    help="The port to listen on; 0 is any free one.",
)
@click.option("--host", default=_LOOPBACK, show_default=True, help="The address to listen on.")
@click.option("--allow-host", metavar="NAME", multiple=True, help="Answer to this name too.")
@click.option(
    "--browser/--no-browser", default=None, help="Open the page; by default at a terminal."
)
@_count("--workers", Bounds.workers, "N", "How many jobs may run at once.")
@_count("--job-memory", Bounds.memory // MEGABYTE, "MB", "The memory of each job.")
@_count("--max-body", Bounds.body // MEGABYTE, "MB", "The size of each request.")
@options.semantics
@options.reading
def serve_command(
    files: tuple[str, ...],
    goal: str | None,
    allow_table: tuple[str, ...],
    procedures: tuple[str, ...],
    port: int,
    host: str,
    allow_host: tuple[str, ...],
    browser: bool | None,
    workers: int,
    job_memory: int,
    max_body: int,
    timeout: float | None,
    format: str | None,
    **given: Any,
) -> None:
    """Open a page to work in, and answer its JSON routes.

    --timeout, which is 10 seconds here, and --limit hold for each job. The other options of
    reading are for the FILEs: posted rules never reach a local file or the network.
    """
    if goal is not None and not files:
        raise click.UsageError("--query needs the files that answer it.")
    if procedures and not files:
        raise click.UsageError("--procedures needs the files whose decisions call them.")
    seconds = timeout or Bounds.seconds
    bounds = Bounds(seconds, job_memory * MEGABYTE, max_body * MEGABYTE, workers, given["limits"])
    policy = None
    if files:
        loaded = load_policy(files, goal, format, options.for_terminal(given), procedures)
        policy = replace(loaded, open_tables=allow_table)
        for fault in policy.faults:
            report(fault)
    if host not in (_LOOPBACK, "localhost", "::1"):
        click.echo(f"There is no login: all who reach {host} can use it, and read FILEs.", err=True)
    opens = sys.stdout.isatty() if browser is None else browser
    _serve(host, port, allow_host, bounds, policy, partial(_announce, opens))


def _announce(opens_browser: bool, url: str) -> None:
    clear_progress()
    click.echo(f"Serving on {url} until Ctrl-C")
    if opens_browser:
        threading.Thread(target=_open, args=(url,), daemon=True).start()


def _open(url: str) -> None:
    """Without a display, Python would start a text browser in the server's own terminal."""
    has_display = any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
    if has_display or sys.platform != "linux":
        webbrowser.open(url)
