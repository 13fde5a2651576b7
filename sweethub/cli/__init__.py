"""The command line. Results go to standard output, and everything else to standard error."""

import gc
import io
import os
import signal
import sys
from importlib import import_module
from typing import NoReturn

import click

from sweethub.jobs.garbage_collection import skip_last_collections
from sweethub.model.errors import EngineError, SweethubError

from .terminal import clear_progress, discard_output, report_error

# Each command's module is imported only when that command runs, to keep start-up short.
_COMMANDS = {
    "translate": "translating",
    "merge": "translating",
    "compile": "translating",
    "run": "running",
    "query": "running",
    "compare": "comparing",
    "entails": "entailing",
    "classify": "classifying",
    "check": "checking",
    "test": "testing",
    "explain": "explaining",
    "diff": "diffing",
    "graph": "graphing",
    "shell": "shell",
    "serve": "serving",
    "formats": "listing",
    "backends": "listing",
    "route": "listing",
}
_INTERRUPTED = 130
_OBJECTS_PER_COLLECTION = 100_000  # more than start-up makes, all of which stay alive


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = import_module(f"{__name__}.{_COMMANDS[cmd_name]}")
        command: click.Command = getattr(module, f"{cmd_name}_command")
        return command

    def invoke(self, ctx: click.Context) -> None:
        try:
            super().invoke(ctx)
            sys.stdout.flush()
        except SweethubError as error:
            report_error(error)
            ctx.exit(error.exit_status)
        except click.NoSuchOption as error:
            meant = _options_meant(error) or error.possibilities
            raise click.NoSuchOption(error.option_name, None, meant, error.ctx) from None
        except BrokenPipeError:
            discard_output()  # the reader has what it wanted
        except KeyboardInterrupt:
            ctx.exit(_INTERRUPTED)
        finally:
            clear_progress()


def _options_meant(error: click.NoSuchOption) -> list[str]:
    """A value may be given as a flag, as in --plain, or a flag by its initial, as pandoc's -t."""
    word, meant = error.option_name.lstrip("-"), []
    for option in error.ctx.command.params if error.ctx else ():
        flag = option.opts[-1]
        if isinstance(option.type, click.Choice) and word in option.type.choices:
            meant.append(f"{flag} {word}")
        elif (word, flag) in (("t", "--to"), ("f", "--from")):
            meant.append(flag)
    return meant


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="sweethub", message="sweethub %(version)s")
def commands() -> None:
    """Translate, merge and run rules, across rule languages and engines.

    Each FILE may be in any format that `sweethub formats` lists; several are merged, and - is
    standard input.

    \b
    sweethub translate rules.ruleml -o rules.pl
    sweethub query ontology.owl policy.swsl -q 'mayBorrow(?Who)'
    sweethub COMMAND --help

    \b
    Exit status: 0 done; 1 the answer is no; 2 bad usage or input;
    3 the target cannot hold it; 4 a limit was reached or an engine failed.
    """


def _unwind_on_signals() -> None:
    """Unwinding, rather than dying on the spot, removes scratch files and stops workers."""
    for name in ("SIGTERM", "SIGHUP"):
        number = getattr(signal, name, None)
        if number and signal.getsignal(number) is signal.SIG_DFL:  # `nohup` has it ignored
            signal.signal(number, lambda number, _: sys.exit(128 + number))


def main() -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")
    _unwind_on_signals()
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    skip_last_collections()
    try:
        commands.main(prog_name="sweethub")
    except Exception as error:
        if os.environ.get("SWEETHUB_DEBUG"):
            raise
        click.echo(
            f"error[internal]: {type(error).__name__}: {error}\n"
            "  help: this is a fault in sweethub or a plug-in; SWEETHUB_DEBUG=1 shows where",
            err=True,
        )
        sys.exit(EngineError.exit_status)
