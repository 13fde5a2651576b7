"""Reading Jena rules."""

from collections.abc import Iterator
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import (
    Atom,
    Body,
    Compound,
    Double,
    Formula,
    Iri,
    Naf,
    Rule,
    Source,
    Symbol,
    Term,
    Var,
)
from sweethub.model.formulas import conjoin, conjuncts
from sweethub.model.traversal import map_term, substitute, term_variables, variables
from sweethub.model.vocabulary import RESERVED, SKOLEM, is_skolem

from ..common.rdf.triples import triple_atom
from ..common.triple_rules.problems import RefusedError, losing
from ..common.triple_rules.self_negation import without_own_guards
from ..common.triple_rules.vocabulary import HOLDS, call, every, new_node, some, test
from .parser import Call, Include, JenaRule, Parser, Pattern
from .vocabulary import ARGUMENTS, JENA, NEGATIONS

_RULE_SETS = {"rdfs": "rdfs", "owl": "owl-rl", "owlmicro": "owl-rl", "owlmini": "owl-rl"}
_TABLING = ("table", "tableAll")  # every predicate is tabled here
_PROCEDURAL = frozenset(
    {"remove", "drop", "print", "hide", "now", "makeTemp", "makeInstance", "bound", "unbound"}
)
_NEW_NODE = Iri(SKOLEM + "jena")


def read(source: Source, sink: Sink, context: Context) -> None:
    parser = Parser(source, context)
    for item in parser.items():
        with losing(item.origin, context):
            if isinstance(item, Include):
                _include(item, sink)
            else:
                for rule in list(_rules(item, (), parser)):
                    sink.add(rule)
    for name, namespace in parser.prefixes.items():
        if not namespace.startswith(RESERVED):
            sink.prefix(name, namespace)


def _include(include: Include, sink: Sink) -> None:
    if entailment := _RULE_SETS.get(include.target.lower()):
        message = f"Jena's own rule set {include.target} is not available"
        raise RefusedError(
            "jena-rule-set", message, f"remove it and pass --entailment {entailment}"
        )
    sink.include(include.target, include.origin, "jena")


def _rules(rule: JenaRule, outer: Body, parser: Parser) -> Iterator[Rule]:
    """A backward rule that a forward rule concludes has the conditions of both."""
    body = (*outer, *_conditions(rule, outer, parser))
    heads = [_atom(clause) for clause in rule.head if isinstance(clause, Pattern)]
    if heads:
        label = Symbol(rule.name) if rule.name else None
        stated = Rule(conjoin(heads), body, label, origin=rule.origin)
        yield without_own_guards(_with_new_nodes(stated))
    for clause in rule.head:
        if isinstance(clause, JenaRule):
            yield from _rules(clause, body, parser)
        elif isinstance(clause, Call) and clause.name not in _TABLING:
            raise _unsupported(clause, "in a conclusion")


def _with_new_nodes(rule: Rule) -> Rule:
    """The rule with what makeSkolem makes in its head, where nothing else looks at it."""
    for literal in rule.body:
        match getattr(literal, "args", ()):
            case (Var() as node, Compound(functor) as term) if is_skolem(functor):
                rest = tuple(other for other in rule.body if other is not literal)
                if not isinstance(literal, Atom) and node not in variables(rest):
                    rule = replace(rule, head=substitute(rule.head, {node: term}), body=rest)
    return rule


def _atom(pattern: Pattern) -> Atom:
    subject, verb, value = pattern
    if verb is HOLDS and isinstance(value, Compound) and value.functor is ARGUMENTS:
        return Atom(subject, value.args)
    return triple_atom(subject, verb, value)


def _conditions(rule: JenaRule, outer: Body, parser: Parser) -> Iterator[Formula]:
    # The forward engine matches all triples before any built-in; the backward one goes in order.
    first = rule.head if rule.backward else rule.body
    bound = {*variables(outer), *variables(_atom(c) for c in first if isinstance(c, Pattern))}
    for clause in rule.body:
        if isinstance(clause, JenaRule):
            raise RefusedError("jena-nested-rule", "a rule cannot be a condition")
        if isinstance(clause, Call) and clause.name == "noValue":
            message = "noValue is read as naf: it looks at all conclusions, not just those so far"
            parser.context.warn("jena-naf", message, rule.origin)
            yield Naf(_absent(clause, bound, parser))
        else:
            formula = _atom(clause) if isinstance(clause, Pattern) else _builtin(clause)
            bound.update(variables([formula]))
            yield from conjuncts(formula)


def _absent(clause: Call, bound: set[Var], parser: Parser) -> Atom:
    """Each occurrence of an unbound variable matches anything."""

    def opened(term: Term) -> Term:
        return parser.fresh() if isinstance(term, Var) and term not in bound else term

    if len(clause.args) not in (2, 3):
        raise _unsupported(clause, f"with {len(clause.args)} arguments")
    subject, verb, value, *_ = (*(map_term(arg, opened) for arg in clause.args), parser.fresh())
    return _atom(Pattern(subject, verb, value))


def _builtin(clause: Call) -> Formula:
    match clause:
        case Call(name, args) if name in NEGATIONS:
            return Naf(_builtin(Call(NEGATIONS[name], args)))
        case Call("quotient", (a, b, result)):  # of two integers, it is an integer
            whole = every(*(test("isInteger", v) for v in (a, b) if not isinstance(v, int)))
            truncated = every(whole, test("identical", result, call("quotient", a, b)))
            divided = test("identical", result, call("divide", a, b))
            if not term_variables([a, b]) or any(isinstance(v, Double) for v in (a, b)):
                return truncated if isinstance(a, int) and isinstance(b, int) else divided
            return some(truncated, every(Naf(whole), divided))
        case Call("addOne", (number, result)):  # linking warns of the truncation, and drops it
            return test("identical", result, call("add", call("truncate", number), 1))
        case Call("uriConcat", (*parts, result)):
            return test("identical", result, call("toIri", call("concatText", *parts)))
        case Call("makeSkolem", (node, functor, *args)) if isinstance(functor, Iri) and is_skolem(
            functor
        ):
            return test("identical", node, new_node(functor, tuple(args)))
        case Call("makeSkolem", (node, *args)):
            return test("identical", node, new_node(_NEW_NODE, tuple(args)))
        case Call("regex", (text, pattern, *groups)) if groups:
            found = (call("matchedGroup", text, pattern, n) for n in range(1, len(groups) + 1))
            return every(*(test("identical", *pair) for pair in zip(groups, found, strict=True)))
    builtin = JENA.formula(Atom(Symbol(clause.name), clause.args))
    if builtin is None:
        known = Symbol(clause.name) in JENA
        raise _unsupported(clause, f"with {len(clause.args)} arguments" if known else "")
    return builtin


def _unsupported(clause: Call, how: str) -> RefusedError:
    if clause.name in _PROCEDURAL:
        message = f"the built-in {clause.name} is procedural, and has no meaning in logic"
        remedy = "use makeSkolem" if clause.name.startswith("make") else ""
        return RefusedError("jena-procedural", message, remedy)
    return RefusedError(
        "jena-builtin", f"the built-in {clause.name} is not supported {how}".strip()
    )
