"""Writing SCLP RuleML 0.8."""

from collections.abc import Iterator
from functools import cached_property

from sweethub.jobs.context import Context
from sweethub.model import (
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Effector,
    Facts,
    Formula,
    Iri,
    KnowledgeBase,
    Mutex,
    Naf,
    Operation,
    Or,
    Predicate,
    Query,
    Rule,
    Sensor,
    Statement,
    Symbol,
    Term,
)
from sweethub.model.builtins import builtin_for
from sweethub.model.builtins.spellings import SYMBOLS
from sweethub.model.comments import xml_ending, xml_heading
from sweethub.model.constraints import as_rule
from sweethub.model.feature_detection import defined_predicates

from ..common.plain_names import with_plain_names
from .markup import DECLARATION, INDENT, Lines, block, builtin_iri, inline, statement_chunks
from .procedures import WSPROC, Arities, declaration, note_arities
from .sclp_terms import SclpTerms
from .spelling import is_token, xml_attribute, xml_text


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    kb = with_plain_names(kb.with_statements(map(as_rule, kb.statements)), context)
    writer = _SclpWriter(kb)
    yield DECLARATION + xml_heading(kb)
    yield f"<rulebase>\n{INDENT}<_rbaselab><ind/></_rbaselab>\n"
    yield from statement_chunks(kb.statements, writer.facts, writer.statement, 1, context)
    yield "</rulebase>\n" + xml_ending(kb)


def _yes_no(name: str, value: bool) -> str:
    return f' {name}="{"yes" if value else "no"}"'


class _SclpWriter(SclpTerms):
    def __init__(self, kb: KnowledgeBase) -> None:
        super().__init__(kb)
        self._kb = kb

    @cached_property
    def _defined(self) -> set[Predicate]:
        return defined_predicates(self._kb.statements)

    @cached_property
    def _arities(self) -> Arities:
        arities: Arities = {}
        note_arities(self._kb.statements, arities)
        return arities

    def facts(self, facts: Facts) -> Iterator[str]:
        predicate, label, term = facts.predicate, "".join(self._label(facts.label)), self.term
        sign, relation = _yes_no("cneg", predicate.neg), self._relation(predicate.name)
        start = f"<fact>{label}<_head><cslit{sign}>{relation}"
        for row in facts.rows:
            yield start + "".join(map(term, row)) + "</cslit></_head></fact>"

    def statement(self, statement: Statement) -> Lines:
        match statement:
            case Rule(head, body, label):
                parts = [self._label(label), block("_head", [self._head(head)])]
                if not body:
                    return block("fact", parts)
                return block("imp", [*parts, block("_body", [self._body(body)])])
            case Mutex(opposers, given):
                opposed = block("_oppo", [block("ando", map(self._head, opposers))])
                condition = block("_mgiv", [self._body(given)]) if given else []
                return block("mutex", [opposed, condition])
            case Query(body):
                return block("query", [block("_body", [self._body(body)])])
            case Sensor() | Effector():
                return self._link(statement) or self._declaration(statement)
        raise TypeError(f"SCLP does not accept the statement at {statement.origin}")

    def _label(self, label: Term | None) -> Lines:
        return [] if label is None else [inline("_rlab", self.term(label))]

    def _relation(self, name: Term) -> str:
        if not isinstance(name, Symbol | Iri):
            raise TypeError("SCLP does not accept HiLog")
        return inline("_opr", self.names.relation("rel", name))

    def _head(self, head: Formula) -> Lines:
        if isinstance(head, And):
            return block("andh", map(self._head, head.parts))
        if not isinstance(head, Atom):
            raise TypeError("SCLP accepts only literals and conjunctions as heads")
        return [inline("cslit", self._content(head), attributes=_yes_no("cneg", head.neg))]

    def _body(self, body: Body) -> Lines:
        return self._condition(body[0] if len(body) == 1 else And(body))

    def _condition(self, formula: Formula) -> Lines:
        if isinstance(formula, And | Or):
            tag = "andb" if isinstance(formula, And) else "orb"
            return block(tag, map(self._condition, formula.parts))
        literal = formula.formula if isinstance(formula, Naf) else formula
        if not isinstance(literal, Atom | Builtin):
            raise TypeError("SCLP accepts only literals, 'and' and 'or' in bodies")
        signs = _yes_no("cneg", isinstance(literal, Atom) and literal.neg)
        signs += _yes_no("fneg", isinstance(formula, Naf))
        return [inline("fclit", self._content(literal), attributes=signs)]

    def _content(self, literal: Atom | Builtin) -> str:
        if isinstance(literal, Atom):
            relation = self._relation(literal.name)
        elif name := self._comparison_name(literal):
            relation = self._relation(name)
        else:
            relation = inline("_opr", self.names.marker("rel", builtin_iri(literal)))
        return relation + "".join(map(self.term, literal.args))

    def _comparison_name(self, builtin: Builtin) -> Symbol | None:
        """SweetRules's name for a built-in, unless the knowledge base has taken it."""
        args = tuple([arg for arg in builtin.args if not isinstance(arg, Operation)])
        for name in SYMBOLS:
            atom = Atom(name, args)
            if builtin_for(atom) == builtin and atom.predicate not in self._defined:
                return name
        return None

    def _link(self, link: Sensor | Effector) -> Lines | None:
        """A ``sens`` or an ``effe``, if one says exactly this."""
        predicate, procedure = link.predicate, self._procedure(link.procedure)
        if procedure is None or predicate.neg:
            return None
        parts = [[self._relation(predicate.name)], block("_aproc", [procedure])]
        if isinstance(link, Sensor):
            modes = [f'<bmode val="{"bound" if bound else "free"}"/>' for bound in link.bound]
            return block("sens", [*parts, [inline("_modli", *modes)]])
        is_clear = self._arities.get(predicate.name) == {predicate.arity}
        return block("effe", parts) if is_clear else None

    def _declaration(self, link: Sensor | Effector) -> Lines:
        relation, args = declaration(link)
        operator = inline("_opr", self.names.marker("rel", relation))
        return [inline("fact", inline("_head", inline("atom", operator, *map(self.term, args))))]

    def _procedure(self, procedure: Term) -> Lines | None:
        match procedure:
            case Symbol() | Iri():
                return [self.names.individual("uproc", procedure)]
            case Compound(functor, (str(location), *names)) if functor is WSPROC:
                texts = [name.name for name in names if isinstance(name, Symbol)]
                if 1 <= len(texts) == len(names) <= 3 and all(map(is_token, [location, *texts])):
                    return _web_service(location, *texts)
        return None


def _web_service(location: str, operation: str, service: str = "", port: str = "") -> Lines:
    parts = [
        inline("serviceName", xml_text(service)),
        inline("portName", xml_text(port)),
        inline("operation", inline("operationName", xml_text(operation)), inline("parameters")),
        inline("targetNamespace"),
        inline("endPointAddress", attributes=f" href={xml_attribute(location)}"),
    ]
    return block("wsproc", [parts])
