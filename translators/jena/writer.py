"""Writing rules for Jena's hybrid reasoner.

noValue sees what has been deduced so far, and never calls a backward rule. The forward rules finish
before a backward one runs, so the two kinds give two strata, and there can be no more.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from sweethub.analysis.type_inference.values import INT32, NOT_NUMBER, NUMBER, Kind
from sweethub.jobs.context import Context
from sweethub.model import (
    And,
    Atom,
    Builtin,
    Compound,
    Double,
    Expression,
    Facts,
    Feature,
    Formula,
    Iri,
    KnowledgeBase,
    Naf,
    Operation,
    Origin,
    Row,
    Rule,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import flatten
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.comments import Comments, ending, heading
from sweethub.model.datatypes import STRING, is_literal
from sweethub.model.formulas import conjoin
from sweethub.model.notation import formula_text
from sweethub.model.productions import Assert, Execute, New, Production, Retract
from sweethub.model.safety import rule_variables
from sweethub.model.traversal import (
    atoms,
    head_of,
    map_statement_terms,
    statement_variables,
    substitute_term,
    subterms,
    term_variables,
)
from sweethub.model.vocabulary import PRINTF, PRINTOUT, RESERVED
from sweethub.passes.productions import with_subclass_rules
from sweethub.routing.translation import lower

from ..common.production_rules.competition import asserted
from ..common.rdf.names import local_start
from ..common.rdf.terms import escaped_literal, iri_text, is_name, literal_parts, with_xml_name
from ..common.styling import paragraphs
from ..common.triple_rules import programs
from ..common.triple_rules.differences import warn_of_differences
from ..common.triple_rules.expression_types import ExpressionTypes
from ..common.triple_rules.lowering import lower_to_triples
from ..common.triple_rules.patterns import for_any_data
from ..common.triple_rules.problems import RefusedError, losing
from ..common.triple_rules.same_as import written_triple
from ..common.triple_rules.vocabulary import HOLDS
from . import ACCEPTS, productions
from .differences import WRITING
from .strata import BACKWARD, strata
from .vocabulary import ARGUMENTS, JENA, NEGATIONS, WRAPS_AROUND

_WIDTH = 100
_DELIMITERS = re.compile(r"[()\[\],']")
_WORD = re.compile(r"[A-Za-z][A-Za-z0-9_-]*")
_ESCAPES = str.maketrans({"\\": "\\\\", "'": "\\'"})
# Jena has no escape for a line break, and takes comments and directives out before it parses.
_UNSAFE_LINES = re.compile(r"\r|\n\s*(?:#|//|@)")
_SYNONYMS = {
    "identical": "equalValue",
    "sameValue": "equalValue",
    "different": "unequalValue",
    "otherValue": "unequalValue",
    "concat": "concatText",
    "toString": "concatText",
}
_OPPOSITES = {
    **NEGATIONS,
    **{positive: negative for negative, positive in NEGATIONS.items()},
    "equal": "notEqual",
    "notEqual": "equal",
}
_OPPOSITE_ORDERS = {"lessThan": "ge", "ge": "lessThan", "greaterThan": "le", "le": "greaterThan"}
_NEW = Iri(RESERVED + "makeTemp")
_OWN_ACTIONS = ("remove", "drop", "hide", "table", "tableAll")
_ARITHMETIC = ("sum", "difference", "product", "quotient", "min", "max")


def prepare(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    if Feature.PRODUCTIONS in kb.features:
        kb = with_subclass_rules(kb)
        kept = ACCEPTS - {Feature.CONJUNCTIVE_HEADS, Feature.UNBOUND_HELPERS}
        return productions.without_slots(
            lower(kb, kept | {Feature.SLOTS}, context, "jena"), context
        )
    return lower_to_triples(kb, ACCEPTS, context, "jena")


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    if Feature.PRODUCTIONS in kb.features:
        yield from _with_state(kb, context)
        return
    document = _Document(kb, context)
    kb = for_any_data(kb)
    facts = [(table.origin, "".join(document.facts(table))) for table in kb.facts]
    rules = []
    items = strata(kb, context)
    for item in items:
        context.check_time()
        with losing(item.clause.origin, context):
            if item.stratum > BACKWARD:
                message = "Jena cannot negate what itself depends on the negation of a conclusion"
                raise RefusedError("jena-strata", message, "translate to n3, sparql or prolog")
            texts = _RuleWriter(item.clause, document).rules(backward=item.stratum == BACKWARD)
            rules += [(item.clause.origin, text) for text in texts]
            warn_of_differences(WRITING, [item.clause], document.flow, context)
    yield from _text(kb, document, facts, rules, any(i.stratum == BACKWARD for i in items))


def _with_state(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    stated, forward = productions.prepared(kb, context)
    concluding = (Rule(conjoin(asserted(rule)), rule.body) for rule, _ in forward)
    document = _Document(kb.with_statements([*stated.facts, *concluding]), context)
    facts = [(table.origin, "".join(document.facts(table))) for table in stated.facts]
    rules = []
    for rule, removal in forward:
        context.check_time()
        with losing(rule.origin, context):
            clause = _as_clause(rule)
            rules.append((rule.origin, _RuleWriter(clause, document).production(rule, removal)))
            warn_of_differences(WRITING, [clause], document.flow, context)
    yield from _text(kb, document, facts, rules, has_backward_rules=False)


def _as_clause(rule: Production) -> Rule:
    """A rule whose head has an atom for each action, so that its variables are renamed there."""
    made = [Atom(_NEW, (action.variable,)) for action in rule.actions if isinstance(action, New)]
    heads = [
        action.atom if isinstance(action, Assert | Retract) else Atom(action.procedure, action.args)
        for action in rule.actions
        if isinstance(action, Assert | Retract | Execute)
    ]
    label = rule.name.name if isinstance(rule.name, Symbol) else ""
    return Rule(And(tuple(heads)), (*rule.body, *made), origin=replace(rule.origin, label=label))


def _text(
    kb: KnowledgeBase,
    document: "_Document",
    facts: list[tuple[Origin, str]],
    rules: list[tuple[Origin, str]],
    has_backward_rules: bool,
) -> Iterator[str]:
    comments = Comments("#")
    yield heading(kb, "#")
    yield from (f"@prefix {name}: <{iri}>.\n" for name, iri in sorted(document.names.used.items()))
    if has_backward_rules:
        yield "\n-> tableAll().\n"
    # Jena knows a comment only at the start of a line.
    yield from paragraphs(kb, facts, rules, lambda origin, text: comments.before(origin) + text)
    yield ending(kb, "#") + document.names.table()


class _Document:
    def __init__(self, kb: KnowledgeBase, context: Context) -> None:
        self.context = context
        self.names = programs.output_names(kb, context)
        self.new_nodes = programs.NewNodes(kb)
        self.flow = ExpressionTypes(kb)

    def facts(self, facts: Facts) -> Iterator[str]:
        for index, row in enumerate(() if programs.is_display_hint(facts) else facts.rows):
            try:
                yield f"-> ({' '.join(self.parts(facts.predicate.atom(row), facts.origin))}).\n"
            except RefusedError as refusal:
                refusal.report(facts.origin_of(index), self.context)

    def parts(self, atom: Atom, origin: Origin) -> list[str]:
        subject, verb, value = written_triple(atom) or (
            atom.name,
            HOLDS,
            Compound(ARGUMENTS, atom.args),
        )
        if is_literal(subject):
            message = "Jena's models hide a triple whose subject is a literal"
            self.context.warn("jena-literal-subject", message, origin)
        if isinstance(value, Compound) and not is_literal(value):
            functor = value.functor
            if isinstance(functor, Symbol) and _WORD.fullmatch(functor.name):
                last = self.applied(functor.name, value.args, origin)
                return [self.term(subject, origin), self.term(verb, origin), last]
        return [self.term(part, origin) for part in (subject, verb, value)]

    def applied(self, name: str, args: Row, origin: Origin) -> str:
        return f"{name}({', '.join(self.term(arg, origin) for arg in args)})"

    def term(self, term: Term, origin: Origin) -> str:
        if isinstance(term, Var):
            return f"?{term.name}"
        if isinstance(term, int) and abs(term) <= INT32:
            return str(term)
        if is_name(term):
            iri = iri_text(term)
            if _DELIMITERS.search(iri):
                self._warn_of_escape(term, origin)
                iri = with_xml_name(term)
            return self.names.iri(iri)
        if not is_literal(term):
            raise _no_function_term(term)
        typed = literal_parts(term)
        odd_type = typed.language or re.search(rf"\s|{_DELIMITERS.pattern}", typed.datatype.text)
        if odd_type or _UNSAFE_LINES.search(typed.lexical):
            self._warn_of_escape(term, origin)
            typed = escaped_literal(typed)
        text = f"'{typed.lexical.translate(_ESCAPES)}'"
        if typed.datatype is STRING:
            return text
        iri = typed.datatype.text  # Jena reads no angle brackets after ^^
        return f"{text}^^{self.names.use(iri[: local_start(iri)])}:{iri[local_start(iri) :]}"

    def _warn_of_escape(self, term: Term, origin: Origin) -> None:
        message = f"Jena's syntax cannot spell {term}, so it is escaped and will match no data"
        self.context.warn("jena-escaped", message, origin)


def _no_function_term(term: Term) -> RefusedError:
    message = f"Jena holds a function term only as an object, flat and plainly named: {term}"
    return RefusedError("unsupported-functions", message)


def _is_nested(term: Term) -> bool:
    args = term.args if isinstance(term, Compound) else ()
    return any(isinstance(arg, Compound) and not is_literal(arg) for arg in args)


def _without_aliases(clause: programs.Clause) -> programs.Clause:
    """Jena's equal binds nothing, so a variable that is equated with a term gives way to it."""
    for literal in clause.body:
        if isinstance(literal, Builtin) and literal.relation is UNIFY:
            for variable, term in (literal.args, literal.args[::-1]):
                if not isinstance(variable, Var) or isinstance(term, Operation):
                    continue
                if variable not in term_variables([term]):
                    rest = replace(clause, body=tuple(p for p in clause.body if p is not literal))
                    if _is_nested(term) and variable in statement_variables(rest):
                        raise _no_function_term(term)  # now, as each alias may double it
                    alias = partial(substitute_term, bindings={variable: term})
                    changed = map_statement_terms(rest, alias)
                    assert isinstance(changed, programs.Clause)
                    return _without_aliases(changed)
    return clause


