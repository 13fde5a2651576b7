"""The triples of a rule's premise as a body: patterns, built-ins, and questions to a scope."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence, Set
from typing import NamedTuple

from sweethub.jobs.context import Context
from sweethub.model import Aggregate, Atom, Body, Formula, Iri, Origin, Term, Var
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.datatypes import TRUE_VALUE
from sweethub.model.formulas import TRUE, conjuncts
from sweethub.model.names import FreshVariables
from sweethub.model.safety import certain_variables
from sweethub.model.terms import NIL, is_list_cell
from sweethub.model.traversal import substitute, term_variables, variables

from ..common.rdf.terms import RDF_FIRST, RDF_NIL, RDF_REST
from ..common.triple_rules.problems import RefusedError
from ..common.triple_rules.vocabulary import every, never, new_node, some
from . import vocabulary as n3
from .aggregates import FUNCTIONS, is_tested_for_none, summaries
from .calls import builtin_condition
from .documents import Document, parsed_graph
from .optionals import optional_run, with_optionals
from .parser import Node, Quoted, Triple
from .terms import Quotations, atom_of, formula_of, mentions, term_of, triple_term

_ON_STATED_TRIPLES = (n3.INCLUDES, n3.NOT_INCLUDES)
_SCOPE_FIRST = (*_ON_STATED_TRIPLES, n3.FIND_ALL, n3.FAIL, n3.CALL, n3.OPTIONAL)
_SCOPE_LAST = (n3.COLLECT_ALL_IN, n3.FOR_ALL_IN, n3.IF_THEN_ELSE_IN)
_SCOPED = (*_SCOPE_FIRST, *_SCOPE_LAST)
_ON_DOCUMENTS = (*n3.SEMANTICS, n3.CONCLUSION, n3.CONTENT, n3.PARSED_AS_N3)


class _Scope(NamedTuple):
    """Where triples are looked for. Without ``match``, among all that is known."""

    match: Callable[[Triple], Formula] | None = None
    runs_builtins: bool = True


_EVERYTHING = _Scope()


class Premise:
    def __init__(
        self, rule: Triple, formula: Quoted, fresh: FreshVariables, origin: Origin, context: Context
    ) -> None:
        self._rule, self._formula, self._fresh = rule, formula, fresh
        self._origin, self._context = origin, context
        self._is_forward = rule.verb is n3.IMPLIES
        # The caller of a backward rule gives values to the variables of its conclusion.
        self._asked = [] if self._is_forward else list(_data_triples(rule.subject))
        self._given = {v for triple in self._asked for v in _variables([*triple[:3]])}
        self._summaries = summaries(rule, formula)
        self._triples = list(_data_triples(formula))
        self._mentions = Counter(mentions([rule.subject, rule.value]))
        self._inherited: set[Var] = set()
        self._documents = self._named_documents()

    def body(self, outer: Body) -> Body:
        """``outer`` are the conditions of the rules that conclude this one."""
        inputs = mentions([triple.subject for triple in self._asked])
        self._inherited = set(certain_variables(outer))
        known = {*self._inherited, *inputs}
        return conjuncts(self._conjunction(self._formula, _EVERYTHING, known))

    def _conjunction(self, node: Node, scope: _Scope, known: Set[Var]) -> Formula:
        """``known`` are the variables that have a value when N3 comes to the formula."""
        parts, rest = [], formula_of(node).triples
        while rest:
            run = optional_run(rest, known) if scope.runs_builtins else []
            if run:
                parts.append(self._optionals(run, rest[len(run) :], scope, known))
            else:
                parts.append(self._condition(rest[0], scope, known))
            known = {*known, *certain_variables(parts[-1:])}
            rest = rest[len(run) or 1 :]
        return every(*parts)

    def _condition(self, triple: Triple, scope: _Scope, known: Set[Var]) -> Formula:
        verb = triple.verb
        if isinstance(triple.subject, Var) and triple.subject in self._summaries:
            return TRUE  # it is read with the triple that collects the list
        if scope.runs_builtins:
            if verb in _SCOPED:
                return self._scoped(triple, scope, known)
            if verb in _ON_DOCUMENTS:
                return self._on_document(triple)
            if verb is n3.CALL_BOTH:
                return self._conjunction(_both_sides(triple), scope, known)
        quotations = Quotations(self._fresh)
        return every(self._plain(quotations.triple(triple), scope), *quotations.conditions)

    def _plain(self, triple: Triple, scope: _Scope) -> Formula:
        verb = triple.verb
        if scope.runs_builtins and isinstance(verb, Iri) and (name := n3.builtin_name(verb.text)):
            return builtin_condition(verb, name, triple, self._fresh)
        if scope.match:
            return scope.match(triple)
        return self._list_part(triple) if verb in (RDF_FIRST, RDF_REST) else atom_of(triple)

    def _scoped(self, triple: Triple, outer: _Scope, known: Set[Var]) -> Formula:
        subject, verb, value, _ = triple
        named, query = (subject, value) if verb in _SCOPE_FIRST else (value, subject)
        is_written = isinstance(query, Quoted) or query is TRUE_VALUE
        if verb in _ON_STATED_TRIPLES and not is_written and not self._is_whole_scope(named, verb):
            return self._between_graphs(triple)
        scope, guard = self._scope(named, verb, outer)

        def holds(formula: Node, given: Formula = TRUE) -> Formula:
            return self._conjunction(formula, scope, {*known, *certain_variables([given])})

        def fails(formula: Formula) -> Formula:
            self._warn_of_naf(verb, scope, set(variables([formula])) - known, triple)
            return never(formula)

        match query:
            case _ if verb in (n3.INCLUDES, n3.CALL):
                found = holds(query)
            case _ if verb in (n3.NOT_INCLUDES, n3.FAIL):
                found = fails(holds(query))
            case [condition, conclusion] if verb is n3.FOR_ALL_IN:
                given = holds(condition)
                found = fails(every(given, never(holds(conclusion, given))))
            case [condition, then, otherwise] if verb is n3.IF_THEN_ELSE_IN:
                given = holds(condition)
                unmet = fails(self._renamed(given, set(certain_variables([given])) - known))
                found = some(every(given, holds(then, given)), every(unmet, holds(otherwise)))
            case [_, pattern, []] if verb is not n3.FOR_ALL_IN:
                found = fails(holds(pattern))
            case [_, pattern, Var() as items] if count := self._count_of_none(items):
                found = every(fails(holds(pattern)), test("identical", count[0], 0))
            case [item, pattern, items] if verb is not n3.FOR_ALL_IN:
                found = self._collected(item, holds(pattern), items, known)
            case _:
                message = f"{_name(verb)} is not supported on these arguments"
                raise RefusedError("n3-builtin", message, "write its arguments out as a list")
        return every(guard, found)

    def _scope(self, node: Node, verb: Node, outer: _Scope) -> tuple[_Scope, Formula]:
        """The scope that a node names, and the condition that it is one."""
        if self._is_whole_scope(node, verb):
            return outer, TRUE
        is_closure = verb not in _ON_STATED_TRIPLES
        if isinstance(node, Var) and node in self._documents:
            document, is_concluded = self._documents[node]
            if is_closure or is_concluded or document.is_plain_data:
                return _Scope(lambda t: document.concludes(atom_of(t)), is_closure), TRUE
            node = document.graph
        elif not (isinstance(node, Var | Quoted) or node is TRUE_VALUE):
            message = f"the scope of {_name(verb)} must be a formula, or everything that is known"
            raise RefusedError("n3-scope", message, "give it a variable that nothing else binds")
        elif is_closure and (isinstance(node, Var) or _has_rules(node)):
            message = f"{_name(verb)} looks at this formula's triples, and applies no rule in it"
            self._context.warn("n3-scope", message, self._origin)
        quotations = Quotations(self._fresh)
        graph = term_of(quotations.node(node))
        is_graph = test("includesGraph", graph, TRUE_VALUE) if isinstance(node, Var) else TRUE
        scope = _Scope(lambda t: test("inGraph", triple_term(t), graph), is_closure)
        return scope, every(*quotations.conditions, is_graph)

    def _between_graphs(self, triple: Triple) -> Formula:
        quotations = Quotations(self._fresh)
        whole, _, part = map(term_of, quotations.triple(triple)[:3])
        found: Formula = test("includesGraph", whole, part)
        if triple.verb is n3.NOT_INCLUDES:
            found = every(*(test("includesGraph", g, g) for g in (whole, part)), never(found))
        return every(*quotations.conditions, found)

    def _warn_of_naf(self, verb: Node, scope: _Scope, unknown: Set[Var], triple: Triple) -> None:
        inside = Counter(mentions([*triple[:3]]))
        if not scope.match:
            where = "it looks at all conclusions of all files,"
        elif any(self._mentions[variable] > inside[variable] for variable in unknown):
            where = "it is tried"
        else:
            return
        message = (
            f"{_name(verb)} is read as naf: {where}"
            " after the rest of the premise has bound its variables"
        )
        self._context.warn("n3-naf", message, self._origin)

    def _count_of_none(self, items: Var) -> list[Term]:
        """The length of a collected list, if all that the rule asks is that it be 0."""
        uses = self._summaries.get(items, [])
        is_none = len(uses) == 1 and is_tested_for_none(uses[0], self._formula)
        return [term_of(uses[0].value)] if is_none else []

    def _collected(self, item: Node, pattern: Formula, items: Node, known: Set[Var]) -> Formula:
        uses = self._summaries.get(items, []) if isinstance(items, Var) else []
        message = (
            "this list is read as an aggregate of distinct solutions: it looks at all conclusions"
            " of all files, after the rest of the premise has bound its variables"
        )
        order = "" if uses else ". Its items are sorted, where EYE has them as it finds them"
        self._context.warn("n3-aggregate", message + order, self._origin)
        template, wanted = Quotations(self._fresh, may_match=False), Quotations(self._fresh)
        value = term_of(template.node(item))
        body = (*conjuncts(pattern), *template.conditions)
        solved = certain_variables(body)
        own = set(term_variables([value])) - known - self._given
        # The list has an item for each solution, also where two solutions give the same item.
        terms = tuple(dict.fromkeys([value, *solved]))
        results = [(FUNCTIONS[term_of(use.verb)], term_of(use.value)) for use in uses]
        if unsolved := [v for v in term_variables([value]) if v in own and v not in solved]:
            if not uses or any(name != "count" for name, _ in results):
                message = f"nothing gives ?{unsolved[0].name} a value in the items of this list"
                raise RefusedError("n3-builtin", message, "bind it in the pattern")
            terms = tuple(solved) or (1,)  # items without a value can still be counted
        if not uses:
            terms = (value, *terms)  # sorted by item, so that lists of the same items are equal
        # The template's own variables are free again after the list is made.
        inside = self._renamed(Aggregate("count", 0, terms, body), own)
        assert isinstance(inside, Aggregate)
        results = results or [("list", term_of(wanted.node(items)))]
        found = [Aggregate(name, result, inside.terms, inside.body) for name, result in results]
        return every(*found, *wanted.conditions)

    def _renamed(self, formula: Formula, local: Set[Var]) -> Formula:
        names = (v for v in variables([formula]) if v in local)
        return substitute(formula, {variable: self._fresh(variable.name) for variable in names})

    def _optionals(
        self, run: Sequence[Triple], later: Sequence[Triple], outer: _Scope, known: Set[Var]
    ) -> Formula:
        inside = Counter(mentions([triple.value for triple in run]))
        exported = [v for v in inside if v not in known and self._mentions[v] > inside[v]]
        if not exported:
            return TRUE
        others = [triple.value for triple in later if triple.verb is n3.OPTIONAL]
        others_need = set(mentions(others)).intersection(exported)
        asked_later = set(mentions(Quoted(list(later)))) | self._given

        def pattern(triple: Triple, bound: Set[Var]) -> Formula:
            scope, guard = self._scope(triple.subject, triple.verb, outer)
            return every(guard, self._conjunction(triple.value, scope, bound))

        def unmet(bound: Set[Var]) -> Formula:
            """EYE concludes a blank node for a variable that was left without a value."""
            if not others_need <= bound:
                message = "a later e:optional asks for a variable that this one may leave unbound"
                raise RefusedError("n3-builtin", message, "put the two side by side")
            given = tuple(v for v in self._mentions if v in known)
            return every(
                *(
                    test("identical", v, new_node(self._node_name(run[0], v), given))
                    for v in exported
                    if v not in bound and v not in asked_later
                )
            )

        message = "e:optional is read with naf: it looks at all conclusions of all files"
        self._context.warn("n3-naf", message, self._origin)
        return with_optionals(run, known, pattern, unmet, self._renamed)

    def _node_name(self, triple: Triple, variable: Var) -> Iri:
        return self._origin.source.skolem(f"o{triple.offset}_{variable.name}")

    def _named_documents(self) -> dict[Var, tuple[Document, bool]]:
        """The variables that stand for a document, each with whether its rules are applied."""
        found: dict[Var, tuple[Document, bool]] = {}
        for subject, verb, value, _ in self._triples:
            if verb in n3.SEMANTICS and isinstance(subject, Iri) and isinstance(value, Var):
                found[value] = (Document(subject, self._origin, self._context), False)
        for subject, verb, value, _ in self._triples:
            if verb is n3.CONCLUSION and isinstance(subject, Var) and isinstance(value, Var):
                found.update({value: (found[subject][0], True)} if subject in found else {})
        return found

    def _on_document(self, triple: Triple) -> Formula:
        subject, verb, value, _ = triple
        if isinstance(value, Var) and value in self._documents and self._is_only_a_scope(value):
            return TRUE
        quotations = Quotations(self._fresh)
        given = term_of(quotations.node(value))
        if verb is n3.PARSED_AS_N3 and (text := self._text(subject)) is not None:
            found = parsed_graph(text, self._origin, self._context)
        elif verb is n3.CONTENT and isinstance(subject, Iri):
            found = Document(subject, self._origin, self._context).source.text
        elif verb in n3.SEMANTICS and isinstance(subject, Iri):
            found = Document(subject, self._origin, self._context).graph
        elif verb is n3.CONCLUSION:
            message = "log:conclusion is read only of a document, and only as a scope to look in"
            raise RefusedError("n3-builtin", message, "give it the formula of one log:semantics")
        else:
            message = f"{_name(verb)} is read only of a subject that is written out in the rule"
            raise RefusedError("n3-builtin", message)
        return every(test("identical", given, found), *quotations.conditions)

    def _text(self, node: Node) -> str | None:
        for subject, verb, value, _ in self._triples:
            if verb is n3.CONTENT and value == node and isinstance(subject, Iri):
                return Document(subject, self._origin, self._context).source.text
        return node if isinstance(node, str) else None

    def _is_only_a_scope(self, variable: Var) -> bool:
        scopes = sum(_names_as_scope(t, variable) for t in _all_triples(self._formula))
        return self._mentions[variable] == scopes + 1

    def _is_whole_scope(self, scope: Node, verb: Node) -> bool:
        match scope:
            case [Var() as variable, int()] | (Var() as variable):
                # A caller gives log:includes a formula, but hands the others its own scope.
                given = self._given if verb in _ON_STATED_TRIPLES else ()
                used = [self._inherited, given, *(_variables([*t[:3]]) for t in self._triples)]
                return not any(variable in found for found in used)
        return False

    def _list_part(self, triple: Triple) -> Formula:
        """rdf:first and rdf:rest take a list apart, and also match the cells of a collection."""
        cell, verb, value = map(term_of, triple[:3])
        as_list = NIL if value is RDF_NIL else value
        of_list = test("identical", as_list, call("first" if verb is RDF_FIRST else "rest", cell))
        if is_list_cell(cell):
            return of_list
        stated = Atom(verb, (cell, RDF_NIL if value is NIL else value))
        given = cell in self._given or any(
            cell in _variables(other.value)
            or (other.verb not in (RDF_FIRST, RDF_REST) and cell in _variables(other.subject))
            for other in self._triples
        )
        return some(stated, of_list) if given else stated


def _name(verb: Node) -> str | None:
    return n3.builtin_name(verb.text) if isinstance(verb, Iri) else None


def _both_sides(triple: Triple) -> Quoted:
    return Quoted([*formula_of(triple.subject).triples, *formula_of(triple.value).triples])


def _has_rules(node: Node) -> bool:
    return any(triple.verb in (n3.IMPLIES, *n3.IMPLIED_BY) for triple in _all_triples(node))


def _names_as_scope(triple: Triple, variable: Var) -> bool:
    if triple.verb in _ON_STATED_TRIPLES:
        return triple.subject == variable and isinstance(triple.value, Quoted)
    if triple.verb in _SCOPE_LAST:
        return triple.value == variable
    return triple.verb in (*_SCOPE_FIRST, n3.CONCLUSION) and triple.subject == variable


def _all_triples(node: Node) -> Iterator[Triple]:
    if isinstance(node, list):
        for item in node:
            yield from _all_triples(item)
    elif isinstance(node, Quoted):
        for triple in node.triples:
            yield from _all_triples([triple.subject, triple.value])
            yield triple


def _data_triples(node: Node) -> Iterator[Triple]:
    """The triples at any depth, but for those that only say where to look for others."""
    return (triple for triple in _all_triples(node) if triple.verb not in _SCOPED)


def _variables(node: Node) -> list[Var]:
    if isinstance(node, list):
        return [variable for item in node for variable in _variables(item)]
    return [] if isinstance(node, Quoted) else term_variables([node])
