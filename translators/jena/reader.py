"""Reading Jena rules."""

from collections.abc import Iterator
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Compound,
    Double,
    Formula,
    Iri,
    Naf,
    Origin,
    Rule,
    Source,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.formulas import FALSE, TRUE, conjoin, conjuncts
from sweethub.model.productions import Action, Assert, Execute, New, Production, Retract
from sweethub.model.safety import rule_variables
from sweethub.model.traversal import map_term, substitute, term_variables, variables
from sweethub.model.vocabulary import PRINTOUT, RESERVED, SKOLEM, is_skolem

from ..common.rdf.triples import triple_atom
from ..common.supplied_builtins import SuppliedBuiltins, how_to_supply
from ..common.triple_rules.problems import RefusedError, losing
from ..common.triple_rules.self_negation import guards_itself, without_own_guards
from ..common.triple_rules.vocabulary import HOLDS, every, new_node, some
from . import removal
from .parser import Call, Include, JenaRule, Parser, Pattern
from .vocabulary import ARGUMENTS, JENA, NEGATIONS

_RULE_SETS = {"rdfs": "rdfs", "owl": "owl-rl", "owlmicro": "owl-rl", "owlmini": "owl-rl"}
_TABLING = ("table", "tableAll")  # every predicate is tabled here
_RETRACTIONS = ("remove", "drop")
_ONLY_IN_LOGIC = frozenset(
    "makeSkolem makeInstance countLiteralValues listMapAsObject listMapAsSubject".split()
)
_PROCEDURAL = frozenset({"remove", "drop", "now", "bound", "unbound"})
_WITHOUT_CONCLUSION = {
    "print": "print is passed over: it concludes nothing",
    "hide": "hide is passed over: the triples that it would hide are shown",
}
_READ_APART = frozenset(
    "remove drop bound unbound noValue makeTemp makeInstance makeSkolem uriConcat"
    " countLiteralValues table tableAll".split()
)
_NEW_NODE = Iri(SKOLEM + "jena")
_INSTANCE = Iri(SKOLEM + "jenaInstance")
_TEMPORARY = Iri(RESERVED + "makeTemp")  # holds a call until the rule's variables are known


def read(source: Source, sink: Sink, context: Context) -> None:
    parser = Parser(source, context)
    items = list(parser.items())
    has_state = any(isinstance(item, JenaRule) and _retracts(item) for item in items)
    forward: list[removal.Forward] = []
    for item in items:
        with losing(item.origin, context):
            if isinstance(item, Include):
                _include(item, sink)
                continue
            supplied = SuppliedBuiltins(context)
            if has_state and _fires(item):
                forward += _production(item, parser, supplied)
            else:
                for rule in _rules(item, (), parser, supplied):
                    sink.add(replace(rule, label=None) if has_state else rule)
            for declaration in supplied.declarations:
                sink.add(declaration)
    removal.warn_of_reading(forward, context)
    for production in removal.with_withdrawals(forward):
        sink.add(production)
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


def _retracts(rule: JenaRule) -> bool:
    calls = (clause.name for clause in rule.head if isinstance(clause, Call))
    return not rule.backward and any(name in _RETRACTIONS for name in calls)


def _fires(rule: JenaRule) -> bool:
    """Beside rules that retract, whether it is a production rule. The others stay logic."""
    calls = {clause.name for clause in (*rule.body, *rule.head) if isinstance(clause, Call)}
    is_nested = any(isinstance(clause, JenaRule) for clause in rule.head)
    is_plain = bool(rule.body) and not (rule.backward or is_nested or calls & _ONLY_IN_LOGIC)
    return is_plain or _retracts(rule)


