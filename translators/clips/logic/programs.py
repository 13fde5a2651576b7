"""A whole program's constructs as rules, or as productions. These are the passes of the format."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import TypeGuard, get_args

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Compound,
    Constraint,
    Double,
    Effector,
    Facts,
    KnowledgeBase,
    Origin,
    Row,
    Rule,
    Source,
    Statement,
    Term,
    Var,
)
from sweethub.model.builder import Builder
from sweethub.model.procedural_code import AssertFacts, Block, Call, NewFact, Pattern, walk
from sweethub.model.productions import (
    MAIN,
    Assert,
    Command,
    Defclass,
    Deffacts,
    Deffunction,
    Defgeneric,
    Defglobal,
    Definition,
    Definstances,
    Defmethod,
    Defrule,
    Deftemplate,
    MessageHandler,
    Production,
)
from sweethub.model.slots import arrange_slots, slot
from sweethub.model.terms import exact
from sweethub.model.traversal import map_statement_terms, map_term
from sweethub.model.vocabulary import NEGATED, STRICT
from sweethub.passes.productions import REMEDY, as_rules, guard_of

from ...common.sexpressions.words import read_word
from ..dates import as_date, has_dates_header
from ..dialects import EXACT_DECIMALS, HOW_TO_RUN, UNNAMED, VIOLATION, has_header, signed_name
from ..function_terms import STRUCTURE, only_names_a_term
from ..functions import OUTPUT
from ..sections import iterated_sources, support_functions
from ..templates import DEFAULTS
from .expressions import Expressions, stateful
from .rules import RuleReader
from .scopes import Fault, Obstacle, Scope

_CONSTANTS = frozenset(get_args(Term)) - {Var}


def to_rules(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    return _lowered(Reading(kb, context, keeps_state=False), context)


def to_productions(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    if context.for_output:
        warn_of_facets(kb, context)
    return _lowered(Reading(kb, context, keeps_state=True), context)


def warn_of_facets(kb: KnowledgeBase, context: Context) -> None:
    """For a production system whose templates are only the names of their slots."""
    for template in kb.of_kind(Deftemplate):
        lost = dict.fromkeys(facet for slot in template.slots for facet, _ in slot.facets)
        effects = ["nothing checks the values"] if lost.keys() - set(DEFAULTS) else []
        effects += ["a fact that is added must give every slot"] * bool(lost)
        if any(slot.is_multifield for slot in template.slots):
            lost["multislot"] = None
            effects.append("a multislot holds one list")
        if lost:
            message = (
                f"the slots of {template.name} keep their names, but not ({'), ('.join(lost)})"
            )
            context.warn("slot-facets", f"{message}: {'; '.join(effects)}", template.origin)


def _lowered(reading: "Reading", context: Context) -> KnowledgeBase:
    reading.report(context)
    return reading.kb


class Reading:
    """``kb`` lacks each construct that has one of the ``obstacles``."""

    def __init__(self, kb: KnowledgeBase, context: Context, keeps_state: bool) -> None:
        self._context, self._keeps_state = context, keeps_state
        self.obstacles: list[Obstacle] = []
        self.ranked: list[tuple[Rule, int]] = []  # each rule with its salience
        self.late_assert: Origin | None = None  # the first that follows a (run)
        self.guarded: list[Production] = []  # they print, unless what they assert is there
        self._has_run = self._has_asserted = False
        self._expressions = Expressions(context)
        self._templates = self._expressions.templates
        self.supplied = self._expressions.supplied = set() if keeps_state else support_functions(kb)
        self._expressions.functions = {f.name: f for f in kb.of_kind(Deffunction)}
        self._rules = RuleReader(self._expressions, self._templates, keeps_state)
        self._settled = _settled_relations(list(kb.of_kind(Definition)))
        self._iterated = iterated_sources(kb)
        self._tables: dict[tuple[Term, int, Source], dict[Row, int]] = {}
        self._slot_orders: dict[Term, Row] = {}
        self._builder = Builder()
        # A rule fires only once all is loaded, so it sees the last value that a global is given.
        for statement in sorted(kb.statements, key=lambda s: not isinstance(s, Defglobal)):
            context.check_time()
            if isinstance(statement, Definition):
                self._add(statement)
            else:
                self._builder.add(statement)
        self.kb = kb.with_statements(self._builder.build().statements)
        sources = {definition.origin.source for definition in kb.of_kind(Definition)}
        self.has_dates = not keeps_state and any(has_dates_header(s.text) for s in sources)
        if self.has_dates:
            self.kb = _with_terms(self.kb, sources, as_date)
        if not keeps_state and any(has_header(s.text, EXACT_DECIMALS) for s in sources):
            self.kb = _with_terms(self.kb, _own_data(kb, sources), _as_decimal)

    @property
    def has_state(self) -> bool:
        return any(not isinstance(obstacle, Fault) for obstacle in self.obstacles)

    def report(self, context: Context) -> None:
        for found in self.obstacles:
            if isinstance(found, Fault) and not self.has_state:
                context.error(found.code, found.message, found.origin)
            else:
                context.lose(found.code, found.message, found.origin, found.remedy or REMEDY)

    def _add(self, definition: Definition) -> None:
        self._expressions.start_construct()
        try:
            self._read(definition)
        except Obstacle as obstacle:
            self._note(obstacle, definition.origin)

    def _note(self, obstacle: Obstacle, origin: Origin) -> None:
        obstacle.origin = obstacle.origin if obstacle.origin and obstacle.origin.line else origin
        self.obstacles.append(obstacle)

    def _read(self, definition: Definition) -> None:
        if definition.module != MAIN:
            message = f"the module {definition.module} decides which rules may fire"
            raise Obstacle("clips-construct", f"{message}, which has no meaning in logic", None)
        match definition:
            case Command():
                self._command(definition)
            case Deftemplate():
                self._templates[definition.relation] = definition
                self._slot_orders[definition.relation] = _slot_order(definition)
            case Defclass() | Definstances() | MessageHandler():
                message = "classes and their instances have state, which has no meaning in logic"
                raise Obstacle("clips-construct", message, None)
            case Defgeneric() | Defmethod():
                raise Obstacle("clips-construct", f"{definition} has no counterpart in logic", None)
            case Defrule(no_loop=True):
                message = "no-loop changes when a rule fires, which has no meaning in logic"
                raise Obstacle("clips-construct", message, None)
            case Defglobal():
                for name, code in definition.values:
                    self._expressions.globals[name.name] = self._expressions.constant(code)
            case Deffacts():
                self._facts(definition.facts)
            case Defrule() if not only_names_a_term(definition.actions):
                self._rule(definition)

    def _command(self, command: Command) -> None:
        match command.code:
            case AssertFacts(facts) if not (self._has_run and self._keeps_state):
                self._facts(facts)
                self._has_asserted = True
                self.late_assert = self.late_assert or (command.origin if self._has_run else None)
            case Call("run", ()):
                self._has_run = True
            case Call("run"):
                raise Obstacle("clips-action", "run with a limit stops the rules early", None)
            case Call("reset") if self._has_asserted:
                message = "reset removes what stands before it, which has no meaning in logic"
                raise Obstacle("clips-action", message, None, "move it to the top")
            case Call("reset"):
                pass
            case Call("set-strategy") if not self._keeps_state:
                pass
            case Call(name, args) if name in OUTPUT and not any(isinstance(a, Call) for a in args):
                pass
            case code:
                raise stateful(code)

    def _facts(self, facts: Iterable[NewFact]) -> None:
        for fact in facts:
            row = self._row(fact)
            key = (fact.relation, len(row or ()), fact.origin.source)
            if row is not None and key in self._tables:  # the fast way
                self._tables[key].setdefault(row, fact.origin.line)
                continue
            try:
                if (atom := self._fact(fact)) and row == atom.args:
                    label = self._label([atom], None)
                    self._tables[key] = self._builder.table(atom.predicate, fact.origin, label)
            except Obstacle as obstacle:
                self._note(obstacle, fact.origin)

    def _row(self, fact: NewFact) -> Row | None:
        """Its arguments, if all are given as constants and no slot is a multislot."""
        if fact.slots is None:
            return fact.values if _are_constants(fact.values) else None
        given = {part.slot: part.values for part in fact.slots}
        order = self._slot_orders.get(fact.relation, ())
        values = tuple([value for name in order for value in given.get(name, ())])
        if not (order and len(values) == len(order) == len(given) and _are_constants(values)):
            return None
        return tuple(map(slot, order, values))

    def _fact(self, fact: NewFact) -> Atom | None:
        if fact.relation == STRUCTURE and len(fact.values) > 1:
            whole, functor, *args = (self._expressions.constant(v).term for v in fact.values)
            if as_date(whole) == Compound(functor, tuple(args)):
                return None  # it only restates a term
        self._expressions.start_construct()
        scope = Scope()
        atom = self._rules.fact(fact, scope)
        label = self._label([atom], None)
        self._builder.add(Rule(atom, tuple(scope.computed), label, origin=fact.origin))
        return atom

    def _rule(self, rule: Defrule) -> None:
        salience = 0 if rule.salience is None else self._expressions.constant(rule.salience).term
        if not isinstance(salience, int):
            raise Fault("a salience is an integer")
        scope = Scope()
        body = self._rules.conditions(rule.conditions, scope)
        actions = tuple(self._rules.actions(rule.actions, scope))
        body += scope.computed
        name = None if rule.name.startswith(UNNAMED) else read_word(rule.name, self._context)
        origin = replace(rule.origin, comment=rule.description or "")
        if self._keeps_state:
            self._builder.add(Production(name, tuple(body), actions, salience, origin=origin))
            return
        heads = [action.atom for action in actions if isinstance(action, Assert)]
        label = self._label(heads, name)
        if actions == (Assert(Atom(VIOLATION)),):
            self._builder.add(Constraint(tuple(body), label, origin))
            return
        production = Production(label, tuple(body), actions, origin=origin)
        statements: list[Statement] = [*as_rules(production)]
        if guard_of(production) and Effector in map(type, statements):
            self.guarded.append(production)
        if origin.source in self._iterated and len(heads) == len(actions) == 1:
            # There, a not of the rule's own conclusion is recursion, and no guard.
            statements = [Rule(heads[0], tuple(body), label, origin=origin)]
        self._builder.extend(statements)
        self.ranked += [(made, salience) for made in statements if isinstance(made, Rule)]

    def _label(self, heads: list[Atom], own: Term | None) -> Term | None:
        return STRICT if any(head.name in self._settled for head in heads) else own


def _are_constants(values: Block) -> TypeGuard[Row]:
    return _CONSTANTS.issuperset(map(type, values))


def _slot_order(template: Deftemplate) -> Row:
    """That of its atoms' arguments. There is none if a slot holds a list."""
    if any(declared.is_multifield for declared in template.slots):
        return ()
    arranged = arrange_slots(slot(declared.name, 0) for declared in template.slots)
    return tuple(arg.args[0] for arg in arranged if isinstance(arg, Compound))


