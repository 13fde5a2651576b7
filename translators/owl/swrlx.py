"""SWRL's XML concrete syntax, which joins RuleML's rules to OWL 1's XML presentation syntax.

Elements are known by their local names, since files disagree on the namespaces.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Iri, Source, Symbol, Term
from sweethub.model.datatypes import INTEGER, STRING
from sweethub.model.vocabulary import is_skolem
from sweethub.reading.xml_input import Element, origin_of, parse_xml

from ..common.rdf.comments import keep_comments
from ..common.rdf.names import STANDARD_PREFIXES, Base, Names
from ..common.rdf.parsing import base_of
from ..common.rdf.rdfxml import xml_text
from ..common.rdf.terms import (
    escaped_iri,
    escaped_literal,
    iri_text,
    is_name,
    literal_parts,
    read_iri,
    read_literal,
)
from .functional import resolve
from .owlxml import XML_BASE, XML_LANG, literal_element, local_name
from .structure import (
    Node,
    Ontology,
    Part,
    as_node,
    as_term,
    entities,
    fault,
    make,
    variable,
    variable_name,
)
from .vocabulary import LABEL

_NAMESPACES = {
    "swrlx": "http://www.w3.org/2003/11/swrlx",
    "owlx": "http://www.w3.org/2003/05/owl-xml",
    "ruleml": "http://www.w3.org/2003/11/ruleml",
}
# Each atom's element, its constructor, and the attribute that names its predicate.
_ATOMS = {
    "classAtom": ("ClassAtom", ""),
    "datarangeAtom": ("DataRangeAtom", ""),
    "individualPropertyAtom": ("ObjectPropertyAtom", "property"),
    "datavaluedPropertyAtom": ("DataPropertyAtom", "property"),
    "builtinAtom": ("BuiltInAtom", "builtin"),
    "sameIndividualAtom": ("SameIndividualAtom", ""),
    "differentIndividualsAtom": ("DifferentIndividualsAtom", ""),
}
_SIDES = {
    "_body": "Body",
    "body": "Body",
    "if": "Body",
    "_head": "Head",
    "head": "Head",
    "then": "Head",
}
_LISTINGS = {
    "EquivalentClasses": "EquivalentClasses",
    "DisjointClasses": "DisjointClasses",
    "EquivalentProperties": "EquivalentObjectProperties",
    "SameIndividual": "SameIndividual",
    "DifferentIndividuals": "DifferentIndividuals",
    "IntersectionOf": "ObjectIntersectionOf",
    "UnionOf": "ObjectUnionOf",
    "ComplementOf": "ObjectComplementOf",
}
_RESTRICTIONS = {
    "someValuesFrom": "SomeValuesFrom",
    "allValuesFrom": "AllValuesFrom",
    "hasValue": "HasValue",
    "minCardinality": "MinCardinality",
    "maxCardinality": "MaxCardinality",
    "cardinality": "ExactCardinality",
}
_QUALITIES = ("functional", "inverseFunctional", "symmetric", "transitive")
_REMARKS = {
    "Annotation",
    "VersionInfo",
    "PriorVersion",
    "BackwardCompatibleWith",
    "IncompatibleWith",
}


class _InvalidError(Exception):
    def __init__(self, message: str, element: Element) -> None:
        super().__init__(message)
        self.element = element


def parse_swrlx(source: Source, context: Context) -> Ontology:
    root = parse_xml(source, context)
    keep_comments(source, "rdfxml")
    reader = _Reader(root, source, context)
    single = local_name(root) in ("imp", "Imp", "Implies")
    for element in [root] if single else _children(root):
        context.check_time()
        start = len(reader.ontology.axioms)
        try:
            reader.statement(element)
        except _InvalidError as error:
            context.error("swrl-syntax", str(error), origin_of(error.element, source))
        axioms, line = reader.ontology.axioms, origin_of(element, source).line
        axioms[start:] = [replace(axiom, line=line) for axiom in axioms[start:]]
    return reader.ontology


def _children(element: Element) -> list[Element]:
    return [child for child in element if local_name(child) not in _REMARKS]


def _attribute(element: Element, name: str) -> str | None:
    found = (value for key, value in element.items() if str(key).rpartition("}")[2] == name)
    return next(map(str, found), None)


def _is_set(element: Element, name: str) -> bool:
    return _attribute(element, name) in ("true", "1")


def _checked(element: Element, kind: str, *args: Part) -> Node:
    node = make(kind, *args)
    if problem := fault(node):
        raise _InvalidError(problem, element)
    return node


class _Reader:
    def __init__(self, root: Element, source: Source, context: Context) -> None:
        self._source = source
        self._anonymous = 0
        self._blank_nodes: dict[str, Term] = {}
        title = _attribute(root, "name") or ""
        self._has_base = bool(root.get(XML_BASE) or context.settings.base or ":" in title)
        self._base = resolve(root.get(XML_BASE) or title * (":" in title), base_of(source, context))
        self.ontology = Ontology(read_iri(title) if ":" in title else None)
        for prefix, namespace in root.nsmap.items():
            if prefix and prefix not in _NAMESPACES and namespace.endswith(("#", "/")):
                self.ontology.prefixes[prefix] = namespace

    def statement(self, element: Element) -> None:
        match local_name(element):
            case "imp" | "Imp" | "Implies":
                self._rule(element)
            case "var":
                pass  # a declaration
            case "Imports":
                target = _checked(element, "Import", self._name(element, "ontology"))
                self.ontology.imports.append(
                    replace(target, line=origin_of(element, self._source).line)
                )
            case "Class" | "EnumeratedClass":
                self._class(element)
            case "ObjectProperty" | "DatatypeProperty":
                self._property(element)
            case "Individual":
                self._individual(element)
            case "SubClassOf":
                roles = {local_name(role): self._all_of(role) for role in _children(element)}
                self._add(
                    element, "SubClassOf", *(roles[r] for r in ("sub", "super") if r in roles)
                )
            case "SubPropertyOf":
                parts = map(self._part, _children(element))
                self._add(element, "SubObjectPropertyOf", self._name(element, "sub"), *parts)
            case kind if kind in _LISTINGS and not kind.endswith("Of"):
                self._add(element, _LISTINGS[kind], *map(self._part, _children(element)))
            case kind:
                raise _InvalidError(f"<{kind}> is neither a rule nor an axiom", element)

    def _add(self, element: Element, kind: str, *args: Part) -> None:
        self.ontology.axioms.append(_checked(element, kind, *args))

    def _rule(self, element: Element) -> None:
        sides: dict[str, list[Part]] = {"Body": [], "Head": []}
        notes = []
        for child in _children(element):
            if (role := local_name(child)) == "_rlab":
                title = (_attribute(child, "href") or "".join(map(str, child.itertext()))).strip()
                label = read_iri(title) if ":" in title else title.removeprefix("#")
                notes.append(make("Annotation", LABEL, label))
            elif role in _SIDES:
                sides[_SIDES[role]] += self._atoms(child)
            else:
                raise _InvalidError(f"a rule has a _body and a _head, not <{role}>", child)
        parts = tuple(_checked(element, kind, *atoms) for kind, atoms in sides.items())
        self.ontology.axioms.append(Node("DLSafeRule", parts, tuple(notes)))

    def _atoms(self, side: Element) -> Iterator[Node]:
        for element in side:
            if (tag := local_name(element)) in ("and", "And"):
                yield from self._atoms(element)
            elif tag in _ATOMS:
                kind, attribute = _ATOMS[tag]
                named = [self._name(element, attribute)] if attribute else []
                yield _checked(element, kind, *named, *map(self._part, element))
            else:
                raise _InvalidError(f"<{tag}> is not an atom of SWRL", element)

    def _class(self, element: Element) -> None:
        name, children = self._name(element), _children(element)
        if local_name(element) == "EnumeratedClass":
            members = _checked(element, "ObjectOneOf", *map(self._part, children))
            self._add(element, "EquivalentClasses", name, members)
        elif children:
            kind = "EquivalentClasses" if _is_set(element, "complete") else "SubClassOf"
            self._add(element, kind, name, self._all_of(element))

    def _property(self, element: Element) -> None:
        name = self._name(element)
        flavour = "Object" if local_name(element) == "ObjectProperty" else "Data"
        for quality in _QUALITIES:
            if _is_set(element, quality):
                self._add(element, f"{quality[0].upper()}{quality[1:]}{flavour}Property", name)
        if _attribute(element, "inverseOf"):
            self._add(element, "InverseObjectProperties", name, self._name(element, "inverseOf"))
        for child in _children(element):
            if (role := local_name(child)) == "superProperty":
                self._add(child, f"Sub{flavour}PropertyOf", name, self._name(child))
            else:
                self._add(child, f"{flavour}Property{role.title()}", name, self._all_of(child))

    def _individual(self, element: Element) -> Term:
        if _attribute(element, "name"):
            name = self._name(element)
        else:
            self._anonymous += 1
            name = self._source.skolem(f"b{self._anonymous}")
        for child in _children(element):
            if (role := local_name(child)) == "type":
                self._add(child, "ClassAssertion", self._all_of(child), name)
                continue
            kind = role.removesuffix("Value") + "Assertion"
            for value in _children(child):
                self._add(child, kind, self._name(child, "property"), name, self._part(value))
        return name

    def _all_of(self, element: Element) -> Part:
        """What an element names in an attribute or holds as children, as one description."""
        named = ("class", "datatype", *(["name"] if local_name(element) != "Class" else []))
        parts: list[Part] = [self._name(element, key) for key in named if _attribute(element, key)]
        parts += map(self._part, _children(element))
        return parts[0] if len(parts) == 1 else _checked(element, "ObjectIntersectionOf", *parts)

    def _part(self, element: Element) -> Part:
        match local_name(element):
            case "var" | "Var":
                return variable((element.text or "").strip())
            case "Individual":
                return self._individual(element)
            case "Class" | "Datatype" | "ObjectProperty" | "DatatypeProperty":
                return self._name(element)
            case "DataValue":
                return self._literal(element)
            case "OneOf":
                data = any(local_name(child) == "DataValue" for child in element)
                return _checked(
                    element, "DataOneOf" if data else "ObjectOneOf", *map(self._part, element)
                )
            case "ObjectRestriction" | "DataRestriction" as kind:
                parts = [
                    self._restriction(kind.removesuffix("Restriction"), element, c) for c in element
                ]
                return parts[0] if len(parts) == 1 else make("ObjectIntersectionOf", *parts)
            case kind if kind in _LISTINGS:
                return _checked(element, _LISTINGS[kind], *map(self._part, element))
        raise _InvalidError(f"<{local_name(element)}> cannot stand here", element)

    def _restriction(self, flavour: str, restriction: Element, element: Element) -> Node:
        link, kind = self._name(restriction, "property"), local_name(element)
        kind = flavour + _RESTRICTIONS.get(kind, kind)
        if kind.endswith("Cardinality"):
            count = read_literal(_attribute(element, "value") or "", INTEGER)
            return _checked(element, kind, count, link)
        if kind == "DataHasValue" and not len(element):
            return _checked(element, kind, link, self._literal(element))
        return _checked(element, kind, link, self._all_of(element))

    def _literal(self, element: Element) -> Term:
        datatype = self._name(element, "datatype") if _attribute(element, "datatype") else STRING
        if not isinstance(datatype, Iri):
            raise _InvalidError("a datatype must be an IRI", element)
        return read_literal(element.text or "", datatype, element.get(XML_LANG, ""))

    def _name(self, element: Element, attribute: str = "name") -> Term:
        text = _attribute(element, attribute)
        if text is None:
            raise _InvalidError(f"<{local_name(element)}> has no {attribute}", element)
        prefix, colon, local = text.partition(":")
        if colon and prefix == "_":
            fresh = self._source.skolem(f"n{len(self._blank_nodes)}")
            return self._blank_nodes.setdefault(local, fresh)
        if colon and prefix in STANDARD_PREFIXES:
            return Iri(STANDARD_PREFIXES[prefix] + local)
        if ":" in text:
            return read_iri(text)
        if not self._has_base:
            return Symbol(text.removeprefix("#"))
        plain = not self._base.endswith("/") and "#" not in text and "/" not in text
        return read_iri(resolve("#" * plain + text, self._base))


def write_swrlx(ontology: Ontology, names: Names) -> Iterator[str]:
    """The axioms must all be rules, whose atoms have names for predicates."""
    base = Base(name for _, name in entities(ontology.axioms))
    writer = _Writer(names, base)
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<swrlx:Ontology'
    yield from (f'\n    xmlns:{prefix}="{iri}"' for prefix, iri in _NAMESPACES.items())
    yield f'\n    xml:base="{base.iri}">\n' if base.iri else ">\n"
    individuals: dict[Term, list[str]] = {}
    for rule in ontology.axioms:
        if fact := _stated_atom(rule):
            lines = individuals.setdefault(fact.term(1), [])
            lines.append(ontology.remarks.above(rule, "    ") + writer.fact(fact))
        else:
            yield ontology.remarks.above(rule, "  ") + "".join(writer.rule(rule))
    for individual, lines in individuals.items():
        yield f'  <owlx:Individual owlx:name="{writer.individual(individual)}">\n'
        yield "".join(lines) + "  </owlx:Individual>\n"
    yield "</swrlx:Ontology>\n"


def _stated_atom(rule: Node) -> Node | None:
    """The one atom of a rule that only gives an individual a class or a value."""
    if rule.annotations or rule.node(0).args or len(rule.node(1).args) != 1:
        return None
    atom = rule.node(1).node(0)
    is_ground = not any(isinstance(part, Node) for part in atom.args)
    is_assertion = atom.kind == "ClassAtom" or atom.kind.endswith("PropertyAtom")
    return atom if is_ground and is_assertion and is_name(atom.term(1)) else None


class _Writer:
    def __init__(self, names: Names, base: Base) -> None:
        self._names, self._base = names, base

    def rule(self, rule: Node) -> Iterator[str]:
        yield "  <ruleml:imp>\n"
        for note in rule.annotations:
            label = note.term(1)
            plain = isinstance(label, str) and re.fullmatch(r"[\w-]+", label)
            name = Symbol(label) if isinstance(label, str) else label
            title = f"#{label}" if plain or not is_name(name) else iri_text(name)
            yield f'    <ruleml:_rlab ruleml:href="{xml_text(title)}"/>\n'
        for tag, side in zip(("_body", "_head"), rule.args, strict=True):
            yield f"    <ruleml:{tag}>\n"
            yield from (self._atom(as_node(atom)) for atom in as_node(side).args)
            yield f"    </ruleml:{tag}>\n"
        yield "  </ruleml:imp>\n"

    def fact(self, atom: Node) -> str:
        name = self._name(atom.term(0))
        if atom.kind == "ClassAtom":
            return f'    <owlx:type owlx:name="{name}"/>\n'
        tag = "owlx:" + atom.kind.replace("Atom", "Value")
        value = self._argument(atom.args[2])
        return f'    <{tag} owlx:property="{name}">\n      {value}\n    </{tag}>\n'

    def individual(self, name: Term) -> str:
        return self._names.name(name) if is_skolem(name) else self._name(name)

    def _atom(self, atom: Node) -> str:
        tag, attribute = next((tag, at) for tag, (kind, at) in _ATOMS.items() if kind == atom.kind)
        start, lines, args = f"swrlx:{tag}", [], list(atom.args)
        if "Individual" not in atom.kind:
            name = self._name(as_term(args.pop(0)))
            if attribute:
                start += f' swrlx:{attribute}="{name}"'
            else:
                entity = "Class" if atom.kind == "ClassAtom" else "Datatype"
                lines.append(f'<owlx:{entity} owlx:name="{name}"/>')
        inside = "".join(f"        {line}\n" for line in (*lines, *map(self._argument, args)))
        return f"      <{start}>\n{inside}      </swrlx:{tag}>\n"

    def _argument(self, part: Part) -> str:
        if isinstance(part, Node):
            return f"<ruleml:var>{variable_name(part)}</ruleml:var>"
        if is_name(part):
            return f'<owlx:Individual owlx:name="{self.individual(part)}"/>'
        return _value_element(part)

    def _name(self, name: Term) -> str:
        if isinstance(name, Iri) and _looks_prefixed(name):
            return escaped_iri(name)
        return xml_text(self._base.reference(iri_text(name)))


def _value_element(value: Term) -> str:
    typed = literal_parts(value)
    if _looks_prefixed(typed.datatype):
        typed = escaped_literal(typed)
    return literal_element("owlx:DataValue", "owlx:datatype", typed)


def _looks_prefixed(name: Iri) -> bool:
    return name.text.partition(":")[0] in STANDARD_PREFIXES
