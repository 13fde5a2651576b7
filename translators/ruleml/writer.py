"""Writing RuleML 1.03."""

from collections.abc import Iterator

from sweethub.jobs.context import Context
from sweethub.model import (
    And,
    Atom,
    Constraint,
    Effector,
    Facts,
    Iri,
    KnowledgeBase,
    Mutex,
    Neg,
    Query,
    Rule,
    Sensor,
    Statement,
    Symbol,
    Term,
)
from sweethub.model.comments import xml_ending, xml_heading
from sweethub.model.formulas import FALSE
from sweethub.model.notation.statements import anonymous_variables
from sweethub.model.vocabulary import MOLECULE_ARITIES

from ..common.plain_names import with_plain_names
from . import spelling
from .formula_writer import FormulaWriter
from .markup import DECLARATION, INDENT, Lines, block, inline, statement_chunks
from .procedures import declaration


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    kb = with_plain_names(kb, context, of_iris=True)
    prefixes = spelling.DECLARED_PREFIXES | {
        name: namespace
        for name, namespace in kb.prefixes
        if spelling.is_declarable(name, namespace)
    }
    writer = _StatementWriter(kb, prefixes)
    declarations = "".join(f'\n        xmlns:{name}="{iri}"' for name, iri in prefixes.items())
    yield DECLARATION + xml_heading(kb)
    yield f'<RuleML xmlns="{spelling.NAMESPACE}"{declarations}>\n'
    # In RuleML a query sees only what has been asserted before it.
    asserted = [statement for statement in kb.statements if not isinstance(statement, Query)]
    if asserted:
        yield f'{INDENT}<Assert mapClosure="universal">\n'
        yield from statement_chunks(asserted, writer.facts, writer.statement, 2, context)
        yield f"{INDENT}</Assert>\n"
    yield from statement_chunks(kb.of_kind(Query), writer.facts, writer.statement, 1, context)
    yield "</RuleML>\n" + xml_ending(kb)


class _StatementWriter(FormulaWriter):
    def facts(self, facts: Facts) -> Iterator[str]:
        predicate, meta = facts.predicate, self._meta(facts.label)
        name = predicate.name
        if name in MOLECULE_ARITIES or not isinstance(name, Symbol | Iri):
            yield from (self.atom(predicate.atom(row), meta) for row in facts.rows)
            return
        start = f"<Neg>{meta}<Atom>" if predicate.neg else f"<Atom>{meta}"
        start += self.names.relation("Rel", name)
        end = "</Atom></Neg>" if predicate.neg else "</Atom>"
        for row in facts.rows:
            yield f"{start}{self.ground_arguments(row)}{end}"

    def statement(self, statement: Statement) -> Lines:
        self.anonymous = anonymous_variables(statement)
        match statement:
            case Rule(Atom() as head, (), label, False):
                return [self.atom(head, self._meta(label))]
            case Rule(head, body, label, defeater):
                conclusion = self.formula(head, concluded=True)
                style = spelling.DEFEATER if defeater else ""
                return self.implies(self.body(body), conclusion, self._meta(label), style)
            case Constraint(body, label):
                return self.implies(self.body(body), self.formula(FALSE), self._meta(label))
            case Mutex(opposers, given):
                conclusion = self.formula(Neg(And(opposers)))
                return self.implies(self.body(given), conclusion, style=spelling.MUTEX)
            case Query(body):
                return block("Query", [self.body(body)])
            case Sensor() | Effector():
                relation, args = declaration(statement)
                return [inline("Atom", self.names.marker("Rel", relation), *map(self.term, args))]
        raise TypeError(f"RuleML does not accept the statement at {statement.origin}")

    def _meta(self, label: Term | None) -> str:
        if label is None:
            return ""
        relation = self.names.marker("Rel", spelling.LABEL)
        return inline("meta", inline("Atom", relation, self.term(label)))
