"""Writing rules as CONSTRUCT queries. Each is complete, so the file can be cut at its headings."""

from collections.abc import Iterator

from sweethub.analysis.type_inference.values import Kind
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Builtin,
    Expression,
    Formula,
    Iri,
    KnowledgeBase,
    Naf,
    Operation,
    Term,
    Var,
    encoding,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.comments import comment_lines
from sweethub.model.datatypes import RATIONAL, as_literal, is_known, is_literal
from sweethub.model.notation import formula_text
from sweethub.model.safety import scope_variables
from sweethub.model.traversal import atoms, head_of
from sweethub.model.vocabulary import RDF_TYPE, is_helper, is_skolem

from ..common.rdf.terms import iri_text, is_rdf_term
from ..common.rdf.turtle import turtle_term
from ..common.triple_rules import programs
from ..common.triple_rules.datatype_tests import DATATYPE_TESTS, Family, family_of
from ..common.triple_rules.date_arithmetic import ON_NUMBERS
from ..common.triple_rules.differences import warn_of_differences
from ..common.triple_rules.expression_types import ExpressionTypes
from ..common.triple_rules.lowering import lower_to_triples
from ..common.triple_rules.patterns import for_any_data
from ..common.triple_rules.problems import RefusedError, losing
from ..common.triple_rules.same_as import is_same_as, written_triple
from . import ACCEPTS, operators
from .differences import WRITING
from .syntax import ARGUMENT, ATOM_OF


def _inverse(table: dict[str, str]) -> dict[str, str]:
    return {ours: theirs for theirs, ours in reversed(table.items())}


_INFIX = _inverse(operators.COMPARISONS | operators.ARITHMETIC) | {"sameValue": "="}
_INFIX |= {plain: _INFIX[general] for general, plain in ON_NUMBERS.items()}
_SIGNS = _inverse(operators.SIGNS)
_CALLS = _inverse(operators.TERM_TESTS | operators.STRING_TESTS | operators.FUNCTIONS)


