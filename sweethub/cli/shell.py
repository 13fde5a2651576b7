"""``shell``."""

import inspect
import io
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

import click

from sweethub.api import functions as api
from sweethub.api.session import Change, Session
from sweethub.authoring.explanation.account import DEPTH
from sweethub.jobs.job import job
from sweethub.jobs.results import Conclusions
from sweethub.model import Atom, Facts, KnowledgeBase, Statement
from sweethub.model.errors import Diagnostic, EngineError, InputError, SweethubError
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.notation import Printer
from sweethub.model.traversal import atoms, body_of, head_of, label_of
from sweethub.model.vocabulary import is_reserved
from sweethub.reading.detection import DEFAULT_FORMAT, formats_for
from sweethub.reasoning.listing import is_endless, is_unbound
from sweethub.routing.registry import installed

from . import options
from .empty_results import note_slips
from .line_editing import line_editing
from .mistakes import checked_files
from .rendering import answers_table, render_conclusions
from .shell_history import History, Update
from .terminal import counted, emit, report, report_error

_PROMPT, _CONTINUATION = "sweethub> ", "      ... "
_UNFINISHED = re.compile(r"(:-|,|\\|\sand|\sor)$")
_SHOWN = 20  # of the conclusions that an update gains or loses


class Shell:
    """Each ``do_`` method is a command. Its docstring is its help: the usage, then what it does."""

    def __init__(
        self, session: Session, settings: dict[str, Any], reopen: Callable[..., Session] = Session
    ) -> None:
        """``reopen`` reads the session's files again, under the settings that it is given."""
        self.is_done = False
        self.exit_status = 0  # that of the first command that failed
        self._settings = settings
        self._changed: dict[str, Any] = {}  # by `backend` and `track`
        self._history = History(session, lambda: reopen(**(settings | self._changed)))
        self._goal: str | None = None  # the last that was asked, for `why`
        self._depth = 0  # at which `why` has told it
        self._commands: dict[str, Callable[[str], None]] = {
            name.removeprefix("do_"): getattr(self, name)
            for name in vars(Shell)
            if name.startswith("do_")
        }

    @property
    def _session(self) -> Session:
        return self._history.session

    def execute(self, line: str) -> None:
        """Run one command. Whatever goes wrong is reported, and the session is as it was."""
        try:
            self._dispatch(line.strip())
        except SweethubError as error:
            report_error(error)
            self.exit_status = self.exit_status or error.exit_status
        except KeyboardInterrupt:
            if not sys.stdin.isatty():
                raise  # the rest of a script counts on this command
            click.echo("interrupted", err=True)
        except BrokenPipeError:
            raise
        except Exception as error:
            remedy = "this is a fault in sweethub or a plug-in"
            report(Diagnostic("internal", f"{type(error).__name__}: {error}", remedy=remedy))
            self.exit_status = self.exit_status or EngineError.exit_status
        sys.stdout.flush()

    def close(self) -> None:
        self._history.close()

    def completions(self, before: str, start: str) -> list[str]:
        """The words that may follow the text ``before``, and begin with ``start``."""
        command = "".join(before.split()[:1])
        words: Iterable[str]
        if not command:
            words = (f"{name} " for name in self._commands)  # readline adds no space itself
        elif command == "help":
            words = self._commands
        elif command in ("load", "save"):
            return _paths(before.lstrip().removeprefix(command).lstrip(), start)
        elif command == "backend":
            words = ["auto", *installed().backends]
        elif command == "track":
            words = ["on", "off"]
        else:
            words = _names(self._session.knowledge_base)
        return sorted({word for word in words if word.startswith(start)})

    def do_add(self, text: str) -> None:
        """add STATEMENTS
        Add facts, rules or mutexes, and show the conclusions lost (-) and gained (+)."""
        try:
            self._show(self._history.apply(Update("add", text)))
        except SweethubError as error:
            if is_unbound(error) or is_endless(error):
                remedy = "after `track off` it can be added, for queries that bind its variables"
                note = Diagnostic("not-added", "nothing was added", remedy=remedy)
                raise type(error)(*error.diagnostics, note) from None
            raise

    def do_remove(self, text: str) -> None:
        """remove STATEMENTS
        Remove statements. The names of their variables do not matter."""
        self._show(self._history.apply(Update("remove", text)))

    def do_load(self, path: str) -> None:
        """load FILE
        Add all that a file holds, in any format."""
        self._show(self._history.apply(Update("load", _path(path))))

    def do_reload(self, _: str) -> None:
        """reload
        Read the files again, and keep what was added or removed here."""
        before = self._conclusions()
        for update in self._history.reload():
            emit([f"no longer needed: {update}\n"])
        self._show_difference(before)

    def do_undo(self, _: str) -> None:
        """undo
        Take back the last add, remove, load or reload."""
        before = self._conclusions() if self._history.is_reload_last else None
        undone = self._history.undo()
        emit([f"undone: {undone[0] if undone else 'reload'}\n"])
        if undone:
            change = undone[1]
            self._show(replace(change, gained=change.lost, lost=change.gained))
        else:
            self._session.configure(**self._changed)
            self._show_difference(before)

    def do_query(self, goal: str) -> None:
        """query GOAL
        Answer a goal. `?- GOAL` does the same."""
        found = self._session.query(goal)
        self._goal, self._depth = goal, 0
        if not (found.true or found.undefined):
            with job(self._settings) as context:
                note_slips(found.goal, self._session.knowledge_base, context)
        emit([answers_table(found, Printer(self._session.prefixes))])

    def do_explain(self, literal: str) -> None:
        """explain LITERAL
        Show why it is true, false or undefined, by the rules as they are written."""
        emit([self._session.explain(literal).render(words=False)])
        self._goal, self._depth = literal, 0

    def do_why(self, literal: str) -> None:
        """why [LITERAL]
        Say why in words. Alone, it tells of the last goal, one level deeper each time."""
        goal = literal or self._goal
        if goal is None:
            raise _usage("write `why LITERAL`, or ask a query first")
        depth = DEPTH if literal else max(self._depth + 1, DEPTH)
        emit([self._session.explain(goal).render(words=True, depth=depth)])
        self._goal, self._depth = goal, depth

    def do_run(self, _: str) -> None:
        """run
        Show all conclusions."""
        with job(self._settings) as context:
            emit(render_conclusions(self._session.conclusions(), "text", context))

    def do_list(self, name: str) -> None:
        """list [NAME]
        Show the statements, or those that mention a predicate or have a label."""
        kb = self._session.knowledge_base
        printer = Printer(kb.prefixes)
        for statement in kb.statements:
            if not name or name in _names(kb.with_statements([statement])):
                emit(f"{line}\n" for line in _lines(statement, printer))

    def do_backend(self, name: str) -> None:
        """backend [NAME]
        Switch to another engine, or show which there are."""
        if name:
            self._session.configure(backend=name)
            self._settings["backend"] = self._changed["backend"] = name
        others = ", ".join(b.name for b in installed().backends.values() if not b.missing())
        emit([f"backend: {self._settings['backend']}", "\n" if name else f" (of {others})\n"])

    def do_track(self, state: str) -> None:
        """track on|off
        Work out all conclusions after each update, or only what is asked for."""
        if state not in ("on", "off"):
            raise _usage("write `track on` or `track off`")
        self._session.configure(track=state == "on")
        self._changed["track"] = state == "on"

    def do_save(self, path: str) -> None:
        """save FILE
        Write the statements, in the format that the file's extension names, or else in SWSL."""
        target = _path(path)
        to = None if formats_for(target.name) else DEFAULT_FORMAT
        api.translate(self._session.knowledge_base, to=to, output=target, **self._settings)
        emit([f"saved {path}\n"])

    def do_help(self, name: str) -> None:
        """help [COMMAND]
        Show this."""
        for command in [self._command(name)] if name else self._commands.values():
            usage, summary = _help(command)
            emit([f"{usage:<19}{summary}\n"])

    def do_quit(self, _: str) -> None:
        """quit
        Leave. So does the end of the input, or Ctrl-D."""
        self.is_done = True

    def _dispatch(self, line: str) -> None:
        if not line or line.startswith("//"):
            return
        name, *rest = ["query", line] if line.startswith("?-") else line.split(None, 1)
        command = self._command("quit" if name == "exit" else name)
        usage, _ = _help(command)
        takes_text = " " in usage
        if (rest and not takes_text) or (not rest and takes_text and "[" not in usage):
            raise _usage(f"write `{usage}`")
        command("".join(rest))

    def _command(self, name: str) -> Callable[[str], None]:
        if name in self._commands:
            return self._commands[name]
        remedy = "`help` lists the commands"
        if "(" in name or name.endswith(".") or name.startswith("{"):
            remedy = "put `add` before a statement, or `query` before a goal"
        elif near := get_close_matches(name, self._commands, 1):
            remedy = f"did you mean `{near[0]}`?"
        raise InputError(
            Diagnostic("unknown-command", f"there is no command {name!r}", None, remedy)
        )

    def _show(self, change: Change) -> None:
        if change.gained is None or change.lost is None:
            emit(["done\n"])
        else:
            self._list(_marked(change.lost), _marked(change.gained))

    def _conclusions(self) -> Conclusions | None:
        """All of them, if the session tracks them, as an empty update tells."""
        return None if self._session.update().gained is None else self._session.conclusions()

    def _show_difference(self, before: Conclusions | None) -> None:
        after = self._conclusions()
        if before is None or after is None:
            emit(["done\n"])
            return
        old, new = (dict.fromkeys(_marked(found)) for found in (before, after))
        self._list([c for c in old if c not in new], [c for c in new if c not in old])

    def _list(self, lost: list[tuple[Atom, str]], gained: list[tuple[Atom, str]]) -> None:
        printer = Printer(self._session.prefixes)
        lines = []
        for sign, marked, verb in (("-", lost, "lost"), ("+", gained, "gained")):
            lines += [f"{sign} {printer.atom(atom)}{mark}\n" for atom, mark in marked[:_SHOWN]]
            if len(marked) > _SHOWN:
                lines.append(f"{sign} ... {counted(len(marked), 'conclusion')} {verb} in all\n")
        emit(lines or ["no conclusion changed\n"])


