"""A production system as a sequence of constructs and commands, for the writer and the backend."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from sweethub.model import Atom, Facts, KnowledgeBase, Origin, Statement, Symbol, Term
from sweethub.model.names import stem
from sweethub.model.procedural_code import Bind, Call, Global, Test, walk
from sweethub.model.productions import (
    MAIN,
    Command,
    Deffunction,
    Defglobal,
    Definition,
    Defmodule,
    Defrule,
    Deftemplate,
    Production,
    Slot,
    mentions,
)

from ..common.sexpressions.forms import form_text
from ..common.sexpressions.words import plain_word
from .dialects import CLIPS, UNNAMED
from .functions import FALSE_SYMBOL, TRUE_SYMBOL
from .layout import Line, Lines, form, word
from .made_names import made_name
from .printing import Printer
from .productions import Host, ProductionWriter
from .template_relations import templates_of


def has_modules(kb: KnowledgeBase) -> bool:
    return any(definition.module != MAIN for definition in kb.of_kind(Definition))


def _calls(statement: Statement, functions: set[str], kind: type[Definition]) -> bool:
    parts = walk(statement.parts()) if isinstance(statement, kind) else ()
    return any(isinstance(part, Call) and part.function in functions for part in parts)


def _callers(statements: list[Statement], function: str) -> set[str]:
    """The function, and the deffunctions that lead to it. Each follows those that it calls."""
    found = {function}
    for statement in statements:
        if isinstance(statement, Deffunction) and _calls(statement, found, Deffunction):
            found.add(statement.name)
    return found


def _is_main_module(statement: Statement) -> bool:
    return isinstance(statement, Defmodule) and statement.name == MAIN


def _without_no_loop(rule: Definition) -> list[Definition]:
    """CLIPS tests a global only as a match is made, so one can bar those that the rule makes."""
    if not (isinstance(rule, Defrule) and rule.no_loop):
        return [rule]
    flag = Global(f"firing-{rule.module}-{rule.name}")
    test = Test(Call("not", (flag,)))
    actions = (Bind(flag, (TRUE_SYMBOL,)), *rule.actions, Bind(flag, (FALSE_SYMBOL,)))
    return [
        Defglobal(values=((flag, FALSE_SYMBOL),), module=rule.module, origin=rule.origin),
        replace(rule, conditions=(*rule.conditions, test), actions=actions, no_loop=False),
    ]


def as_script(statements: list[Statement]) -> list[Statement]:
    """As in a batch file, with the reset and the run that a file of constructs leaves to its user.

    Unless a construct stands between two runs, all are defined before the first command.
    """
    running, resetting = _callers(statements, "run"), _callers(statements, "reset")
    runs = [index for index, s in enumerate(statements) if _calls(s, running, Command)]
    between = statements[runs[0] : runs[-1]] if runs else []
    if all(isinstance(statement, Command) for statement in between):
        statements = sorted(statements, key=lambda statement: isinstance(statement, Command))
    commands = [s for s in statements if isinstance(s, Command)]
    if not any(_calls(command, resetting, Command) for command in commands):
        first = next(
            (i for i, s in enumerate(statements) if isinstance(s, Command)), len(statements)
        )
        statements = [*statements[:first], Command(code=Call("reset")), *statements[first:]]
    last_run = next((c for c in reversed(commands) if _calls(c, running, Command)), None)
    if last_run is None or last_run.origin.source is not commands[-1].origin.source:
        return [*statements, Command(code=Call("run"))]
    return statements


class Program:
    """``statements`` are to be written in their order. What is no definition follows those."""

    def __init__(self, kb: KnowledgeBase, printer: Printer, host: Host) -> None:
        self._printer = printer
        # MAIN can be redefined only while it is empty.
        definitions = sorted(kb.of_kind(Definition), key=lambda d: not _is_main_module(d))
        if printer.dialect is CLIPS:
            definitions = [new for old in definitions for new in _without_no_loop(old)]
        others = [s for s in kb.statements if isinstance(s, Facts | Production)]
        self.templates = {t.relation: t for t in kb.of_kind(Deftemplate)}
        self._derived = [
            Deftemplate(name=printer.relation(name), relation=name, slots=tuple(map(Slot, slots)))
            for name, slots in templates_of(others).items()
            if name not in self.templates
        ]
        self.templates.update((template.relation, template) for template in self._derived)
        self._writer = ProductionWriter(printer, self.templates, host)
        self._homes: dict[Term, str] = {}
        for definition in definitions if has_modules(kb) else ():
            for relation in mentions(definition):
                self._homes.setdefault(relation, definition.module)
        self._names = Counter(definition.name for definition in definitions)
        # The facts must be there at the first reset, which only commands may follow.
        end = len(definitions)
        while end and isinstance(definitions[end - 1], Command):
            end -= 1
        self.statements: list[Statement] = [*definitions[:end], *others, *definitions[end:]]
        self.preamble = sum(map(_is_main_module, definitions))  # how many precede the declarations

    def home(self, relation: Term) -> str:
        """The module in which a relation's facts are asserted."""
        return self._homes.get(relation, MAIN)

    def fact(self, atom: Atom) -> str:
        return self._writer.fact(atom)

    def declarations(self) -> Iterator[Lines]:
        """What must stand before the rules. Ask for it once the statements have been written."""
        yield from (Printer(self._printer.dialect, False).definition(t) for t in self._derived)
        if self._writer.queried:
            facts = [word(form_text(relation)) for relation in self._writer.queried]
            about = '"Never called: a query needs its relations to be known."'
            yield form(f"deffunction _relations {about} ()", [form("assert", facts)], fills=False)

    def written(self, statement: Statement, is_logical: bool = False) -> list[tuple[str, Lines]]:
        """Its constructs, each with its name."""
        if isinstance(statement, Definition):
            lines = self._printer.definition(statement)
            is_given = self._printer.dialect is not CLIPS and _is_main_module(statement)
            return [] if is_given else [(statement.name, lines)]  # Jess cannot redefine MAIN
        if isinstance(statement, Production):
            name = self._name(statement.name, Symbol("rule"), statement.origin)
            return list(self._writer.rules(statement, name, is_logical))
        assert isinstance(statement, Facts)
        relation = statement.predicate.name
        name = self._name(None, relation, statement.origin)
        qualifier = f"{self.home(relation)}::" if self._homes else ""
        rows = (
            [Line(self.fact(statement.predicate.atom(row)), statement.origin_of(index).line)]
            for index, row in enumerate(statement.rows)
        )
        return [(name, form(f"deffacts {qualifier}{name}", rows, statement.origin.line, False))]

    def _name(self, own: Term | None, about: Term, origin: Origin) -> str:
        """A second construct of one name would replace the first."""
        name = (own is not None and plain_word(own)) or ""
        while not name or self._names[name]:
            self._names[hint := UNNAMED + stem(own or about)] += 1
            name = made_name(own or about, self._names[hint], origin.source)
        self._names[name] += 1
        return name