def _production(
    rule: JenaRule, parser: Parser, supplied: SuppliedBuiltins
) -> Iterator[removal.Forward]:
    parts = list(_conditions(rule, (), parser, supplied, fires=True))
    made = [part for part in parts if isinstance(part, Atom) and part.name is _TEMPORARY]
    actions: list[Action] = [New(node) for node in variables(made)]
    dropped = []
    for clause in rule.head:
        match clause:
            case Pattern():
                actions.append(Assert(_atom(clause)))
            case Call(name, places) if name in _RETRACTIONS:
                found = [_triple_at(place, name, rule) for place in places]
                actions += map(Retract, found)
                dropped += found if name == "drop" else []
            case Call(name, args) if _is_supplied(name, supplied):
                actions.append(Execute(Symbol(name), args))
            case Call("print", args):
                spaced = [part for arg in args for part in (arg, " ")]
                actions.append(Execute(PRINTOUT, (*spaced[:-1], "\n")))
            case Call("hide"):
                _pass_over("hide", rule, parser)
            case Call(name) if name not in _TABLING:
                raise _unsupported(clause, "beside remove or drop")
            case JenaRule():
                raise RefusedError("jena-nested-rule", "a rule that retracts cannot make a rule")
    if FALSE not in parts:
        body = tuple(part for part in parts if part not in made)
        label = Symbol(rule.name) if rule.name else None
        yield removal.Forward(Production(label, body, tuple(actions), origin=rule.origin), dropped)


def _triple_at(place: Term, builtin: str, rule: JenaRule) -> Atom:
    clause = dict(enumerate(rule.body)).get(place) if isinstance(place, int) else None
    if not isinstance(clause, Pattern):
        message = f"{builtin}({place}) does not give the place of a triple in this rule's body"
        raise RefusedError("jena-procedural", message, "count all its conditions, from 0")
    return _atom(clause)


def _rules(
    rule: JenaRule, outer: Body, parser: Parser, supplied: SuppliedBuiltins
) -> Iterator[Rule]:
    """A backward rule that a forward rule concludes has the conditions of both."""
    body = (*outer, *_conditions(rule, outer, parser, supplied))
    if FALSE in body:
        return
    heads = [_atom(clause) for clause in rule.head if isinstance(clause, Pattern)]
    for clause in (clause for clause in rule.head if isinstance(clause, Call)):
        match clause:
            case Call("listMapAsObject", (subject, verb, items)):
                item = parser.fresh()
                listed = (*body, test("member", item, items))
                yield from _stated([triple_atom(subject, verb, item)], listed, rule)
            case Call("listMapAsSubject", (items, verb, value)):
                item = parser.fresh()
                listed = (*body, test("member", item, items))
                yield from _stated([triple_atom(item, verb, value)], listed, rule)
            case Call(name, args) if _is_supplied(name, supplied):
                heads.append(supplied.action(Symbol(name), args, rule.origin))
            case Call(name) if name in _WITHOUT_CONCLUSION:
                _pass_over(name, rule, parser)
            case Call(name) if name not in _TABLING:
                raise _unsupported(clause, "in a conclusion")
    if heads:
        yield from _stated(heads, body, rule)
    for inner in (clause for clause in rule.head if isinstance(clause, JenaRule)):
        yield from _rules(inner, body, parser, supplied)


def _stated(heads: list[Atom], body: Body, rule: JenaRule) -> list[Rule]:
    label = Symbol(rule.name) if rule.name else None
    stated = Rule(conjoin(heads), body, label, origin=rule.origin)
    return without_own_guards([_with_new_nodes(_with_temporaries(stated))])


def _pass_over(name: str, rule: JenaRule, parser: Parser) -> None:
    how = how_to_supply(Symbol(name)) if name == "print" else ""
    parser.context.warn("jena-effect", _WITHOUT_CONCLUSION[name], Origin(rule.origin.source), how)


def _is_supplied(name: str, supplied: SuppliedBuiltins) -> bool:
    """No procedure can retract a triple, or take the place of a built-in that we have."""
    return Symbol(name) in supplied and not _is_jenas(name)


def _is_jenas(name: str) -> bool:
    return Symbol(name) in JENA or name in NEGATIONS or name in _READ_APART


