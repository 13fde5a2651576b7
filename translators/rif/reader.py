"""A document of RIF's abstract syntax to statements."""

from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink, lazy
from sweethub.jobs.settings import RIF_DIALECTS
from sweethub.model import (
    Atom,
    Body,
    Constraint,
    Effector,
    Mutex,
    Or,
    Origin,
    Predicate,
    Query,
    Row,
    Rule,
    Sensor,
    Source,
    Statement,
    Term,
)
from sweethub.model.formulas import conjuncts
from sweethub.model.vocabulary import MEMBER, RESERVED, VALUE

from . import axioms, templates
from .dialects import Checker
from .formulas import FormulaReader, UnsupportedConstructError
from .imports import read_imports
from .syntax import (
    FORWARD_CHAINING,
    TAG,
    Document,
    MalformedError,
    Node,
    concluded_equalities,
    descendants,
    flat_parts,
    has_state,
    is_action_block,
)

_MOLECULES = {"Frame": VALUE, "Member": MEMBER}
_MODES = {"bound": True, "free": False}
_read_production = lazy(f"{__package__}.actions", "read_production")


def read_document(document: Document, source: Source, sink: Sink, context: Context) -> None:
    for name, namespace in document.prefixes.items():
        if not namespace.startswith(RESERVED):
            sink.prefix(name, namespace)
    if (dialect := context.settings.dialect) and dialect in RIF_DIALECTS and not document.bare:
        checker = Checker()
        for sentence in document.sentences:
            for fault in checker.faults(sentence, dialect):
                context.error(fault.code, fault.explained(dialect), sentence.origin(source))
    read_imports(document, source, sink, context)
    templates.by_name(document.sentences)
    _Reader(document, source, sink, context).read()


def label_node(annotation: tuple[Node, ...]) -> Node | None:
    """The value of a silk:tag slot, or else the annotation's identifier."""
    if not annotation:
        return None
    slots = [node for part in annotation for node in descendants(part) if node.tag == "slot"]
    tags = [slot.parts[1] for slot in slots if slot.parts[0].text == TAG]
    return next(iter([*tags, *(part for part in annotation if part.tag == "Const")]), None)


class _Reader:
    def __init__(self, document: Document, source: Source, sink: Sink, context: Context) -> None:
        self._sentences = document.sentences
        self._source = source
        self._sink = sink
        self._context = context
        self._tables: dict[tuple[Term, int], dict[Row, int]] = {}
        self._equalities = concluded_equalities(document)
        equates = bool(self._equalities)
        self._formulas = FormulaReader(
            source, context, equates or document.bare, open_ended=bool(document.imports)
        )
        self._formulas.fires = has_state(document)
        for strategy in document.strategies if self._formulas.fires else ():
            if strategy.text != FORWARD_CHAINING:
                message = f"the strategy <{strategy.text}> is unknown"
                remedy = "use rif:forwardChaining, which --lossy takes in its place"
                context.lose("prd-strategy", message, strategy.origin(source), remedy)

    def read(self) -> None:
        for sentence in self._sentences:
            self._context.check_time()
            try:
                if not sentence.annotation and (parts := flat_parts(sentence)):
                    self._add_fact(sentence, parts)
                else:
                    self._add(self._statement(sentence))
            except MalformedError as error:
                origin = sentence.origin(self._source)
                self._context.error("rif-syntax", str(error), origin, error.remedy)
            except UnsupportedConstructError as error:
                self._context.lose(error.code, str(error), sentence.origin(self._source))
        for axiom in axioms.of_equalities(self._equalities, self._source):
            self._sink.add(axiom)

    def _add(self, statement: Statement) -> None:
        if isinstance(statement, Rule) and not statement.body:
            for head in conjuncts(statement.head):  # a frame of several slots is several facts
                self._sink.add(replace(statement, head=head))
        else:
            self._sink.add(statement)

    def _add_fact(self, fact: Node, parts: tuple[Node, ...]) -> None:
        self._formulas.sentence = fact
        row = self._formulas.arguments(parts, [])
        name, row = (row[0], row[1:]) if fact.tag == "Atom" else (_MOLECULES[fact.tag], row)
        key = (name, len(row))
        if (table := self._tables.get(key)) is None:
            table = self._tables[key] = self._sink.table(Predicate(*key), fact.origin(self._source))
        table.setdefault(row, fact.line)

    def _statement(self, sentence: Node) -> Statement:
        formulas, origin = self._formulas, sentence.origin(self._source)
        formulas.start(sentence)
        node, tag = sentence, label_node(sentence.annotation)
        conditions: list[Node] = []
        while node.tag == "Forall":
            conditions += [part.parts[0] for part in node.parts if part.tag == "pattern"]
            node = node.parts[-1]
            tag = tag or label_node(node.annotation)
        if node.tag == "Implies":
            condition, node = node.parts
            conditions.append(condition)
        if node.tag == "Query":
            conditions += node.parts
        body: Body = ()
        for condition in conditions:
            body += conjuncts(formulas.condition(condition))
        if node.tag == "Query":
            return Query(body, origin)
        if node.tag in ("Sensor", "Effector") and not body:
            return self._attachment(node, origin)
        if node.tag == "Mutex":
            return self._mutex(node, body, origin)
        label = None if tag is None else formulas.plain_term(tag)
        if formulas.fires and is_action_block(node):
            production: Statement | None = _read_production(formulas, node, label, body, origin)
            if production:
                return production
            label = None  # a fact with a label cannot be retracted
        defeater = node.tag == "Defeater"
        head, steps = formulas.conclusion(node.parts[0] if defeater else node)
        if type(head) is Or and not head.parts and not defeater:
            return Constraint(body, label, origin)
        return Rule(head, (*body, *steps), label, defeater, origin)

    def _literal(self, node: Node) -> tuple[Atom, Body]:
        literal, steps = self._formulas.conclusion(node)
        if not isinstance(literal, Atom):
            raise MalformedError(f"expected an atom or its Neg, found {node.tag}")
        return literal, steps

    def _mutex(self, node: Node, given: Body, origin: Origin) -> Mutex:
        if len(node.parts) < 2:
            raise MalformedError("a Mutex needs at least two opposers")
        literals = [self._literal(part) for part in node.parts]
        steps = [step for _, own_steps in literals for step in own_steps]
        return Mutex(tuple(atom for atom, _ in literals), (*given, *steps), origin)

    def _attachment(self, node: Node, origin: Origin) -> Sensor | Effector:
        atom, _ = self._literal(node.parts[0])
        procedure = self._formulas.plain_term(node.parts[1])
        if node.tag == "Effector":
            return Effector(atom.predicate, procedure, origin)
        modes = tuple(_MODES[arg] for arg in atom.args if isinstance(arg, str) and arg in _MODES)
        if len(modes) != len(atom.args):
            raise MalformedError('each argument of a Sensor\'s atom is "bound" or "free"')
        return Sensor(atom.predicate, modes, procedure, origin)