def _marked(found: Conclusions) -> list[tuple[Atom, str]]:
    return [(a, "") for a in found.true] + [(a, "  // undefined") for a in found.undefined]


def _help(command: Callable[[str], None]) -> tuple[str, str]:
    usage, _, summary = (inspect.getdoc(command) or "").partition("\n")
    return usage, summary


def _usage(remedy: str) -> InputError:
    return InputError(Diagnostic("bad-command", "that is not how it is used", remedy=remedy))


def _path(text: str) -> Path:
    is_quoted = len(text) > 1 and text[0] == text[-1] and text[0] in "'\""
    return Path(text[1:-1] if is_quoted else text).expanduser()


def _paths(typed: str, start: str) -> list[str]:
    """Completions of a path, of which only the last word, ``start``, is being replaced."""
    folder, slash, name = (typed + start).rpartition("/")
    entries = Path(folder + slash).expanduser().glob("*")
    found = (folder + slash + e.name + "/" * e.is_dir() for e in entries if e.name.startswith(name))
    return sorted(path[len(typed) :] for path in found)


def _names(kb: KnowledgeBase) -> set[str]:
    """The user's predicates and labels, as they are typed."""
    terms = {predicate.name for predicate in defined_predicates(kb.statements)}
    terms.update(a.name for s in kb.statements for a in atoms((*head_of(s), *body_of(s))))
    terms.update(label for s in kb.statements if (label := label_of(s)) is not None)
    return {Printer(kb.prefixes).term(term) for term in terms if not is_reserved(term)}


