"""The triples of a rule's premise as a body: patterns, built-ins and scoped negation."""

from collections.abc import Iterator
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Expression,
    Formula,
    Iri,
    Operation,
    Origin,
    Row,
    Term,
    Var,
)
from sweethub.model.builtins.arithmetic import number
from sweethub.model.builtins.comparison import SAME_VALUE, UNIFY
from sweethub.model.builtins.conversion import to_number
from sweethub.model.builtins.vocabularies import N3, RIF
from sweethub.model.datatypes import TRUE_VALUE, canonical
from sweethub.model.formulas import FALSE, TRUE, conjuncts
from sweethub.model.names import FreshVariables
from sweethub.model.safety import certain_variables
from sweethub.model.terms import NIL, is_list_cell, make_list, split_list
from sweethub.model.traversal import term_variables
from sweethub.model.vocabulary import RDF, SKOLEM

from ..common.rdf.terms import RDF_FIRST, RDF_NIL, RDF_REST
from ..common.rdf.triples import triple_atom
from ..common.triple_rules.problems import RefusedError
from ..common.triple_rules.vocabulary import HOLDS, TERM, call, every, never, some, test
from . import vocabulary as n3
from .aggregates import FUNCTIONS, summaries
from .parser import Node, Quoted, Triple

_SCOPED = (n3.INCLUDES, n3.NOT_INCLUDES, n3.COLLECT_ALL_IN, n3.FOR_ALL_IN, n3.FIND_ALL)
_EXTREMES = (Iri(n3.MATH + "min"), Iri(n3.MATH + "max"))
_ANY_LENGTH = (Iri(n3.STRING + "format"), Iri(n3.STRING + "substring"))
_RAW_TYPES = {n3.LITERAL: "isLiteral", n3.OTHER: "isIri", Iri(RDF + "List"): "isList"}
_NEW_NODE = Iri(SKOLEM + "n3")
_ON_WHOLE_LISTS = ("length", "sumList", "productList", "minList", "maxList")


def term_of(node: Node) -> Term:
    if isinstance(node, Quoted):
        message = "a quoted formula is read only as a side of a rule, or under log:notIncludes"
        raise RefusedError("n3-quoted-formula", message)
    if not isinstance(node, list):
        return node
    items = [term_of(item) for item in node]
    if len(items) > 1 and items[0] is TERM:
        return canonical(Compound(items[1], tuple(items[2:])))
    return make_list(items)


def atom_of(triple: Triple) -> Atom:
    """The atom that an ordinary triple states."""
    verb = term_of(triple.verb)
    if isinstance(verb, Iri) and (name := n3.builtin_name(verb.text)):
        raise RefusedError("n3-builtin", f"the built-in {name} cannot be stated or concluded")
    subject, value = term_of(triple.subject), term_of(triple.value)
    if verb is HOLDS and isinstance(triple.value, list):
        return Atom(subject, tuple(map(term_of, triple.value)))
    return triple_atom(subject, verb, value)


def formula_of(node: Node) -> Quoted:
    if node is TRUE_VALUE:
        return Quoted()
    if not isinstance(node, Quoted):
        message = "a formula must be written out in braces here; one that is computed is not read"
        raise RefusedError("n3-quoted-formula", message)
    return node


