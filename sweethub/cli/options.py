"""The options that commands share. Each reaches the API as the keyword of the same name."""

import functools
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeVar

import click

from sweethub.jobs import settings
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import lazy

from .mistakes import checked_files
from .terminal import ALL_ERRORS, Warnings, show_progress

Command = TypeVar("Command", bound=Callable[..., Any])
Decorator = Callable[[Command], Command]

_load_procedures = lazy("sweethub.reasoning.situated.procedures", "load_procedures")
_keeping_a_copy = lazy(f"{__package__}.in_place", "keeping_a_copy")
_LIMITS = [field.name.replace("_", "-") for field in fields(settings.Limits)]


def _pairs(values: Iterable[str], option: click.Parameter) -> dict[str, str]:
    pairs = {}
    for value in values:
        key, sign, rest = value.rpartition("=")
        if not (key and sign and rest):
            raise click.BadParameter(f"expected {option.metavar}, but got {value!r}")
        pairs[key] = rest
    return pairs


def _iri_map(_: click.Context, option: click.Parameter, values: Iterable[str]) -> dict[str, str]:
    return _pairs(values, option)


def _constants(_: click.Context, option: click.Parameter, values: Iterable[str]) -> dict[str, str]:
    constants = {}
    for value in values:
        name, _sign, text = value.partition("=")  # the value may be a string with a = in it
        if not (name.strip() and text.strip()):
            raise click.BadParameter(f"expected {option.metavar}, but got {value!r}")
        constants[name.strip()] = text
    return constants


def _tables(_: click.Context, option: click.Parameter, values: Iterable[str]) -> dict[str, str]:
    tables: dict[str, str] = {}
    for value in values:
        name, _sign, file = value.partition("=")
        if not (name and file):
            raise click.BadParameter(f"expected {option.metavar}, but got {value!r}")
        if tables.setdefault(name, file) != file:
            raise click.BadParameter(f"{name} is given twice; name several files by a pattern")
    return tables


def _limits(_: click.Context, option: click.Parameter, values: Iterable[str]) -> dict[str, int]:
    limits = {}
    for name, number in _pairs(values, option).items():
        if name not in _LIMITS or not number.replace("_", "").isdecimal():
            raise click.BadParameter(f"expected one of {', '.join(_LIMITS)}, then = and a number")
        limits[name.replace("-", "_")] = int(number.replace("_", ""))
    return limits


def _procedures(_: click.Context, __: click.Parameter, paths: Iterable[str]) -> dict[str, Any]:
    return dict(_load_procedures(*paths)) if paths else {}


def _all_errors(command: click.Context, _: click.Parameter, wanted: bool) -> None:
    command.meta[ALL_ERRORS] = wanted


def choice(flag: str, choices: tuple[str, ...], help: str) -> Decorator[Any]:
    """An option whose first choice is its default."""
    kind = click.Choice(choices, case_sensitive=False)
    return click.option(flag, type=kind, default=choices[0], show_default=True, help=help)


def text_or_json(name: str, help: str) -> Decorator[Any]:
    kind = click.Choice(["text", "json"], case_sensitive=False)
    return click.option("--format", name, type=kind, default="text", show_default=True, help=help)


def _together(*decorators: Decorator[Any]) -> Decorator[Any]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def output(command: Callable[..., None]) -> Callable[..., None]:
    """The option -o. It may name one of the inputs, which is then kept under another name."""

    @functools.wraps(command)
    def guarded(**given: Any) -> None:
        inputs = (*given["files"], *given["tables"].values())
        is_input = any(_is_same_file(given["output"], name) for name in inputs)
        with _keeping_a_copy(given["output"]) if is_input else nullcontext():
            command(**given)

    help = "Write to this file, atomically."
    return click.option("-o", "--output", metavar="OUT", help=help)(guarded)


def _is_same_file(output: str | None, name: str) -> bool:
    if output is None or "-" in (output, name):
        return False
    try:
        return Path(output).is_file() and Path(output).samefile(name)
    except (OSError, ValueError):  # reading or writing it will say what is wrong
        return False


