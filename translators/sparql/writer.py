"""Writing rules as CONSTRUCT queries. Each is complete, so the file can be cut at its headings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from sweethub.analysis.type_inference.values import Kind
from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Expression,
    Facts,
    Formula,
    Iri,
    KnowledgeBase,
    Naf,
    Operation,
    Origin,
    Term,
    Var,
    encoding,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.comments import ending, heading
from sweethub.model.datatypes import DATE, INTEGER, RATIONAL, as_literal, is_known, is_literal
from sweethub.model.notation import formula_text
from sweethub.model.safety import schedule, scope_variables
from sweethub.model.traversal import atoms, head_of, term_variables, variables
from sweethub.model.vocabulary import RDF_TYPE, is_skolem
from sweethub.passes.calendar_arithmetic import (
    DAY_OF_FIELDS,
    DateForm,
    DateTarget,
    has_plain_dates,
    with_integer_calendar,
)

from ..common.rdf.terms import iri_text, is_rdf_term
from ..common.rdf.turtle import turtle_term
from ..common.styling import StyledComments
from ..common.triple_rules import programs
from ..common.triple_rules.datatype_tests import DATATYPE_TESTS, Family, family_of
from ..common.triple_rules.date_arithmetic import ON_NUMBERS
from ..common.triple_rules.differences import warn_of_differences
from ..common.triple_rules.expression_types import ExpressionTypes, Kinds
from ..common.triple_rules.lowering import lower_to_triples
from ..common.triple_rules.min_max import is_ordered
from ..common.triple_rules.patterns import for_any_data, is_open, key_of
from ..common.triple_rules.problems import RefusedError, losing
from ..common.triple_rules.same_as import written_triple
from ..common.triple_rules.turtle_terms import LEXER
from ..common.triple_rules.vocabulary import in_whole_units
from . import ACCEPTS, operators, subqueries
from .differences import WRITING
from .encoding import Encoding, node_links


def _inverse(table: dict[str, str]) -> dict[str, str]:
    return {ours: theirs for theirs, ours in reversed(table.items())}


_INFIX = _inverse(operators.COMPARISONS | operators.ARITHMETIC) | {"sameValue": "="}
_INFIX |= {plain: _INFIX[general] for general, plain in ON_NUMBERS.items()}
_SIGNS = _inverse(operators.SIGNS)
_CALLS = _inverse(operators.TERM_TESTS | operators.STRING_TESTS | operators.FUNCTIONS)
_ROUNDING = "SPARQL rounds quotients, and does not match a computed 3.0 with 3"
_OTHER_FORM = "# For one request that a store can run, translate to sparql-update (.ru).\n"


def prepare(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    return lower_to_triples(kb, ACCEPTS, context, "sparql")


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    document = Document(kb, context, "sparql")
    queries = [(0, text) for text in document.fact_queries()]
    for item in sorted(document.clauses(), key=lambda item: item.stratum):
        context.check_time()
        with losing(item.clause.origin, context):
            texts = QueryWriter(item.clause, document).queries()
            queries += [(item.stratum, document.commented(item.clause.origin, t)) for t in texts]
            if item.stratum:
                message = "the queries negate or aggregate each other's results, so order matters"
                remedy = (
                    "repeat those of one stratum until nothing is new, then go on to the next;"
                    " or translate to sparql-update (.ru)"
                )
                context.warn("sparql-strata", message, None, remedy)
    if len(queries) > 1:  # Under the first heading, so that cutting leaves nothing but queries.
        queries[0] = (queries[0][0], _OTHER_FORM + queries[0][1])
    yield heading(kb, "#")
    yield "\n".join(f"# Query {n}, stratum {s}\n{text}" for n, (s, text) in enumerate(queries, 1))
    yield ending(kb, "#") + document.name_table()


class Document:
    def __init__(self, kb: KnowledgeBase, context: Context, target: str) -> None:
        if has_plain_dates(kb):
            kb = with_integer_calendar(kb, DateTarget("SPARQL", DateForm.LITERAL), context)
        self._kb, self.context, self._target = kb, context, target
        self._names = programs.output_names(kb, context)
        self.name_table = self._names.table
        self.new_nodes = programs.NewNodes(kb)
        self.flow = ExpressionTypes(kb)
        self._encoding = Encoding(kb, self.flow)
        self.is_encoded = self._encoding.is_node
        self._comments = StyledComments("#", LEXER)

    def commented(self, origin: Origin, text: str) -> str:
        return self._comments.around(origin, text).lstrip("\n")

    def clauses(self) -> list[programs.Stratified]:
        return programs.stratify(
            for_any_data(self._kb, self._encoding.links), self.context, self._target
        )

    def _writable(self, facts: Facts, encoded: bool) -> Iterator[tuple[Atom, str]]:
        """The facts that are encoded, or the others, each with its pattern."""
        for index, row in enumerate(() if programs.is_display_hint(facts) else facts.rows):
            atom = facts.predicate.atom(row)
            try:
                if self.is_encoded(atom) == encoded:
                    yield atom, self.pattern(atom)
            except RefusedError as refusal:
                refusal.report(facts.origin_of(index), self.context)

    def _below_comments(self, facts: Facts, pattern: str) -> str:
        """The comments of a run of facts stand above the first, inside the template."""
        lines = self._comments.before(facts.origin).lstrip("\n").splitlines()
        return "\n  ".join([*lines, pattern]).replace("\n  \n", "\n\n")

    def fact_queries(self) -> Iterator[str]:
        triples = [
            pattern if index else self._below_comments(facts, pattern)
            for facts in self._kb.facts
            for index, (_, pattern) in enumerate(self._writable(facts, encoded=False))
        ]
        if triples:
            yield self.query(triples, [])
        for facts in self._kb.facts:
            if nodes := [atom for atom, _ in self._writable(facts, encoded=True)]:
                yield self._making_nodes(facts, nodes)

    def _making_nodes(self, facts: Facts, nodes: Sequence[Atom]) -> str:
        """One query for the encoded facts of a table, which lists them if they are several."""
        atom, values = nodes[0], []
        if nodes[1:]:
            columns = tuple(Var(f"arg{number}") for number, _ in enumerate(atom.args, 1))
            atom = replace(atom, args=columns)
            head, *rows = (" ".join(map(self.term, row.args)) for row in (atom, *nodes))
            values = [f"VALUES ({head}) {{", *(f"  ({row})" for row in rows), "}"]
        template = self._below_comments(facts, self._node(atom))
        return self.query([template], [*values, f"FILTER NOT EXISTS {{ {self._node(atom)} }}"])

    def query(self, template: list[str], where: list[str]) -> str:
        return f"{self.prefixes()}CONSTRUCT {block(template)}\nWHERE {block(where)}\n"

    def prefixes(self) -> str:
        """Declares those that have been used since the last call."""
        used = self._names.used
        lines = [f"PREFIX {name}: <{iri}>\n" for name, iri in sorted(used.items())]
        used.clear()
        return "".join(lines)

    def absent(self, atom: Atom) -> str:
        return f"FILTER NOT EXISTS {{ {self.pattern(atom)} }}"

    def pattern(self, atom: Atom, repetition: str = "") -> str:
        if self.is_encoded(atom) or (triple := written_triple(atom)) is None:
            return self._node(atom)
        subject, verb, value = triple
        if is_literal(subject):
            raise RefusedError("not-a-triple", f"{atom} is not a triple: its subject is a literal")
        link = "a" if verb is RDF_TYPE else self.term(verb)
        return f"{self.term(subject)} {link}{repetition} {self.term(value)} ."

    def _node(self, atom: Atom) -> str:
        parts = zip(node_links(atom), (atom.name, *atom.args), strict=True)
        return f"[ {' ; '.join(f'{self.term(p)} {self.term(v)}' for p, v in parts)} ] ."

    def term(self, term: Term) -> str:
        if isinstance(term, Var):
            return term.name if term.name.startswith("_:") else f"?{term.name}"
        if not is_rdf_term(term):
            raise RefusedError("unsupported-functions", f"sparql cannot hold the term {term}")
        # A blank node's label would stand for a new node each time that a query runs.
        return (
            self._names.iri(iri_text(term)) if is_skolem(term) else turtle_term(term, self._names)
        )


def block(lines: list[str]) -> str:
    return "{\n" + "".join(f"  {line}\n" for line in lines) + "}" if lines else "{ }"


class _Outside(NamedTuple):
    """The start of a group, and the variables that it binds."""

    lines: Sequence[str] = ()
    bound: frozenset[Var] = frozenset()


_NOTHING = _Outside()


def _operands(body: Sequence[Formula]) -> set[Var]:
    """The variables that are computed with and never matched. Their errors reach a later test."""
    tests = [part for part in body if isinstance(part, Builtin)]
    operations = (arg for part in tests for arg in part.args if isinstance(arg, Operation))
    others = (part for part in body if not isinstance(part, Builtin))
    return set(term_variables(operations)).difference(variables(others))


def _is_bracketed(operand: Expression, sign: str) -> bool:
    """A chain such as a - b - c keeps its brackets, since Oxigraph groups it from the right."""
    is_product = isinstance(operand, Operation) and _INFIX.get(operand.function.name) == "*"
    return not (is_product and sign in ("+", "-"))


class QueryWriter:
    """``repeated`` is the place of an atom in the body that is written as a path with +."""

    def __init__(
        self, clause: programs.Clause, document: Document, repeated: int | None = None
    ) -> None:
        programs.require_safe(clause)
        self._clause, self._fresh = programs.with_plain_variables(clause)
        self._repeated = None if repeated is None else self._clause.body[repeated]
        self._steps: list[str] = []  # what the literal at hand needs bound first
        self._document = document
        self._kinds = document.flow.seen_within(self._clause.body)
        if document.flow.has_symbols:
            programs.warn_of_names_as_text(self._clause, document.flow, document.context, "SPARQL")

    def queries(self) -> list[str]:
        heads = self._heads()
        has_nodes = any(map(self._document.is_encoded, heads))
        groups = [[head] for head in heads] if has_nodes else [heads]
        queries = list(map(self._query, groups))
        self._warn_of_differences(self._clause.body)
        return queries

    def _query(self, heads: list[Atom]) -> str:
        document = self._document
        where = self._group(programs.ordered_body(self._clause))
        # Each run would make a new node for an encoded atom, were it not looked for first.
        where += [document.absent(head) for head in heads if document.is_encoded(head)]
        return document.query([document.pattern(head) for head in heads], where)

    def _group(self, ordered: Sequence[Formula], outside: _Outside = _NOTHING) -> list[str]:
        """``outside`` binds some variables first."""
        where = list(outside.lines)
        bound = set(outside.bound)
        needless = {f"FILTER (BOUND({self._document.term(v)}))" for v in _operands(ordered)}
        for literal in ordered:
            if isinstance(literal, Aggregate):
                lines = self._aggregate(literal, _Outside(tuple(where), frozenset(bound)))
            else:
                lines = [line for line in self._lines(literal, bound) if line not in needless]
            where += [*self._steps, *lines]
            self._steps.clear()
            bound.update(scope_variables([literal]))
        return where

    def _heads(self) -> list[Atom]:
        nodes = self._document.new_nodes.of(self._clause)
        blanks = {t: Var(f"_:n{n}") for n, t in enumerate(nodes, 1) if not is_skolem(t)}
        if blanks:
            self._warn("sparql-blank-nodes", "this query makes new blank nodes each time it runs")
        heads = list(atoms(head_of(self._clause)))
        # The shared table keeps its rows, also those that cannot be copied out as triples.
        copies = [atom.name for atom in atoms(self._clause.body)] == [encoding.VALUE]
        flow, is_encoded = self._document.flow, self._document.is_encoded
        for head in (head for head in heads if not (is_encoded(head) or copies)):
            if programs.subject_may_be_literal(head, self._clause.body, flow, is_encoded):
                message = f"the subject of {head} can be a literal, which CONSTRUCT would leave out"
                raise RefusedError("not-a-triple", message)
        return [Atom(h.name, tuple(blanks.get(arg, arg) for arg in h.args)) for h in heads]

    def _lines(self, literal: Formula, bound: set[Var]) -> list[str]:
        match literal:
            case Atom():
                return [self._document.pattern(literal, "+" * (literal is self._repeated))]
            case Naf(Atom() as atom):
                return [self._document.absent(atom)]
            case Naf(Builtin() as builtin) if bound >= set(scope_variables([builtin])):
                return [f"FILTER (!COALESCE({self._test(builtin)}, false))"]
            case Naf(Builtin(relation, (Var() as local, Operation() as tried))) if (
                relation is UNIFY
            ):
                if local not in bound:  # the expression is an error
                    text = self._expression(tried)
                    return [f"FILTER (!COALESCE(sameTerm({text}, {text}), false))"]
            case Builtin() if bound >= set(scope_variables([literal])):
                return [f"FILTER ({self._test(literal)})"]
            case Builtin(relation, sides) if relation is UNIFY:
                first_is_new = isinstance(sides[0], Var) and sides[0] not in bound
                target, value = sides if first_is_new else sides[::-1]
                name = self._expression(target)
                binding = f"BIND ({self._expression(value)} AS {name})"
                # BIND keeps a solution whose expression fails.
                return (
                    [binding, f"FILTER (BOUND({name}))"]
                    if isinstance(value, Operation)
                    else [binding]
                )
        raise programs.unspellable(f"solving {formula_text(literal)}", "sparql")

    def _aggregate(self, aggregate: Aggregate, outside: _Outside) -> list[str]:
        self._check_aggregate(aggregate)
        term, result = self._document.term, aggregate.result
        is_new = isinstance(result, Var) and result not in outside.bound
        target = result if is_new else self._fresh(aggregate.function)
        tuples = self._tuples(aggregate, outside)
        lines = subqueries.aggregate(
            aggregate.function, tuples, term(target), lambda hint: term(self._fresh(hint))
        )
        if is_new:
            return lines
        is_computed = aggregate.function in ("sum", "avg")
        same = self._applied("equalValue" if is_computed else "identical", (target, result))
        return [*lines, f"FILTER ({same})"]

    def _tuples(self, aggregate: Aggregate, outside: _Outside) -> subqueries.Tuples:
        term = self._document.term
        body, telling = aggregate.body, term_variables(aggregate.terms)
        keys = [v for v in dict.fromkeys([*telling, *variables(body)]) if v in outside.bound]
        telling = [v for v in telling if v not in keys]
        value = aggregate.terms[0]
        if not telling or (aggregate.function != "count" and value not in telling):
            telling.append(named := self._fresh("V"))
            body += (test("identical", named, 1 if aggregate.function == "count" else value),)
            value = named
        # A subquery sees nothing from outside, so it repeats that if its triples do not suffice.
        given = _NOTHING
        if not set(keys) <= set(variables(part for part in body if isinstance(part, Atom))):
            shown = ["DISTINCT", *map(term, keys)]
            given = _Outside(subqueries.subquery(shown, list(outside.lines)), frozenset(keys))
        triples_first = tuple(sorted(body, key=lambda part: not isinstance(part, Atom)))
        plan = schedule(triples_first, given.bound, {*keys, *telling, *scope_variables(body)})
        if plan.stuck or not plan.bound >= set(telling):
            message = f"nothing binds a variable inside this rule's {aggregate.function}"
            raise RefusedError("unbound-variable", message)
        around, self._kinds = self._kinds, self._kinds_inside(aggregate)
        where = self._group(plan.ordered, given)
        self._kinds = around
        shown_value = term(value) if isinstance(value, Var) else ""
        return subqueries.Tuples(where, [*map(term, keys)], [*map(term, telling)], shown_value)

    def _kinds_inside(self, aggregate: Aggregate) -> Kinds:
        return self._document.flow.seen_within(self._conditions_of(aggregate))

    def _conditions_of(self, aggregate: Aggregate) -> Body:
        return (*(part for part in self._clause.body if isinstance(part, Atom)), *aggregate.body)

    def _check_aggregate(self, aggregate: Aggregate) -> None:
        negated = atoms(part for part in aggregate.body if isinstance(part, Naf))
        if any(is_open(key_of(atom)) for atom in negated):
            raise programs.unspellable("naf of a variable property in an aggregate", "sparql")
        function, value = aggregate.function, aggregate.terms[0]
        kinds, conditions = self._kinds_inside(aggregate)(value), self._conditions_of(aggregate)
        if function in ("min", "max") and not is_ordered(kinds):
            message = (
                f"this {function} may range over names or values of several kinds;"
                " such a group has no result here, but SPARQL orders all terms"
            )
            self._warn("sparql-extreme", message)
        if function == "avg" or (function == "sum" and kinds & Kind.FRACTIONAL):
            self._warn("sparql-arithmetic", _ROUNDING)
        if function in ("sum", "avg"):
            conditions += (test("identical", self._fresh("V"), call("add", value, value)),)
        self._warn_of_differences(conditions)

    def _warn_of_differences(self, body: Body) -> None:
        document = self._document
        clause = replace(self._clause, body=body)
        warn_of_differences(WRITING, [clause], document.flow, document.context)

    def _test(self, builtin: Builtin) -> str:
        name, args = builtin.relation.name, builtin.args
        computed = any(isinstance(arg, Operation) for arg in args)
        if name in ("identical", "different") and computed:  # 6 / 2 is the decimal 3.0 there
            name = "equalValue" if name == "identical" else "unequalValue"
        if name in DATATYPE_TESTS and (family := family_of(args[1])):
            return self._in_family(args[0], family, wanted=name == "hasDatatype")
        if name == "isIri" and self._kinds(args[0]) & Kind.NAME and self._document.flow.has_symbols:
            self._warn("name-as-text", "a symbol can reach this test, and is an IRI in SPARQL")
        if name == "different":
            return "!" + self._applied("identical", args)
        if name == "otherValue":
            return f"{self._applied('less', args)} || {self._applied('greater', args)}"
        return self._applied(name, args)

    def _in_family(self, value: Expression, family: Family, wanted: bool) -> str:
        datatypes = ", ".join(map(self._document.term, family.datatypes))
        tests = [f"DATATYPE({self._expression(value)}) IN ({datatypes})"]
        text = " && ".join([*tests, *map(self._test, family.bounds(value))])
        return text if wanted else f"!({text})"

    def _expression(self, expression: Expression, nested: bool = False) -> str:
        if not isinstance(expression, Operation):
            literal = as_literal(expression)
            if literal and literal.datatype is RATIONAL:
                self._warn("sparql-arithmetic", f"SPARQL does not take {expression} for a number")
            return self._document.term(expression)
        name, args = expression.function.name, expression.args
        if expression.function is DAY_OF_FIELDS:
            return self._date(args)
        if rounding := in_whole_units(expression):
            return self._expression(rounding, nested)
        keeps_type = name in _INFIX or name in ("round", "floor", "ceiling", "rem", "mod")
        if name == "divide" or (keeps_type and any(map(self._brings_fraction, args))):
            self._warn("sparql-arithmetic", _ROUNDING)
        if name in ("add", "subtract") and all(self._kinds(a) & Kind.TEMPORAL for a in args[::-1]):
            self._warn(
                "sparql-arithmetic", "dates can reach this, and SPARQL engines add those too"
            )
        if name == "concatText":
            return f"CONCAT({', '.join(self._string(arg) for arg in args)})"
        if name == "cast" and isinstance(args[1], Iri) and is_known(args[1]):
            return f"{self._document.term(args[1])}({self._expression(args[0])})"
        text = self._applied(name, args)
        return f"({text})" if nested and name not in (*_CALLS, "quotient", "div") else text

    def _date(self, parts: tuple[Expression, ...]) -> str:
        """A power of ten that is added and cut off again pads a part with zeros."""
        year, *others = map(self._expression, parts)
        padded = [f"IF({year} > 999, STR({year}), SUBSTR(STR(10000 + {year}), 2))"]
        text = ', "-", '.join([*padded, *(f"SUBSTR(STR(100 + {part}), 2)" for part in others)])
        return f"STRDT(CONCAT({text}), {self._document.term(DATE)})"

    def _division(self, name: str, args: tuple[Expression, ...]) -> str:
        """A cast to an integer rounds towards zero."""
        is_rest = name in ("rem", "mod")
        a, b = (self._repeatable(x) if is_rest else self._expression(x, nested=True) for x in args)
        ratio = f"FLOOR({a} / {b})" if name in ("div", "mod") else f"{a} / {b}"
        whole = f"{self._document.term(INTEGER)}({ratio})"
        return f"{a} - {b} * {whole}" if is_rest else whole

    def _string(self, expression: Expression) -> str:
        text = self._expression(expression)
        return text if isinstance(expression, str) else f"STR({text})"

    def _brings_fraction(self, expression: Expression) -> bool:
        if isinstance(expression, Operation) and expression.function.name in _INFIX:
            return False  # it has a warning of its own, and a long sum is not gone through again
        return bool(self._kinds(expression) & Kind.FRACTIONAL)

    def _applied(self, name: str, args: tuple[Expression, ...]) -> str:
        if name in _INFIX:
            sign = _INFIX[name]
            return f" {sign} ".join(self._expression(a, _is_bracketed(a, sign)) for a in args)
        if name in _SIGNS:
            return f"{_SIGNS[name]}({self._expression(args[0])})"
        if name in ("quotient", "rem", "div", "mod"):
            return self._division(name, args)
        if name in ("min", "max"):
            a, b = map(self._repeatable, args)
            return f"IF({a} - {b} {'<=' if name == 'min' else '>='} 0, {a}, {b})"
        if name not in _CALLS or (name == "round" and len(args) > 1):
            raise programs.unspellable(name, "sparql")
        return f"{_CALLS[name]}({', '.join(map(self._expression, args))})"

    def _repeatable(self, expression: Expression) -> str:
        """A text that may stand twice. One that itself repeats a part would grow exponentially."""
        text = self._expression(expression, nested=True)
        if not isinstance(expression, Operation) or not ("IF(" in text or " / " in text):
            return text
        name = self._document.term(self._fresh("V"))
        self._steps.append(f"BIND ({text} AS {name})")
        return name

    def _warn(self, code: str, message: str) -> None:
        self._document.context.warn(code, message, self._clause.origin)