class Premise:
    def __init__(
        self, rule: Triple, formula: Quoted, fresh: FreshVariables, origin: Origin, context: Context
    ) -> None:
        # The caller of a backward rule gives values to the variables of its conclusion.
        asked = () if rule.verb is n3.IMPLIES else _data_triples(rule.subject)
        self._given = {variable for triple in asked for variable in _variables([*triple[:3]])}
        self._summaries = summaries(rule, formula)
        self._fresh = fresh
        self._formula, self._origin, self._context = formula, origin, context
        self._triples = list(_data_triples(formula))

    def body(self) -> Body:
        return conjuncts(self._conjunction(self._formula))

    def _conjunction(self, node: Node) -> Formula:
        return every(*map(self._condition, formula_of(node).triples))

    def _condition(self, triple: Triple) -> Formula:
        verb = term_of(triple.verb)
        if isinstance(triple.subject, Var) and triple.subject in self._summaries:
            return TRUE  # it is read with the triple that collects the list
        if verb in _SCOPED:
            return self._scoped(triple)
        if verb in (RDF_FIRST, RDF_REST):
            return self._list_part(triple)
        if isinstance(verb, Iri) and (name := n3.builtin_name(verb.text)):
            return _builtin(verb, name, triple, self._fresh)
        return atom_of(triple)

    def _scoped(self, triple: Triple) -> Formula:
        subject, verb, value, _ = triple
        in_subject = verb in (n3.INCLUDES, n3.NOT_INCLUDES, n3.FIND_ALL)
        scope, query = (subject, value) if in_subject else (value, subject)
        name = n3.builtin_name(verb.text) if isinstance(verb, Iri) else None
        if not self._is_whole_scope(scope):
            message = f"{name} is read only when its scope is everything that is known"
            raise RefusedError("n3-scope", message, "give it a variable that nothing else binds")
        if verb is n3.INCLUDES:
            return self._conjunction(query)
        match query:
            case _ if verb is n3.NOT_INCLUDES:
                found = self._conjunction(query)
            case [condition, conclusion] if verb is n3.FOR_ALL_IN:
                found = every(self._conjunction(condition), never(self._conjunction(conclusion)))
            case [_, pattern, []] if verb is not n3.FOR_ALL_IN:
                found = self._conjunction(pattern)
            case [item, pattern, Var() as items] if items in self._summaries:
                return self._aggregates(term_of(item), self._conjunction(pattern), items)
            case _:
                message = f"the list that {name} collects has no order here"
                remedy = "test it against (), or take only its length, sum, minimum or maximum"
                raise RefusedError("n3-builtin", message, remedy)
        message = (
            f"{name} is read as naf: it looks at all conclusions of all files,"
            " after the rest of the premise has bound its variables"
        )
        self._context.warn("n3-naf", message, self._origin)
        return never(found)

    def _aggregates(self, item: Term, pattern: Formula, items: Var) -> Formula:
        message = (
            "this list is read as an aggregate of distinct solutions: it looks at all conclusions"
            " of all files, after the rest of the premise has bound its variables"
        )
        self._context.warn("n3-aggregate", message, self._origin)
        body = conjuncts(pattern)
        # The list has an item for each solution, also where two solutions give the same item.
        terms = tuple(dict.fromkeys([item, *certain_variables(body)]))
        return every(
            *(
                Aggregate(FUNCTIONS[term_of(use.verb)], term_of(use.value), terms, body)
                for use in self._summaries[items]
            )
        )

    def _is_whole_scope(self, scope: Node) -> bool:
        match scope:
            case [Var() as variable, int()] | (Var() as variable):
                return not any(variable in _variables([*t[:3]]) for t in self._triples)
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


def _data_triples(node: Node) -> Iterator[Triple]:
    """The triples at any depth, but for those that only say where to look for others."""
    if isinstance(node, list):
        for item in node:
            yield from _data_triples(item)
    elif isinstance(node, Quoted):
        for triple in node.triples:
            yield from _data_triples([triple.subject, triple.value])
            if triple.verb not in _SCOPED:
                yield triple


def _variables(node: Node) -> list[Var]:
    if isinstance(node, list):
        return [variable for item in node for variable in _variables(item)]
    return [] if isinstance(node, Quoted) else term_variables([node])


