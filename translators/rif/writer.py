"""A knowledge base in RIF's abstract syntax, in the smallest dialect that holds it."""

import re
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import cache, partial
from itertools import chain
from typing import TYPE_CHECKING, cast

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import lazy
from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Constraint,
    Effector,
    Exists,
    Expression,
    Facts,
    Feature,
    Forall,
    Formula,
    Implies,
    Iri,
    KnowledgeBase,
    Mutex,
    Naf,
    Neg,
    Operation,
    Or,
    Origin,
    Query,
    Row,
    Rule,
    Sensor,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.builtins.vocabularies import RIF as VOCABULARY
from sweethub.model.comments import Comments
from sweethub.model.feature_detection import concluded_atoms
from sweethub.model.formulas import conjoin
from sweethub.model.names import digest
from sweethub.model.origin import NOWHERE
from sweethub.model.procedures import Function, Relation
from sweethub.model.slots import arrange_slots, is_slot
from sweethub.model.statements import Construct
from sweethub.model.terms import NIL, is_list_cell, split_list
from sweethub.model.traversal import canonical_variant, label_of
from sweethub.model.vocabulary import BUILTIN, EQUAL, OVERRIDES, SILK, STRICT, VALUE

from ..common.rdf.floats import warn_of_floats
from ..common.triple_rules.problems import losing
from . import axioms, dialects, templates
from .comparisons import specialised
from .constants import constant_for
from .dialects import DIALECTS, TITLES, Checker
from .formulas import MOLECULES
from .syntax import (
    IRI,
    LOCAL,
    NAME,
    TAG,
    Document,
    Node,
    concluded_equalities,
    const,
    free_variables,
)

if TYPE_CHECKING:
    from sweethub.model.productions import Production

# Only production rules need these, which take long to load.
_lower_productions = lazy("sweethub.passes.productions", "lower_productions")
_prepared_for_prd = lazy(f"{__package__}.productions", "prepared")
_production_writer = lazy(f"{__package__}.productions", "ProductionWriter")
_MOLECULE_TAGS: dict[Term, str] = {name: tag for tag, name in MOLECULES.items()}
_OVERRIDES = const(SILK + "overrides")


class _Place(Enum):
    CONDITION = auto()
    UNDER_NAF = auto()
    CONCLUSION = auto()


def write_document(kb: KnowledgeBase, context: Context, in_tables: bool = False) -> Document:
    """With ``in_tables``, one sentence may stand for many facts: see `_Writer.table`."""
    forced = context.settings.dialect
    if forced == dialects.PRD or (Feature.PRODUCTIONS in kb.features and not forced):
        return _production_document(_prepared_for_prd(kb, context), context)
    if Feature.PRODUCTIONS in kb.features:
        kb = _lower_productions(kb, context)
    document = Document(prefixes=dict(kb.prefixes), dialect=forced or dialects.CORE)
    writer, checker = _Writer(_concludes_equality(kb)), Checker()
    comments = Comments()
    for statement in kb.statements:
        context.check_time()
        if comment := comments.new(statement.origin):
            earlier = document.comments.get(len(document.sentences))  # of one that is not written
            document.comments[len(document.sentences)] = f"{earlier}\n\n" * bool(earlier) + comment
        if in_tables and (table := writer.table(statement)):
            first, args = table.parts
            all_in_one = Node("Atom", (first.parts[0], *dict.fromkeys(args.parts)))
            if not checker.faults(all_in_one, document.dialect):
                document.sentences.append(table)
                continue
        for index, sentence in enumerate(writer.sentences(statement)):
            beyond_bld = document.dialect == dialects.SILK
            faults = () if beyond_bld else checker.faults(sentence, document.dialect)
            if faults and forced:
                origin = (
                    statement.origin_of(index) if type(statement) is Facts else statement.origin
                )
                for fault in faults:
                    remedy = f"without --dialect it is written as {TITLES[fault.needs]}"
                    context.lose(fault.code, fault.explained(forced), origin, remedy)
                continue
            if faults:
                document.dialect = max((fault.needs for fault in faults), key=DIALECTS.index)
            document.sentences.append(sentence)
    _warn_of_axioms(kb, document, context)
    warn_of_floats(kb, context)
    context.progress(f"writing {TITLES[document.dialect]}")
    return document