def _with_temporaries(rule: Rule) -> Rule:
    """The rule with a skolem term for each node of makeTemp, which makes one whenever it fires.

    A rule that its own conclusion stops fires once for the values that it concludes.
    """
    made = [part for part in rule.body if isinstance(part, Atom) and part.name is _TEMPORARY]
    if not made:
        return rule
    rule = replace(rule, body=tuple(part for part in rule.body if part not in made))
    nodes = [node for part in made for node in part.args]
    telling = variables([rule.head]) if guards_itself(rule) else rule_variables(rule)
    solution = tuple(variable for variable in telling if variable not in nodes)
    place = f"temp{rule.origin.line}_{rule.origin.column}"
    makers = (
        test("identical", node, new_node(rule.origin.source.skolem(f"{place}_{n}"), solution))
        for n, node in enumerate(nodes)
    )
    return replace(rule, body=(*rule.body, *makers))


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


def _conditions(
    rule: JenaRule, outer: Body, parser: Parser, supplied: SuppliedBuiltins, fires: bool = False
) -> Iterator[Formula]:
    # The forward engine matches all triples before any built-in; the backward one goes in order.
    first = rule.head if rule.backward else rule.body
    bound = {*variables(outer), *variables(_atom(c) for c in first if isinstance(c, Pattern))}
    for clause in rule.body:
        if isinstance(clause, JenaRule):
            raise RefusedError("jena-nested-rule", "a rule cannot be a condition")
        if isinstance(clause, Call) and clause.name == "noValue":
            message = "noValue is read as naf: it looks at all conclusions, not just those so far"
            if not fires:
                parser.context.warn("jena-naf", message, rule.origin)
            yield Naf(_absent(clause, bound, parser))
        else:
            if isinstance(clause, Pattern):
                formula: Formula = _atom(clause)
            else:
                formula = _called(clause, bound, rule, parser, supplied)
            bound.update(variables([formula]))
            yield from [formula] if formula == FALSE else conjuncts(formula)


def _called(
    clause: Call, bound: set[Var], rule: JenaRule, parser: Parser, supplied: SuppliedBuiltins
) -> Formula:
    match clause:
        case Call(name, args) if _is_supplied(name, supplied):
            return supplied.condition(Symbol(name), args, bound, rule.origin)
        case Call(name) if name in _WITHOUT_CONCLUSION:
            _pass_over(name, rule, parser)
            return TRUE
        case Call("bound" | "unbound" as name, args) if not rule.backward:
            wanted = name == "bound"
            agree = ((bound >= set(term_variables([arg]))) == wanted for arg in args)
            return TRUE if all(agree) else FALSE
        case Call("countLiteralValues", (subject, verb, count)):
            message = "countLiteralValues counts among all conclusions, not just those so far"
            parser.context.warn("jena-naf", message, rule.origin)
            value, found = parser.fresh(), parser.fresh()
            values = (triple_atom(subject, verb, value), test("isLiteral", value))
            counted = Aggregate("count", found, (value,), values)
            return every(counted, test("identical", count, found))
        case Call("makeTemp", args) if not rule.backward:
            return Atom(_TEMPORARY, args)
        case Call("makeInstance", (*key, node)) if len(key) in (2, 3):
            return test("identical", node, new_node(_INSTANCE, tuple(key)))
    return _builtin(clause)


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
    if clause.name in _PROCEDURAL or clause.name == "makeTemp":
        message = f"the built-in {clause.name} is procedural, and has no meaning in logic"
        remedies = {"makeTemp": "use makeSkolem", "now": how_to_supply(Symbol("now"))}
        return RefusedError("jena-procedural", message, remedies.get(clause.name, ""))
    message = f"the built-in {clause.name} is not supported {how}".strip()
    supplying = "" if _is_jenas(clause.name) else how_to_supply(Symbol(clause.name))
    return RefusedError("jena-builtin", message, supplying)