def _builtin(verb: Iri, name: str, triple: Triple, fresh: FreshVariables) -> Formula:
    if verb is n3.RAW_TYPE and isinstance(triple.value, Iri) and triple.value in _RAW_TYPES:
        return test(_RAW_TYPES[triple.value], term_of(triple.subject))
    if verb in (n3.SKOLEM, n3.TUPLE):
        key, node = (triple.subject, triple.value)[:: 1 if verb is n3.SKOLEM else -1]
        return test("identical", term_of(node), Compound(_NEW_NODE, (term_of(key),)))
    if verb in RIF and isinstance(triple.subject, list):
        return _of_rif(verb, name, tuple(map(term_of, triple.subject)), term_of(triple.value))
    if verb not in N3 and verb not in n3.FIRST_REST:
        raise RefusedError("n3-builtin", f"the built-in {name} is not supported")
    subject, value = term_of(triple.subject), term_of(triple.value)
    if verb in n3.FIRST_REST and len(parts := split_list(value)[0]) == 2:
        return test("identical", subject, make_list(parts[:1], parts[1]))
    builtin = _extreme(verb, subject, value) or N3.formula(Atom(verb, (subject, value)))
    if builtin is not None:
        return _converting(verb, builtin)
    if verb in _ANY_LENGTH or verb in n3.FIRST_REST:
        message = f"{name} is not supported on these arguments"
        raise RefusedError("n3-builtin", message, "write its arguments out, as in (?a ?b)")
    for length in (2, 3) if isinstance(subject, Var) else ():
        arguments = make_list(fresh("_arg") for _ in range(length))
        if builtin := N3.formula(Atom(verb, (arguments, value))):
            return every(test("identical", subject, arguments), _converting(verb, builtin))
    return FALSE  # a built-in does not hold of the wrong number of arguments


def _of_rif(verb: Iri, name: str, args: Row, value: Term) -> Formula:
    """EYE has RIF's built-ins. The subject lists their arguments, and a predicate gives true."""
    if operation := RIF.operation(verb, args):
        return test("identical", value, operation)
    if value is TRUE_VALUE and (relation := RIF.relation(verb, args)):
        return relation
    raise RefusedError("n3-builtin", f"{name} is not supported on these arguments")


def _extreme(verb: Iri, subject: Term, value: Term) -> Builtin | None:
    """math:min or math:max, of a list of any length."""
    items, tail = split_list(subject)
    if verb not in _EXTREMES or not items or tail is not NIL:
        return None
    name = verb.text.removeprefix(n3.MATH)
    total = call(name, items[0], items[-1])
    for item in items[1:-1]:
        total = call(name, total, item)
    return test("identical", value, total)


def _converting(verb: Iri, builtin: Builtin) -> Builtin:
    if verb.text.startswith(n3.MATH):
        return _on_numbers(builtin)
    if verb.text.startswith(n3.STRING) and builtin.relation.name in n3.ORDERS:
        return replace(builtin, args=tuple(call("toString", arg) for arg in builtin.args))
    result, operation = builtin.args[0], builtin.args[-1]
    if verb.text.startswith(n3.STRING):
        return _on_text(builtin)
    if verb.text.startswith(n3.TIME) and isinstance(operation, Operation):
        moment = call("toMoment", *operation.args)
        return test("identical", result, replace(operation, args=(moment,)))
    return builtin


def _on_text(builtin: Builtin) -> Builtin:
    """N3 takes a date, an xsd:anyURI or the like for its text."""
    result, operation = builtin.args[0], builtin.args[-1]
    if not isinstance(operation, Operation):
        return replace(builtin, args=tuple(call("literalText", arg) for arg in builtin.args))
    if operation.function.name not in n3.ON_TEXT:
        return builtin
    args = (call("literalText", operation.args[0]), *operation.args[1:])
    return test("identical", result, replace(operation, args=args))


def _on_numbers(builtin: Builtin) -> Builtin:
    """N3's arithmetic takes a string for the number that it spells, and compares by value."""
    if builtin.relation is not UNIFY:
        return replace(builtin, args=tuple(map(_number, builtin.args)))
    result, operation = builtin.args
    if isinstance(result, Var):
        return Builtin(UNIFY, (result, _number(operation)))
    return Builtin(SAME_VALUE, (_number(result), _number(operation)))


def _number(expression: Expression) -> Expression:
    if isinstance(expression, Operation):
        if expression.function.name in _ON_WHOLE_LISTS:
            return expression
        return replace(expression, args=tuple(map(_number, expression.args)))
    if isinstance(expression, str) and (spelled := to_number(expression)) is not None:
        return spelled
    return call("toNumber", expression) if number(expression) is None else expression
