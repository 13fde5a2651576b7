"""Writing an ontology as frames. Each entity gets one, since the OWL API needs it declared."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache

from sweethub.model import Term
from sweethub.model.datatypes import STRING
from sweethub.model.numbers import integer_text

from ...common.rdf.names import SWRL_VARIABLE, Names
from ...common.rdf.terms import iri_text, is_name, literal_parts
from ..functional import value_text
from ..structure import Node, Ontology, Part, as_node, entities, make, variable_name
from ..vocabulary import LITERAL, NOTHING, THING
from . import words

_SECTION_OF = {
    kind: (entity, section)
    for entity, sections in words.SECTIONS.items()
    for section, (kind, _) in sections.items()
}
_LIST_OF = {
    kind.format(flavour): keyword
    for keyword, kind in words.LISTS.items()
    for flavour in ("Object", "Data")
}
_RESTRICTION_WORDS = {kind: word for word, kind in words.RESTRICTIONS.items()}
_FACET_WORDS = {facet: word for word, facet in words.FACET_WORDS.items() if word != "langPattern"}
_CONNECTIVES = {"IntersectionOf": " and ", "UnionOf": " or "}
_RELATIONS = {"SameIndividualAtom": "SameAs", "DifferentIndividualsAtom": "DifferentFrom"}
# What an axiom says of a property, if it says the key of that property's inverse.
_MIRRORED = {
    "ObjectPropertyDomain": "ObjectPropertyRange",
    "ObjectPropertyRange": "ObjectPropertyDomain",
    "FunctionalObjectProperty": "InverseFunctionalObjectProperty",
    "InverseFunctionalObjectProperty": "FunctionalObjectProperty",
}


def write_manchester(ontology: Ontology, names: Names) -> Iterator[str]:
    document = _Document(ontology, names)
    body = list(document.lines())
    yield from (f"Prefix: {prefix}: <{iri}>\n" for prefix, iri in sorted(names.used.items()))
    title = [f" <{iri_text(iri)}>" for iri in (ontology.iri, ontology.version) if iri is not None]
    yield f"\nOntology:{''.join(title)}\n"
    yield from body


class _Document:
    def __init__(self, ontology: Ontology, names: Names) -> None:
        self._ontology, self._names = ontology, names
        self._name = cache(self._spelled)
        self._frames: dict[tuple[str, Part], dict[str, list[str]]] = {}
        self._kinds: dict[Part, str] = {}
        self._outside: list[str] = []
        for kind, name in entities([*ontology.annotations, *ontology.axioms]):
            self._frames.setdefault((kind, name), {})
            self._kinds.setdefault(name, kind)

    def lines(self) -> Iterator[str]:
        yield from (f"Import: <{iri_text(node.term(0))}>\n" for node in self._ontology.imports)
        if self._ontology.annotations:
            yield _section("", "Annotations:", map(self._annotation, self._ontology.annotations))
        for axiom in self._ontology.axioms:
            placed, outside = _on_named_subject(axiom), len(self._outside)
            self._ontology.remarks.move(axiom, placed)
            self._place(placed)
            if self._outside[outside:] and (comment := self._ontology.remarks.above(placed)):
                self._outside[-1] = "\n" + comment + self._outside[-1].lstrip("\n")
        for keyword, entity in words.FRAMES.items():
            for (kind, subject), sections in list(self._frames.items()):
                if kind == entity:
                    yield "\n" + self._ontology.remarks.above((kind, subject))
                    yield f"{keyword} {self._text(subject)}\n"
                    yield from (_section("    ", *section) for section in sections.items())
        yield from self._outside

    def _place(self, axiom: Node) -> None:
        kind, args, notes = axiom.kind, axiom.args, self._notes(axiom)
        if kind == "Declaration":
            return
        if kind == "DLSafeRule":
            body, head = (", ".join(map(self._atom, as_node(side).args)) for side in args)
            self._outside.append(_rule(notes.strip(), f"{body} -> {head}".strip()))
        elif kind in _LIST_OF and (len(args) != 2 or isinstance(args[0], Node)):
            parts = self._joined(args * 2 if len(args) == 1 and "Di" not in kind else args)
            self._outside.append(_section("\n", _LIST_OF[kind], [notes + parts]))
        else:
            entity, subject, section, item = self._entry(axiom)
            self._ontology.remarks.move(axiom, (entity, subject))
            sections = self._frames.setdefault((entity, subject), {})
            sections.setdefault(section, []).append(notes + item)

    def _entry(self, axiom: Node) -> tuple[str, Part, str, str]:
        """The kind and subject of an axiom's frame, its section, and its text there."""
        kind, args, text = axiom.kind, axiom.args, self._text
        match kind:
            case "AnnotationAssertion":
                entity = self._kinds.get(args[1], "NamedIndividual")
                return entity, args[1], "Annotations:", f"{text(args[0])} {text(args[2])}"
            case "ClassAssertion":
                return "NamedIndividual", args[1], "Types:", text(args[0])
            case "DisjointUnion":
                return "Class", args[0], "DisjointUnionOf:", self._joined(args[1:])
            case "HasKey":
                links = (*axiom.node(1).args, *axiom.node(2).args)
                return "Class", args[0], "HasKey:", self._joined(links)
            case "SubObjectPropertyOf" if _is_chain(args[0]):
                chain = self._joined(axiom.node(0).args, " o ")
                return "ObjectProperty", args[1], "SubPropertyChain:", chain
        if kind.endswith("Assertion"):
            fact = "not " * kind.startswith("Negative") + f"{text(args[0])} {text(args[2])}"
            return "NamedIndividual", args[1], "Facts:", fact
        if len(args) == 1:
            entity = "DataProperty" if "Data" in kind else "ObjectProperty"
            return entity, args[0], "Characteristics:", kind.removesuffix(entity)
        entity, section = _SECTION_OF[kind]
        if kind.startswith("AnnotationProperty"):  # the OWL API takes only a whole IRI here
            return entity, args[0], section, f"<{iri_text(axiom.term(1))}>"
        return entity, args[0], section, text(args[1])

    def _notes(self, node: Node) -> str:
        notes = ", ".join(map(self._annotation, node.annotations))
        return f"Annotations: {notes} " if notes else ""

    def _annotation(self, node: Node) -> str:
        return self._notes(node) + self._joined(node.args, " ")

    def _atom(self, part: Part) -> str:
        atom = as_node(part)
        if atom.kind in _RELATIONS:
            return f"{_RELATIONS[atom.kind]}({self._joined(atom.args)})"
        predicate, *args = atom.args
        if _is_inverse(predicate):
            return self._atom(make(atom.kind, _inverse(predicate), *reversed(args)))
        if atom.kind == "BuiltInAtom":  # the OWL API takes no prefixed name for one
            return f"<{iri_text(atom.term(0))}>({self._joined(args)})"
        return f"{self._operand(predicate)}({self._joined(args)})"

    def _joined(self, parts: Iterable[Part], separator: str = ", ") -> str:
        return separator.join(map(self._text, parts))

    def _spelled(self, name: Term) -> str:
        text = self._names.name(name)
        if not text.startswith(":"):
            return text
        is_keyword = text[1:] in (*words.RESERVED, "Thing", "Nothing", "sameAs", "differentFrom")
        return f"<{iri_text(name)}>" if is_keyword else text[1:]

    def _literal(self, value: Term) -> str:
        if isinstance(value, int):
            return integer_text(value)
        if not (typed := literal_parts(value)).language and typed.datatype is not STRING:
            self._frames.setdefault(("Datatype", typed.datatype), {})
        return value_text(value, self._name)

    def _operand(self, part: Part) -> str:
        plain = ("OneOf", "DatatypeRestriction")
        is_plain = not isinstance(part, Node) or part.kind.endswith(plain)
        return self._text(part) if is_plain else f"({self._text(part)})"

    def _text(self, part: Part) -> str:
        if not isinstance(part, Node):
            return self._name(part) if is_name(part) else self._literal(part)
        args, is_data = part.args, part.kind.startswith("Data")
        match shape := part.kind.removeprefix("Object").removeprefix("Data"):
            case "Variable":
                iri = iri_text(part.term(0))
                is_plain = iri == SWRL_VARIABLE + variable_name(part)
                return f"?{variable_name(part)}" if is_plain else f"?<{iri}>"
            case "IntersectionOf" | "UnionOf" if not args:
                everything = LITERAL if is_data else THING
                nothing = f"not {self._name(LITERAL)}" if is_data else self._name(NOTHING)
                return nothing if shape == "UnionOf" else self._name(everything)
            case "IntersectionOf" | "UnionOf":
                return _CONNECTIVES[shape].join(map(self._operand, args))
            case "ComplementOf":
                return f"not {self._operand(args[0])}"
            case "OneOf":
                return f"{{{self._joined(args)}}}"
            case "InverseOf":
                return f"inverse ({self._text(args[0])})"
            case "FacetRestriction":
                facet = _FACET_WORDS.get(part.term(0)) or f"<{iri_text(part.term(0))}>"
                return f"{facet} {self._text(args[1])}"
        if part.kind == "DatatypeRestriction":
            return f"{self._text(args[0])}[{self._joined(args[1:])}]"
        count = args[:1] if shape.endswith("Cardinality") else ()
        link, *filler = args[len(count) :]
        if count and not filler:  # older versions of the OWL API need one
            filler = [LITERAL if is_data else THING]
            self._frames.setdefault(("Datatype", LITERAL) if is_data else ("Class", THING), {})
        operands = map(self._operand, (*count, *filler))
        return " ".join([self._text(link), _RESTRICTION_WORDS[shape], *operands])