def _with_terms(
    kb: KnowledgeBase, sources: set[Source], change: Callable[[Term], Term]
) -> KnowledgeBase:
    deep = partial(map_term, change=change)

    def changed(statement: Statement) -> Statement:
        if isinstance(statement, Facts):
            return replace(statement, rows=tuple(tuple(map(deep, row)) for row in statement.rows))
        return map_statement_terms(statement, deep)

    return kb.with_statements(
        changed(s) if s.origin.source in sources else s for s in kb.statements
    )


def _own_data(kb: KnowledgeBase, sources: set[Source]) -> set[Source]:
    """The files of facts that a user has written, which say nothing of what their floats are."""
    with_rules = {rule.origin.source for rule in kb.of_kind(Defrule)}
    return {source for source in sources - with_rules if HOW_TO_RUN not in source.text}


def _as_decimal(term: Term) -> Term:
    if type(term) is Double and math.isfinite(term.value):
        return exact(Fraction(repr(term.value)))
    return term


def _settled_relations(definitions: list[Definition]) -> set[Term]:
    """Their conflicts were settled when the file was written, and must not be settled again."""
    sources = {
        source for source in {d.origin.source for d in definitions} if NEGATED in source.text
    }
    parts = walk(part for d in definitions if d.origin.source in sources for part in d.parts())
    relations = {part.relation for part in parts if isinstance(part, Pattern | NewFact)}
    return {name for name, neg in map(signed_name, relations) if neg}