files = click.argument("files", nargs=-1, required=True, metavar="FILE...", callback=checked_files)
goal = click.option("-q", "--query", "goal", metavar="GOAL", help="A goal in SWSL: 'p(?X)'.")
dialect = click.option(
    "--dialect",
    type=click.Choice(settings.DIALECTS, case_sensitive=False),
    help="A dialect of RIF, or of SQL with typed columns.",
)
rif_dialect = click.option(
    "--dialect",
    type=click.Choice(settings.RIF_DIALECTS, case_sensitive=False),
    help="A RIF dialect.",
)
form = choice("--form", settings.FORMS, "How priorities are compiled.")
semantics = choice("--semantics", settings.SEMANTICS, "Well-founded, or from the stable models.")
backend = click.option(
    "--backend",
    default="auto",
    metavar="B",
    show_default=True,
    help="An engine from `sweethub backends`.",
)

procedures = _together(
    click.option(
        "--procedures",
        metavar="FILE.py",
        multiple=True,
        callback=_procedures,
        help="Python functions and data sources for sensors and effectors.",
    ),
    click.option(
        "--database",
        metavar="URL",
        help="An SQLite file or SQLAlchemy URL whose tables sensors may read.",
    ),
)

reading = _together(
    click.option("--from", "format", metavar="F", help="The input's format, if it is not clear."),
    choice("--entailment", settings.ENTAILMENTS, "What RDF and OWL input means."),
    choice("--scoping", settings.SCOPINGS, "What a scoped literal sees."),
    click.option(
        "-c",
        "--const",
        "constants",
        metavar="NAME=VALUE",
        multiple=True,
        callback=_constants,
        help="Set a constant of ASP, or a parameter of Nemo.",
    ),
    click.option("--base", metavar="IRI", help="The base for relative IRIs."),
    click.option(
        "--map",
        "iri_map",
        metavar="IRI_PREFIX=PATH",
        multiple=True,
        callback=_iri_map,
        help="Read these IRIs from local files.",
    ),
    click.option("--allow-network", is_flag=True, help="Let files be fetched over HTTP."),
    click.option("--include-root", metavar="FOLDER", help="Refuse includes outside this folder."),
    click.option("--encoding", metavar="NAME", help="The encoding of unmarked files."),
    click.option(
        "--decimal-mark",
        type=click.Choice(settings.DECIMAL_MARKS),
        help="The decimal mark of numbers in tables.",
    ),
    click.option(
        "--delimiter", metavar="D", help="The separator of cells in tables: , ; | : or tab."
    ),
    click.option(
        "--header",
        type=click.IntRange(0),
        metavar="LINE",
        help="Where the header of tables is; 0 if they have none.",
    ),
    click.option(
        "--table",
        "tables",
        metavar="NAME=FILE",
        multiple=True,
        callback=_tables,
        help="Read a table from this file, FILE[SHEET] or pattern.",
    ),
    click.option("--facts", metavar="DIR", help="Where a Datalog program's inputs are."),
    click.option("--lossy", is_flag=True, help="Drop what cannot be kept, and list it."),
    click.option("--strict", is_flag=True, help="Make warnings errors."),
    click.option(
        "--all-errors",
        is_flag=True,
        expose_value=False,
        callback=_all_errors,
        help="List every error, however many there are.",
    ),
    click.option(
        "--timeout",
        type=click.FloatRange(0, min_open=True),
        metavar="SECONDS",
        help="Give up after this long.",
    ),
    click.option(
        "--limit",
        "limits",
        metavar="NAME=N",
        multiple=True,
        callback=_limits,
        help=f"Set a limit: {', '.join(_LIMITS)}.",
    ),
)
reasoning = _together(
    backend,
    semantics,
    click.option(
        "--models",
        type=click.IntRange(0),
        default=1,
        metavar="N",
        show_default=True,
        help="How many stable models to find; 0 is all.",
    ),
    click.option(
        "--memory-limit", metavar="SIZE", help="Make duckdb spill to disk past this, such as 2GB."
    ),
    form,
    procedures,
)


def for_terminal(options: dict[str, Any]) -> dict[str, Any]:
    """The options, as the API takes them, with warnings and progress sent to standard error."""
    warnings = Warnings()
    click.get_current_context().call_on_close(warnings.report_rest)
    options = {**options, "on_warning": warnings.report, "on_progress": show_progress}
    if database := options.pop("database", None):
        from sweethub.reasoning.situated.databases import table_sources

        guards = {name: options[name] for name in ("allow_network", "timeout")}
        tables = table_sources(database, Context(settings.Settings(**guards)))
        options["procedures"] = {**tables, **options["procedures"]}
    return options