def _production_document(kb: KnowledgeBase, context: Context) -> Document:
    document = Document(prefixes=dict(kb.prefixes), dialect=dialects.PRD)
    writer, checker, comments = _Writer(equates=False), Checker(), Comments()
    written: list[tuple[Node, Origin]] = []
    for statement in kb.statements:
        context.check_time()
        with losing(statement.origin, context):
            written += [(_as_clause(s), statement.origin) for s in writer.sentences(statement)]
    templates.by_position([sentence for sentence, _ in written])
    for sentence, origin in written:
        faults = checker.faults(sentence, dialects.PRD)
        if faults and context.settings.dialect:
            for fault in faults:
                context.lose(fault.code, fault.explained(dialects.PRD), origin)
            continue
        for fault in faults:
            message = f"{fault.explained(dialects.PRD)}, so another engine may reject this"
            context.warn(fault.code, message, origin)
        if comment := comments.new(origin):
            document.comments[len(document.sentences)] = comment
        document.sentences.append(sentence)
    warn_of_floats(kb, context)
    return document


def _as_clause(sentence: Node) -> Node:
    """PRD can state a membership only by asserting it."""
    return Node("Do", (Node("Assert", (sentence,)),)) if sentence.tag == "Member" else sentence


def _warn_of_axioms(kb: KnowledgeBase, document: Document, context: Context) -> None:
    for axiom in axioms.of_equalities(concluded_equalities(document), NOWHERE.source):
        if canonical_variant(axiom) not in map(canonical_variant, kb.of_kind(type(axiom))):
            message = f"{axiom.origin.cited}, which ':=:' does not demand"
            context.warn("rif-equality", message)


def _concludes_equality(kb: KnowledgeBase) -> bool:
    if Feature.EQUALITY not in kb.features:
        return False
    concluded = [atom.predicate for rule in kb.rules for atom in concluded_atoms(rule.head)]
    concluded += [facts.predicate for facts in kb.facts]
    return any(predicate.name is EQUAL and predicate.arity == 2 for predicate in concluded)