class _RuleWriter:
    def __init__(self, clause: programs.Clause, document: _Document) -> None:
        programs.require_safe(clause)
        self._clause, self._fresh = programs.with_plain_variables(_without_aliases(clause))
        self._document, self._origin = document, clause.origin
        self._kinds = document.flow.seen_within(self._clause.body)
        if document.flow.has_symbols:
            programs.warn_of_names_as_text(self._clause, document.flow, document.context, "Jena")

    def rules(self, backward: bool) -> list[str]:
        body = [text for part in programs.ordered_body(self._clause) for text in self._texts(part)]
        nodes: dict[Term, Term] = {}
        for term in self._document.new_nodes.of(self._clause):
            if isinstance(term, Compound):
                nodes[term] = self._fresh("node")
                body.append(self._applied("makeSkolem", (nodes[term], term.functor, *term.args)))
        heads = []
        for atom in atoms(head_of(self._clause)):
            if written_triple(atom) and programs.subject_may_be_literal(
                atom, self._clause.body, self._document.flow
            ):
                self._warn(
                    "jena-literal-subject", "Jena's models hide a triple whose subject is a literal"
                )
            heads += self._texts(Atom(atom.name, tuple(nodes.get(arg, arg) for arg in atom.args)))
        if backward:
            return [self._rule([head], "<-", body) for head in heads]
        return [self._rule(body, "->", heads)]

    def production(self, rule: Production, removal: str) -> str:
        ordered = programs.ordered_body(self._clause)  # the triples come first, a text for each
        body = [text for part in ordered for text in self._texts(part)]
        actions = (action for action in rule.actions if not isinstance(action, New))
        heads = []
        for action, atom in zip(actions, atoms(head_of(self._clause)), strict=True):
            if isinstance(action, Retract):
                heads.append(f"{removal}({ordered.index(atom)})")
            else:
                heads += self._texts(atom) if isinstance(action, Assert) else [self._call(atom)]
        return self._rule(body, "->", heads)

    def _call(self, call: Atom) -> str:
        """Of print, or of a built-in that the host registers."""
        if call.name is PRINTOUT:
            self._warn(
                "jena-effect", "Jena's print quotes and spaces its values, and ends the line"
            )
            texts = (arg.strip() if isinstance(arg, str) else arg for arg in call.args)
            return self._applied("print", tuple(text for text in texts if text != ""))
        if not (isinstance(call.name, Symbol) and _WORD.fullmatch(call.name.name)) or (
            call.name is PRINTF or call.name.name in _OWN_ACTIONS
        ):
            raise programs.unspellable(str(call.name), "jena")
        return self._applied(call.name.name, call.args)

    def _rule(self, left: list[str], arrow: str, right: list[str]) -> str:
        name = [f"{self._origin.label}:"] if _WORD.fullmatch(self._origin.label) else []
        line = f"[{' '.join([*name, *left, arrow, *right])}]\n"
        if len(line) <= _WIDTH:
            return line
        return "[" + "\n    ".join([*name, *left]) + f"\n  {arrow} " + "\n    ".join(right) + "]\n"

    def _texts(self, literal: Formula) -> list[str]:
        match literal:
            case Atom(name, args) if name is _NEW:
                return [self._applied("makeTemp", args)]
            case Atom():
                return [f"({' '.join(self._document.parts(literal, self._origin))})"]
            case Naf(Atom() as atom):
                return [self._no_value(atom)]
            case Builtin():
                steps = flatten(literal, lambda: self._fresh("v"))
                return [self._applied(*spelled) for step in steps for spelled in self._calls(step)]
            case Naf(Builtin() as builtin) if Operation not in map(type, builtin.args):
                [(name, args)] = self._calls(builtin)
                numeric = not any(self._kinds(arg) & NOT_NUMBER for arg in args)
                if opposite := (_OPPOSITES | (_OPPOSITE_ORDERS if numeric else {})).get(name):
                    if name in _OPPOSITE_ORDERS and not all(map(self._kinds, args)):
                        self._warn(
                            "jena-order", "this naf is kept only for values that are numbers"
                        )
                    return [self._applied(opposite, args)]
        raise programs.unspellable(formula_text(literal), "jena")

    def _no_value(self, atom: Atom) -> str:
        shared = rule_variables(self._clause)
        local = [t for t in subterms(atom.args) if isinstance(t, Var) and t not in shared]
        in_functor = written_triple(atom) is None or any(isinstance(a, Compound) for a in atom.args)
        if len(set(local)) < len(local) or (local and in_functor):
            raise programs.unspellable(f"naf {atom}", "jena")
        return f"noValue({', '.join(self._document.parts(atom, self._origin))})"

    def _calls(self, step: Builtin) -> list[tuple[str, Row]]:
        """The built-ins for one step of `flatten`."""
        result, operation = step.args[0], step.args[-1]
        if not isinstance(operation, Operation):
            name = step.relation.name
            return [
                self._spelled(
                    test(_SYNONYMS[name], *step.args) if name in _SYNONYMS else step, name
                )
            ]
        name, args = operation.function.name, operation.args
        before = []
        if name == "divide":  # the quotient of two integers would be an integer
            self._warn("jena-arithmetic", "Jena divides in floating point")
            double = self._fresh("v")
            before = self._calls(test("identical", double, call("multiply", args[0], Double(1))))
            operation = call("divide", double, args[1])
        elif name == "quotient":
            operation = call("divide", *args)
        elif name == "negate":
            operation = call("subtract", 0, *args)
        elif name in _SYNONYMS:
            operation = call(_SYNONYMS[name], *args)
        return [*before, self._spelled(test("identical", result, operation), name)]

    def _spelled(self, step: Builtin, our_name: str) -> tuple[str, Row]:
        atom = JENA.atom(step)
        if atom is None or not isinstance(atom.name, Symbol) or atom.name.name.startswith("list"):
            raise programs.unspellable(our_name, "jena")
        name = atom.name.name
        if name in _ARITHMETIC and any(self._may_be(a, Kind.FRACTIONAL) for a in atom.args[:-1]):
            self._warn("jena-arithmetic", "Jena's arithmetic cuts a decimal down to an integer")
        if name in _ARITHMETIC and any(self._may_be(a, Kind.WIDE) for a in atom.args[:-1]):
            self._warn("jena-arithmetic", WRAPS_AROUND)
        if name in _OPPOSITE_ORDERS and all(self._may_be(a, Kind.STRING) for a in atom.args):
            if not all(self._may_be(arg, NUMBER | Kind.TEMPORAL) for arg in atom.args):
                raise programs.unspellable("the order of strings", "jena")
            self._warn("jena-order", "strings may reach this comparison, and Jena orders none")
        return name, atom.args

    def _may_be(self, expression: Expression, kind: Kind) -> bool:
        return bool(self._kinds(expression) & kind)

    def _applied(self, name: str, args: Row) -> str:
        return self._document.applied(name, args, self._origin)

    def _warn(self, code: str, message: str) -> None:
        self._document.context.warn(code, message, self._origin)