def prepare(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    return lower_to_triples(kb, ACCEPTS, context, "sparql")


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    document = _Document(kb, context)
    kb = for_any_data(kb, _links)
    queries = [(0, text) for text in document.fact_queries()]
    for item in sorted(programs.stratify(kb, context, "sparql"), key=lambda item: item.stratum):
        context.check_time()
        with losing(item.clause.origin, context):
            comment = comment_lines(item.clause.origin.comment, "#")
            texts = _QueryWriter(item.clause, document).queries()
            queries += [(item.stratum, comment + text) for text in texts]
            warn_of_differences(WRITING, [item.clause], document.flow, context)
            if item.stratum:
                message = "the queries negate each other's results, so their order matters"
                remedy = "repeat those of one stratum until nothing is new, then go on to the next"
                context.warn("sparql-strata", message, None, remedy)
    yield comment_lines(kb.comment, "#")
    yield "\n".join(f"# Query {n}, stratum {s}\n{text}" for n, (s, text) in enumerate(queries, 1))


class _Document:
    def __init__(self, kb: KnowledgeBase, context: Context) -> None:
        self._kb, self.context = kb, context
        self._names = programs.output_names(kb)
        self.new_nodes = programs.NewNodes(kb)
        self.flow = ExpressionTypes(kb)

    def facts(self, encoded: bool) -> Iterator[tuple[Atom, str]]:
        """The facts that are encoded, or the others, each with its pattern."""
        for facts in self._kb.facts:
            for index, row in enumerate(() if programs.is_display_hint(facts) else facts.rows):
                atom = facts.predicate.atom(row)
                try:
                    if _is_encoded(atom) == encoded:
                        yield atom, self.pattern(atom)
                except RefusedError as refusal:
                    refusal.report(facts.origin_of(index), self.context)

    def fact_queries(self) -> Iterator[str]:
        if triples := [pattern for _, pattern in self.facts(encoded=False)]:
            yield self.query(triples, [])
        for atom, pattern in self.facts(encoded=True):
            yield self.query([pattern], [self.absent(atom)])

    def query(self, template: list[str], where: list[str]) -> str:
        """The text, with the prefixes that have been used since the last query."""
        used = self._names.used
        prefixes = [f"PREFIX {name}: <{iri}>\n" for name, iri in sorted(used.items())]
        used.clear()
        return f"{''.join(prefixes)}CONSTRUCT {_block(template)}\nWHERE {_block(where)}\n"

    def absent(self, atom: Atom) -> str:
        return f"FILTER NOT EXISTS {{ {self.pattern(atom)} }}"

    def pattern(self, atom: Atom) -> str:
        if _is_encoded(atom) or (triple := written_triple(atom)) is None:
            parts = zip(_links(atom), (atom.name, *atom.args), strict=True)
            return f"[ {' ; '.join(f'{self.term(p)} {self.term(v)}' for p, v in parts)} ] ."
        subject, verb, value = triple
        if is_literal(subject):
            raise RefusedError("not-a-triple", f"{atom} is not a triple: its subject is a literal")
        link = "a" if verb is RDF_TYPE else self.term(verb)
        return f"{self.term(subject)} {link} {self.term(value)} ."

    def term(self, term: Term) -> str:
        if isinstance(term, Var):
            return term.name if term.name.startswith("_:") else f"?{term.name}"
        if not is_rdf_term(term):
            raise RefusedError("unsupported-functions", f"sparql cannot hold the term {term}")
        # A blank node's label would stand for a new node each time that a query runs.
        return (
            self._names.iri(iri_text(term)) if is_skolem(term) else turtle_term(term, self._names)
        )


def _is_encoded(atom: Atom) -> bool:
    """A helper is never a plain triple, since its first argument may be a literal."""
    return (is_helper(atom.name) and not is_same_as(atom)) or written_triple(atom) is None


def _links(atom: Atom) -> list[Term]:
    """The properties of the node that encodes an atom, if one does."""
    if not _is_encoded(atom):
        return []
    return [ATOM_OF, *(Iri(f"{ARGUMENT}{n}") for n, _ in enumerate(atom.args, 1))]


def _block(lines: list[str]) -> str:
    return "{\n" + "".join(f"  {line}\n" for line in lines) + "}" if lines else "{ }"


class _QueryWriter:
    def __init__(self, clause: programs.Clause, document: _Document) -> None:
        programs.require_safe(clause)
        self._clause, self._fresh = programs.with_plain_variables(clause)
        self._steps: list[str] = []  # what the literal at hand needs bound first
        self._document = document
        self._kinds = document.flow.seen_within(self._clause.body)
        if document.flow.has_symbols:
            programs.warn_of_names_as_text(self._clause, document.flow, document.context, "SPARQL")

    def queries(self) -> list[str]:
        heads = self._heads()
        if any(map(_is_encoded, heads)):
            return [self._query([head]) for head in heads]
        return [self._query(heads)]

    def _query(self, heads: list[Atom]) -> str:
        document = self._document
        where: list[str] = []
        bound: set[Var] = set()
        for literal in programs.ordered_body(self._clause):
            lines = self._lines(literal, bound)
            where += [*self._steps, *lines]
            self._steps.clear()
            bound.update(scope_variables([literal]))
        # Each run would make a new node for an encoded atom, were it not looked for first.
        where += [document.absent(head) for head in heads if _is_encoded(head)]
        return document.query([document.pattern(head) for head in heads], where)

    def _heads(self) -> list[Atom]:
        nodes = self._document.new_nodes.of(self._clause)
        blanks = {t: Var(f"_:n{n}") for n, t in enumerate(nodes, 1) if not is_skolem(t)}
        if blanks:
            self._warn("sparql-blank-nodes", "this query makes new blank nodes each time it runs")
        heads = list(atoms(head_of(self._clause)))
        # The shared table keeps its rows, also those that cannot be copied out as triples.
        copies = [atom.name for atom in atoms(self._clause.body)] == [encoding.VALUE]
        for head in (head for head in heads if not (_is_encoded(head) or copies)):
            if programs.subject_may_be_literal(head, self._clause.body, self._document.flow):
                message = f"the subject of {head} can be a literal, which CONSTRUCT would leave out"
                raise RefusedError("not-a-triple", message)
        return [Atom(h.name, tuple(blanks.get(arg, arg) for arg in h.args)) for h in heads]

    def _lines(self, literal: Formula, bound: set[Var]) -> list[str]:
        match literal:
            case Atom():
                return [self._document.pattern(literal)]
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
        keeps_type = name in _INFIX or name in ("round", "floor", "ceiling")
        if name == "divide" or (keeps_type and any(map(self._brings_fraction, args))):
            message = "SPARQL rounds quotients, and does not match a computed 3.0 with 3"
            self._warn("sparql-arithmetic", message)
        if name in ("add", "subtract") and all(self._kinds(a) & Kind.TEMPORAL for a in args[::-1]):
            self._warn(
                "sparql-arithmetic", "dates can reach this, and SPARQL engines add those too"
            )
        if name == "concatText":
            return f"CONCAT({', '.join(self._string(arg) for arg in args)})"
        if name == "cast" and isinstance(args[1], Iri) and is_known(args[1]):
            return f"{self._document.term(args[1])}({self._expression(args[0])})"
        text = self._applied(name, args)
        return f"({text})" if nested and name not in _CALLS else text

    def _string(self, expression: Expression) -> str:
        text = self._expression(expression)
        return text if isinstance(expression, str) else f"STR({text})"

    def _brings_fraction(self, expression: Expression) -> bool:
        if isinstance(expression, Operation) and expression.function.name in _INFIX:
            return False  # it has a warning of its own, and a long sum is not gone through again
        return bool(self._kinds(expression) & Kind.FRACTIONAL)

    def _applied(self, name: str, args: tuple[Expression, ...]) -> str:
        if name in _INFIX:
            return f" {_INFIX[name]} ".join(self._expression(arg, nested=True) for arg in args)
        if name in _SIGNS:
            return f"{_SIGNS[name]}({self._expression(args[0])})"
        if name in ("min", "max"):
            a, b = map(self._repeatable, args)
            return f"IF({a} - {b} {'<=' if name == 'min' else '>='} 0, {a}, {b})"
        if name not in _CALLS or (name == "round" and len(args) > 1):
            raise programs.unspellable(name, "sparql")
        return f"{_CALLS[name]}({', '.join(map(self._expression, args))})"

    def _repeatable(self, expression: Expression) -> str:
        """A text that may stand twice. One that itself repeats a part would grow exponentially."""
        text = self._expression(expression, nested=True)
        if not isinstance(expression, Operation) or "IF(" not in text:
            return text
        name = self._document.term(self._fresh("V"))
        self._steps.append(f"BIND ({text} AS {name})")
        return name

    def _warn(self, code: str, message: str) -> None:
        self._document.context.warn(code, message, self._clause.origin)