class _Writer:
    """``equates``: the document concludes equalities, so its ``=`` is more than identity."""

    def __init__(self, equates: bool) -> None:
        self._equates = equates
        self._implied = set(map(canonical_variant, axioms.OF_EQUALITY if equates else ()))
        # Equal terms are one node.
        self._term: Callable[[Term], Node] = cache(self._new_term)
        self._variable: Callable[[str], Node] = cache(partial(Node, "Var", ()))

    def sentences(self, statement: Statement) -> Iterator[Node]:
        label = label_of(statement)
        annotation = () if label is None else self._annotation(label)
        if isinstance(statement, Facts):
            name, _, neg = statement.predicate
            for row in statement.rows:
                fact = self._atom(name, row, neg)
                fact.annotation = annotation
                yield fact
        elif isinstance(statement, Construct):
            rule = _production_writer(self._formula, self._expression).sentence(statement)
            title = cast("Production", statement).name
            rule.annotation = () if title is None else self._annotation(title)
            yield rule
        elif not (self._equates and canonical_variant(statement) in self._implied):
            clause = self._clause(statement)
            names = free_variables(Node("And", (clause, *annotation)) if annotation else clause)
            if names and not isinstance(statement, Query):
                clause = Node("Forall", (*map(self._variable, names), clause))
            clause.annotation = annotation
            yield clause

    def table(self, facts: Statement) -> Node | None:
        """Plain atoms of constants as one node, with the first and the arguments of all."""
        if not isinstance(facts, Facts) or facts.label is not None:
            return None
        first = next(self.sentences(facts), None)
        if first is None or first.tag != "Atom" or len(first.parts) < 2:
            return None
        args = Node("List", tuple(map(self._term, chain.from_iterable(facts.rows))))
        is_flat = {node.tag for node in (*first.parts, *set(args.parts))} == {"Const"}
        return Node("Table", (first, args)) if is_flat else None

    def _annotation(self, label: Term) -> tuple[Node, ...]:
        node = const(SILK + "strict") if label is STRICT else self._term(label)
        if node.datatype == IRI:
            return (node,)
        return (Node("Frame", (const("rule", LOCAL), Node("slot", (const(TAG), node)))),)

    def _clause(self, statement: Statement) -> Node:
        match statement:
            case Rule():
                head, body = statement.head, statement.body
                conclusion = self._formula(head, _Place.CONCLUSION)
                if statement.defeater:
                    conclusion = Node("Defeater", (conclusion,))
                # BLD has a conjunction of conclusions only in a rule.
                return self._rule(conclusion, body) if body or type(head) is And else conclusion
            case Constraint(body):
                return self._rule(Node("Or"), body)
            case Mutex(opposers, given):
                mutex = Node("Mutex", tuple(map(self._formula, opposers)))
                return self._rule(mutex, given) if given else mutex
            case Query(body):
                return Node("Query", (self._formula(conjoin(body)),))
            case Sensor(predicate, bound, procedure):
                atom = predicate.atom(tuple("bound" if needed else "free" for needed in bound))
                return Node("Sensor", (self._formula(atom), self._term(procedure)))
            case Effector(predicate, procedure):
                atom = predicate.atom(("bound",) * predicate.arity)
                return Node("Effector", (self._formula(atom), self._term(procedure)))
        raise TypeError(f"the router should have removed {statement!r}")

    def _rule(self, conclusion: Node, body: Body) -> Node:
        return Node("Implies", (self._formula(conjoin(body)), conclusion))

    def _formula(self, formula: Formula, place: _Place = _Place.CONDITION) -> Node:
        match formula:
            case Atom():
                if formula.name is EQUAL and place is _Place.UNDER_NAF and not formula.neg:
                    # Written as =, it would not see the equalities of a file that is merged later.
                    return Node("Atom", tuple(map(self._term, (EQUAL, *formula.args))))
                return self._atom(formula.name, formula.args, formula.neg)
            case Builtin():
                return self._builtin(specialised(formula), place)
            case And() | Or():
                nodes = tuple([self._formula(part, place) for part in formula.parts])
                return Node(type(formula).__name__, nodes)
            case Naf(inner):
                return Node("Naf", (self._formula(inner, _Place.UNDER_NAF),))
            case Neg(inner):
                return Node("Neg", (self._formula(inner, place),))
            case Exists(variables, inner) | Forall(variables, inner):
                node = self._formula(inner, place)
                declared = tuple(map(self._term, variables))
                return Node(type(formula).__name__, (*declared, node)) if declared else node
            case Implies(condition, conclusion):
                return Node("Implies", (self._formula(condition), self._formula(conclusion, place)))
            case Aggregate(function, result, terms, body):
                inside = (*map(self._term, terms), self._formula(conjoin(body)))
                aggregate = Node("Aggregate", (Node("Name", text=function), *inside))
                return Node("Equal", (self._term(result), aggregate))
        raise TypeError(f"the router should have removed {formula!r}")

    def _atom(self, name: Term, args: Row, neg: bool) -> Node:
        if name is VALUE and len(args) == 3:
            subject, *pair = map(self._term, args)
            node = Node("Frame", (subject, Node("slot", tuple(pair))))
        elif name in _MOLECULE_TAGS and len(args) == 2:
            node = Node(_MOLECULE_TAGS[name], tuple(map(self._term, args)))
        else:
            op = _OVERRIDES if name is OVERRIDES else self._term(name)
            node = Node("Atom", (op, *self._arguments(args)))
        return Node("Neg", (node,)) if neg else node

    def _builtin(self, builtin: Builtin, place: _Place) -> Node:
        if builtin.relation is UNIFY and place is not _Place.CONCLUSION:
            kinds = set(map(type, builtin.args))
            if not self._equates or (Operation in kinds and not kinds & {Compound, Iri, Symbol}):
                return Node("Equal", tuple(map(self._expression, builtin.args)))
        return self._external("Atom", builtin.relation, builtin.args)

    def _external(
        self, tag: str, builtin: Function | Relation, args: tuple[Expression, ...]
    ) -> Node:
        name, args = VOCABULARY.call(builtin, args) or (Iri(BUILTIN + builtin.name), args)
        return Node("External", (Node(tag, (self._term(name), *map(self._expression, args))),))

    def _expression(self, expression: Expression) -> Node:
        if isinstance(expression, Operation):
            return self._external("Expr", expression.function, expression.args)
        return self._term(expression)

    def _new_term(self, term: Term) -> Node:
        if isinstance(term, Var):
            name = term.name
            plain = name and name.isprintable() and name == name.strip()
            return self._variable(name if plain else f"V{digest(name)}")
        if term is NIL or is_list_cell(term):
            items, tail = split_list(term)
            rest = [] if tail is NIL else [Node("rest", (self._term(tail),))]
            return Node("List", (*map(self._term, items), *rest))
        if constant := constant_for(term):
            return constant
        assert isinstance(term, Compound)
        return Node("Expr", (self._term(term.functor), *self._arguments(term.args)))

    def _arguments(self, args: Row) -> Iterator[Node]:
        if Compound in map(type, args) and arrange_slots(args) == args:
            return map(self._argument, args)
        return map(self._term, args)

    def _argument(self, arg: Term) -> Node:
        if not (isinstance(arg, Compound) and is_slot(arg)):
            return self._term(arg)
        key, value = arg.args
        if isinstance(key, Symbol) and re.fullmatch(NAME, key.name):
            return Node("slot", (Node("Name", text=key.name), self._term(value)))
        return Node("slot", (self._term(key), self._term(value)))