def _section(indent: str, keyword: str, items: Iterable[str]) -> str:
    listed = list(items)
    if len(listed) == 1 or keyword in ("DisjointUnionOf:", "HasKey:", "SubPropertyChain:"):
        return "".join(f"{indent}{keyword} {item}\n" for item in listed)
    return f"{indent}{keyword}\n" + ",\n".join(f"{indent}    {item}" for item in listed) + "\n"


def _rule(notes: str, text: str) -> str:
    """The OWL API reads no annotations on a rule, so they go in a comment if one can hold them."""
    mark = "#! " if notes.isprintable() else ""
    return f"\nRule:\n    {mark}{notes}\n    {text}\n" if notes else f"\nRule: {text}\n"


def _is_chain(part: Part) -> bool:
    return isinstance(part, Node) and part.kind == "ObjectPropertyChain"


def _is_inverse(part: Part) -> bool:
    return isinstance(part, Node) and part.kind == "ObjectInverseOf"


def _inverse(link: Part) -> Part:
    if _is_chain(link):
        return make("ObjectPropertyChain", *map(_inverse, reversed(as_node(link).args)))
    return as_node(link).args[0] if _is_inverse(link) else make("ObjectInverseOf", link)


def _on_named_subject(axiom: Node) -> Node:
    """An equivalent axiom whose frame, if it needs one, is that of a name."""
    kind, args = axiom.kind, axiom.args
    if kind == "SubClassOf" and isinstance(args[0], Node):
        both = make("ObjectIntersectionOf", *args)
        return replace(axiom, kind="EquivalentClasses", args=(args[0], both))
    if kind in _LIST_OF or not _is_inverse(args[_is_chain(args[0])]):
        return axiom
    if kind.endswith("Assertion"):
        return _on_named_subject(replace(axiom, args=(_inverse(args[0]), args[2], args[1])))
    if kind in ("SubObjectPropertyOf", "InverseObjectProperties"):
        return _on_named_subject(replace(axiom, args=tuple(map(_inverse, args))))
    mirrored = replace(axiom, kind=_MIRRORED.get(kind, kind), args=(_inverse(args[0]), *args[1:]))
    return _on_named_subject(mirrored)