def _lines(statement: Statement, printer: Printer) -> Iterable[str]:
    return (
        printer.facts(statement) if isinstance(statement, Facts) else [printer.statement(statement)]
    )


def _commands(read: Callable[[str], str]) -> Iterator[str]:
    """Each command, with the lines that continue it."""
    lines: list[str] = []
    while True:
        try:
            lines.append(read(_CONTINUATION if lines else _PROMPT).rstrip())
        except KeyboardInterrupt:
            if not sys.stdin.isatty():
                raise
            lines = []
            click.echo()
            continue
        except EOFError:
            yield "\n".join(lines)
            return
        if _UNFINISHED.search(lines[-1]) and not lines[0].lstrip().startswith("//"):
            lines[-1] = lines[-1].removesuffix("\\")
        else:
            yield "\n".join(lines)
            lines = []


def _converse(shell: Shell, read: Callable[[str], str]) -> None:
    with closing(shell):
        for command in _commands(read):
            shell.execute(command)
            if shell.is_done:
                return


def _read_piped(_: str) -> str:
    if line := sys.stdin.readline():
        return line
    raise EOFError


@click.command("shell")
@click.argument("files", nargs=-1, metavar="[FILE...]", callback=checked_files)
@click.option("--no-track", is_flag=True, help="Work out only the conclusions that are asked for.")
@options.reasoning
@options.reading
def shell_command(files: tuple[str, ...], no_track: bool, format: str | None, **given: Any) -> None:
    """Change rules and ask questions, a line at a time.

    Type `help` for the commands. They may also come from a pipe.
    """
    if "-" in files:
        raise click.UsageError("standard input holds the commands, so it cannot be a FILE")
    settings = {**options.for_terminal(given), "on_warning": report, "on_progress": None}
    start: Callable[..., Session] = partial(Session, *files, format=format, track=not no_track)
    shell = Shell(start(**settings), settings, start)
    if isinstance(sys.stdin, io.TextIOWrapper):
        sys.stdin.reconfigure(errors="replace")
    if not sys.stdin.isatty():
        _converse(shell, _read_piped)
        raise SystemExit(shell.exit_status)
    click.echo("Type `help` for the commands, and Tab to complete a word.", err=True)
    with line_editing(shell.completions):
        _converse(shell, input)
    if not shell.is_done:
        click.echo(err=True)
