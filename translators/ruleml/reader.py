"""Reading a RuleML document of any version: its performatives, rule bases and includes."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Rule, Source, Statement
from sweethub.model.builtins.namespaces import SWRLB
from sweethub.model.notation import term_text
from sweethub.reading.xml_comments import keep_xml_comments
from sweethub.reading.xml_input import Element, origin_of, parse_xml

from .document import Document
from .elements import (
    Invalid,
    Refusal,
    attribute,
    check_attributes,
    in_index_order,
    kind,
    line_of,
    pair,
    shown,
    unexpected,
    unwrapped,
)
from .formula_reader import content_of, has_variables, quantifier_parts
from .interpreted import BARE_BUILTINS
from .procedures import Arities, note_arities, read_links
from .references import expand_references
from .samples import Sampler
from .spelling import FUNCTION, is_declarable
from .statement_reader import StatementReader
from .twins import Twins

_XINCLUDE = "{http://www.w3.org/2001/XInclude}include"
_GROUPS = ("RuleML", "act", "Assert", "Protect", "Rulebase", "And", "formula")
_FACTS = ("Atom", "Fact", "Neg", "Uniterm", "InstanceOf", "SubclassOf", "Equal")
_ANSWERS = ("Answer", "answerSet")
_RULES = ("Implies", "if", "Equivalent", "Forall")
_MAY_HAVE_TWINS = (*_FACTS, "Implies", "if")
_ROOTS = (*_GROUPS, *_FACTS, *_RULES, *_ANSWERS, "Query", "Retract")
# SweetRules's names for formats, where they are not ours. None lets the content decide.
_KB_TYPES = {"xsb": "prolog", "smodels": "asp", "": None}


class _Enclosing(NamedTuple):
    """What the enclosing elements say about a statement."""

    closure: str = ""
    material: bool = False
    declared: tuple[Element, ...] = ()


def read(source: Source, sink: Sink, context: Context) -> None:
    root = parse_xml(source, context)
    keep_xml_comments(source, {*_GROUPS, "rulebase"})
    _Reader(Document(root, source, context), sink).read()


class _Reader:
    def __init__(self, document: Document, sink: Sink) -> None:
        self._document, self._sink = document, sink
        self._source, self._context = document.source, document.context
        self._sampler = Sampler(document.constants)
        self._twins = Twins(document, sink)
        self._links: list[Element] = []
        self._statements: list[Statement] = []
        self._early_query: Element | None = None

    def read(self) -> None:
        root = self._document.root
        for prefix, namespace in root.nsmap.items():
            if prefix and is_declarable(prefix, namespace):
                self._sink.prefix(prefix, namespace)
        with self._reporting():
            if kind(root) not in _ROOTS:
                raise Invalid(root, f"{shown(root)} is not the root of a RuleML document")
            if "keyref" in self._source.text:
                expand_references(root, self._source, self._context)
            self._read(root, _Enclosing())
        self._read_links()
        self._report_interpreted()

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Report a refusal, and go on with the next statement."""
        try:
            yield
        except Refusal as refusal:
            report = self._context.error if isinstance(refusal, Invalid) else self._context.lose
            origin = origin_of(refusal.element, self._source)
            report(refusal.code, refusal.message, origin, refusal.remedy)

    def _read(self, element: Element, enclosing: _Enclosing) -> None:
        self._context.check_time()
        sample = None
        if kind(element) in _MAY_HAVE_TWINS and all(map(_is_bare, enclosing.declared)):
            sample = self._sampler.sample(element, (enclosing.closure, enclosing.material))
        if sample and (twins := self._twins.read(sample, line_of(element))) is not None:
            self._add(twins)
            return
        warnings = self._document.warnings
        match self._read_in_full(element, enclosing):
            case [Rule() as rule] if sample and self._document.warnings == warnings:
                self._twins.learn(element, sample, rule)

    def _read_in_full(self, element: Element, enclosing: _Enclosing) -> Sequence[Statement]:
        statements: Sequence[Statement] = ()
        self._document.visited.clear()
        with self._reporting():
            statements = self._statements_in(element, enclosing)
            self._add(statements)
        return statements

    def _add(self, statements: Sequence[Statement]) -> None:
        self._statements += statements
        for statement in statements:
            self._sink.add(statement)

    def _statements_in(self, element: Element, enclosing: _Enclosing) -> Sequence[Statement]:
        """Read an element. One that only holds statements adds them itself, and gives none."""
        reader = StatementReader(self._document)
        closure = attribute(element, "closure") or enclosing.closure
        is_existential = closure == "existential" and has_variables(element)
        match kind(element):
            case group if group in _GROUPS and not (group == "And" and is_existential):
                self._read_group(element, enclosing)
            case "Forall" if not is_existential:
                declared, inner = quantifier_parts(element)
                self._read(inner, enclosing._replace(declared=(*enclosing.declared, *declared)))
            case "Query":
                self._note_query(element)
                return reader.finish(element, [reader.query(element)], ())
            case "Integrity":
                for formula in content_of(element):
                    self._require(unwrapped(formula, "formula"), element, enclosing)
            case "Entails":
                premises, consequences = pair(element, ("if",), ("then",))
                self._read(premises, enclosing)
                self._require(consequences, consequences, enclosing)
            case "sens" | "effe":
                self._links.append(element)
            case include if include in ("rbaseincludes", _XINCLUDE):
                self._include(element)
            case "Retract":
                message = "<Retract> is not supported: a knowledge base has one state"
                raise Refusal(element, "ruleml-retract", message, "delete what it retracts")
            case answer if answer in _ANSWERS:
                message = f"{shown(element)} holds the answers to a query, not statements"
                raise Refusal(element, "ruleml-answers", message)
            case _:
                statements = reader.asserted(element, closure)
                self._warn_if_material(element, enclosing)
                return reader.finish(element, statements, enclosing.declared)
        return ()

    def _read_group(self, group: Element, enclosing: _Enclosing) -> None:
        members = content_of(group)
        if kind(group) == "RuleML":
            members = in_index_order(members, group)
        elif kind(group) == "Assert":
            self._warn_of_early_query()
        if attribute(group, "closure") == "existential" and has_variables(group):
            raise unexpected(group, "with an existential closure")
        if any(kind(member) == "degree" for member in members):
            raise unexpected(group, "with a <degree>")
        inner = enclosing._replace(
            closure=attribute(group, "mapClosure", "innerclose") or enclosing.closure,
            material=_is_material(group, "mapMaterial", "mapKind", enclosing),
        )
        for member in members:
            self._read(member, inner)

    def _require(self, element: Element, name: Element, enclosing: _Enclosing) -> None:
        """Read formulas that must hold, as integrity constraints."""
        with self._reporting():
            if attribute(name, "mapClosure", "closure") == "existential":
                raise unexpected(name, "with an existential closure, as a constraint")
            if kind(element) in ("Rulebase", "formula"):
                for member in content_of(element):
                    self._require(member, member, enclosing)
            else:
                reader = StatementReader(self._document)
                constraints = reader.required(element, name)
                self._add(reader.finish(element, constraints, enclosing.declared))

    def _include(self, element: Element) -> None:
        target = attribute(element, "href")
        if not target:
            raise Invalid(element, f"<{kind(element).rpartition('}')[2]}> needs an href")
        if kind(element) == _XINCLUDE:
            if element.get("xpointer") or attribute(element, "parse") == "text" or len(element):
                message = "XInclude is supported for whole files, without a fallback"
                raise Refusal(element, "ruleml-xinclude", message)
            format: str | None = "ruleml"
        else:
            kb_type = attribute(element, "kbtype").lower()
            format = _KB_TYPES.get(kb_type, kb_type)
        self._sink.include(target, origin_of(element, self._source), format)

    def _note_query(self, query: Element) -> None:
        check_attributes(query)
        if self._early_query is None:
            self._early_query = query

    def _warn_of_early_query(self) -> None:
        if self._early_query is not None:
            message = "queries are answered over the whole file, with the assertions after them"
            remedy = "move the queries to the end"
            self._document.warn(self._early_query, "ruleml-query-order", message, remedy)

    def _warn_if_material(self, element: Element, enclosing: _Enclosing) -> None:
        if kind(element) == "Implies" and _is_material(element, "material", "kind", enclosing):
            message = "this material implication is read as a rule: no contrapositive is drawn"
            remedy = "write it as an <Or> of literals to reason in every direction"
            self._document.warn(element, "ruleml-material", message, remedy)

    def _read_links(self) -> None:
        arities: Arities = {}
        if self._links:
            note_arities(self._statements, arities)
        for link in self._links:
            with self._reporting():
                self._add(read_links(link, self._document, arities))

    def _report_interpreted(self) -> None:
        definitions = self._document.definitions
        if definitions.called or definitions.defined:
            self._sink.prefix("function", FUNCTION)
        for (name, count), call in definitions.called.items():
            if (name, count) not in definitions.defined:
                function = f"{term_text(name)}/{count}"
                message = f"{function} is not built in, and no equation of this file defines it"
                self._document.warn(call, "ruleml-function", message)
        for name, atom in definitions.linked.items():
            self._sink.prefix("swrlb", SWRLB)
            message = f"this file does not define {term_text(name)}, so it is read as a built-in"
            remedy = f'to mean the built-in, write <Rel iri="{BARE_BUILTINS[name].text}"/>'
            self._document.warn(atom, "ruleml-bare-builtin", message, remedy)


def _is_bare(variable: Element) -> bool:
    """Whether declaring it says nothing about it."""
    return not (len(variable) or variable.attrib)


def _is_material(element: Element, name: str, older_name: str, enclosing: _Enclosing) -> bool:
    stated = attribute(element, name, older_name)
    return stated in ("yes", "fo") if stated else enclosing.material
