"""What ASP files say only together, and with the other files that they are merged with."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from sweethub.analysis.graphs import strongly_connected
from sweethub.analysis.stratification import DependencyGraph, Through, uses
from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    Constraint,
    Facts,
    Formula,
    Implies,
    Iri,
    KnowledgeBase,
    Naf,
    Predicate,
    Row,
    Rule,
    Source,
    Statement,
    Symbol,
    Var,
)
from sweethub.model.builder import merge
from sweethub.model.builtins import comparison
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.safety import unbound_variables
from sweethub.model.traversal import (
    atoms,
    body_of,
    concluded_predicate,
    map_atoms,
    subformulas,
    with_body,
)
from sweethub.model.vocabulary import SHOW, STRICT, is_helper
from sweethub.passes.named_builtins import settle_bare_names

from . import builtins as asp
from . import notes, orders
from .constants import computed_rows, constant_values, with_constants
from .directives import shown_name
from .semantics import warn_of_negative_cycle

_SHOWN = Predicate(Symbol("shown"), 1)
# smodels has its comparisons as predicates too.
_SMODELS_TESTS = {
    Predicate(Symbol(name), 2): relation
    for name, relation in {
        "eq": comparison.UNIFY,
        "neq": comparison.DIFFERENT,
        "lt": asp.BEFORE,
        "le": asp.BEFORE_OR_SAME,
        "gt": asp.AFTER,
        "ge": asp.AFTER_OR_SAME,
    }.items()
}


def link_asp(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> KnowledgeBase:
    return _Linker(kb, sources, context).link()


class _Linker:
    def __init__(self, kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> None:
        self._kb, self._sources, self._context = kb, sources, context

    def link(self) -> KnowledgeBase:
        hidden = self._take(notes.HIDDEN)
        declared = {rule.atom.args for rule in self._take(notes.DECLARED)}
        values = constant_values(self._take(notes.CONSTANT), self._context)
        if values:
            self._rewrite(lambda statement: [with_constants(statement, values)])
        self._show_terms(self._take(notes.SHOWN_TERM))
        self._hide(hidden)
        self._link_tests(declared)
        predicates = {Predicate(name, arity) for name, arity in declared if isinstance(arity, int)}
        self._kb = settle_bare_names(self._kb, self._sources, predicates, "#defined", self._context)
        before = self._kb.statements
        self._rewrite(self._computed)
        if values or len(self._kb.rules) != sum(isinstance(s, Rule) for s in before):
            self._kb = merge([self._kb])  # new facts join their tables, and may be repeats
        self._warn_of_unsafe_rules()
        self._warn_of_recursion()
        self._use_our_order()
        self._make_strict()
        return self._kb

    @property
    def _own(self) -> list[Statement]:
        return [s for s in self._kb.statements if s.origin.source in self._sources]

    def _rewrite(self, change: Callable[[Statement], Iterable[Statement]]) -> None:
        self._kb = self._kb.with_statements(
            new
            for old in self._kb.statements
            for new in (change(old) if old.origin.source in self._sources else [old])
        )

    def _add(self, statements: Iterable[Statement]) -> None:
        self._kb = merge([self._kb, KnowledgeBase(tuple(statements))])

    def _take(self, name: Iri) -> list[Rule]:
        """Remove the reader's notes of one kind, and give them as rules."""
        taken: list[Rule] = []

        def without(statement: Statement) -> list[Statement]:
            if isinstance(statement, Facts) and statement.predicate.name is name:
                taken.extend(statement.as_rules())
            elif isinstance(statement, Rule) and statement.atom.name is name:
                taken.append(statement)
            else:
                return [statement]
            return []

        self._rewrite(without)
        return taken

    def _computed(self, statement: Statement) -> Iterator[Statement]:
        rows = computed_rows(statement, self._context) if isinstance(statement, Rule) else None
        if rows is None or not isinstance(statement, Rule):
            yield statement
        elif rows:
            yield Facts(statement.atom.predicate, tuple(rows), origin=statement.origin)

    def _shows_selection(self) -> bool:
        return any(facts.predicate.name is SHOW for facts in self._kb.facts)

    def _show_terms(self, shown: list[Rule]) -> None:
        """``#show f(X) : body`` is a rule for f, if nothing else speaks of f, else for shown."""
        if not shown:
            return
        used = (a.predicate for s in (*self._kb.statements, *shown) for a in atoms(body_of(s)))
        taken = defined_predicates(self._kb.statements).union(used)
        added: list[Statement] = []
        for rule in shown:
            term = rule.atom.args[0]
            head = Atom(term.functor, term.args) if isinstance(term, Compound) else Atom(term)
            is_atom = isinstance(head.name, Symbol) and head.name not in (asp.TUPLE, asp.MINUS)
            if not is_atom or head.predicate in taken:
                head = _SHOWN.atom((term,))
                message = "this #show gives no predicate of its own"
                if _SHOWN in taken:
                    message += ", and shown/1 is in use"
                    self._context.lose("asp-show-term", message, rule.origin)
                    continue
                message += ", so each term is shown as shown(term)"
                self._context.warn("asp-show-term", message, rule.origin)
            added.append(replace(rule, head=head))
            if self._shows_selection():
                added.append(Rule(Atom(SHOW, (head.name, len(head.args))), origin=rule.origin))
        self._add(added)

    def _hide(self, hidden: list[Rule]) -> None:
        if not hidden or self._shows_selection():
            return
        signatures = [
            (shown_name(p.name, p.neg), p.arity)
            for p in dict.fromkeys(map(concluded_predicate, self._kb.statements))
            if p and isinstance(p.name, Symbol | Iri) and not is_helper(p.name)
        ]
        unwanted = {rule.atom.args for rule in hidden}
        rows: list[Row] = [row for row in signatures if row not in unwanted] or [(SHOW, 2)]
        self._add([Facts(Predicate(SHOW, 2), tuple(rows), origin=hidden[0].origin)])

    def _link_tests(self, declared: set[Row]) -> None:
        used = {atom.predicate for s in self._own for atom in atoms(body_of(s))}
        if used.isdisjoint(_SMODELS_TESTS):
            return
        tests = {
            p
            for p in _SMODELS_TESTS.keys() - defined_predicates(self._kb.statements)
            if p[:2] not in declared
        }

        def link(statement: Statement) -> list[Statement]:
            def test(atom: Atom) -> Formula:
                if not (atom.predicate in tests and isinstance(atom.name, Symbol)):
                    return atom
                name = atom.name.name
                message = f"nothing defines {name}/2, so it is read as the comparison of smodels"
                remedy = f"if it is meant to be empty, write #defined {name}/2."
                self._context.warn("smodels-comparison", message, statement.origin, remedy)
                return Builtin(_SMODELS_TESTS[atom.predicate], atom.args)

            return [with_body(statement, tuple(map_atoms(f, test) for f in body_of(statement)))]

        self._rewrite(link)

    def _warn_of_unsafe_rules(self) -> None:
        for rule in (s for s in self._own if isinstance(s, Rule)):
            is_flat = all(isinstance(f, Atom | Naf | Builtin) for f in rule.body)
            for variable in unbound_variables(rule) if is_flat else ():
                message = f"clingo rejects this rule: '{variable.name}' is unsafe"
                self._context.warn("asp-unsafe", message, rule.origin)

    def _warn_of_recursion(self) -> None:
        rules = [rule for rule in self._own if isinstance(rule, Rule)]
        if all(type(literal) is Atom for rule in rules for literal in rule.body):
            return
        graph = DependencyGraph(self._kb.rules)
        warn_of_negative_cycle(graph, self._context, self._sources)
        for rule in _recursive_conditionals(rules, graph):
            message = (
                "this rule depends positively on itself through a conditional literal, which is"
                " read as a double negation: atoms that support only each other are not false,"
                " but undefined, and true in further stable models"
            )
            self._context.warn("asp-recursive-condition", message, rule.origin)

    def _use_our_order(self) -> None:
        flow = ValueFlow(self._kb, closed=False)
        if any(map(orders.has_extremes, self._own)):
            self._rewrite(
                lambda s: [orders.with_our_extremes(s, flow) if orders.has_extremes(s) else s]
            )
            flow = ValueFlow(self._kb, closed=False)
        self._rewrite(lambda statement: [orders.with_our_order(statement, flow)])

    def _make_strict(self) -> None:
        """No priority decides between p and -p: both are concluded, and that rules a model out."""
        origins = {p: s.origin for s in reversed(self._own) if (p := concluded_predicate(s))}
        negated = [predicate for predicate in reversed(origins) if predicate.neg]
        if not negated:
            return
        strict = {predicate._replace(neg=neg) for predicate in negated for neg in (True, False)}
        self._rewrite(
            lambda s: [
                replace(s, label=STRICT)
                if isinstance(s, Rule | Facts) and concluded_predicate(s) in strict
                else s
            ]
        )
        constraints = []
        for predicate in negated:
            if predicate._replace(neg=False) in origins:
                atom = predicate.atom(tuple(Var(f"X{i + 1}") for i in range(predicate.arity)))
                constraints.append(Constraint((atom.complement(), atom), origin=origins[predicate]))
        self._kb = self._kb.with_statements((*self._kb.statements, *constraints))


def _recursive_conditionals(rules: list[Rule], graph: DependencyGraph) -> Iterator[Rule]:
    """The rules where the literal before a condition leads back to the head without a ``not``."""

    def concluded(rule: Rule) -> list[Predicate]:
        conclusions = [f.conclusion for f in subformulas(rule.body) if isinstance(f, Implies)]
        return [a.predicate for a, through in uses(conclusions) if through is Through.POSITIVE]

    def positive(predicate: Predicate) -> Iterator[Predicate]:
        edges = graph.edges.get(predicate, ())
        yield from (edge.on for edge in edges if edge.through is Through.POSITIVE)
        for rule in {id(edge.rule): edge.rule for edge in edges}.values():
            yield from concluded(rule)

    conditional = [rule for rule in rules if concluded(rule)]
    components = strongly_connected((rule.atom.predicate for rule in conditional), positive)
    number = {p: index for index, members in enumerate(components) for p in members}
    for rule in conditional:
        if number[rule.atom.predicate] in map(number.__getitem__, concluded(rule)):
            yield rule
