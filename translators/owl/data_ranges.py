"""Finding the data range that a rule's tests put a value in: the way back from `conditions`."""

import re

from sweethub.model import Builtin, Iri, Operation, Term, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.datatypes import has_datatype

from ..common.rdf.terms import is_name, is_rdf_term
from .conditions import BOUNDS, LENGTHS
from .structure import Node, Part, make
from .vocabulary import LITERAL, xsd

_BOUND_FACETS = {relation: xsd(facet) for facet, (relation, _) in BOUNDS.items()}
# For each relation: the facet, and whether the relation says that it holds.
_LENGTH_FACETS = {
    relation: (xsd(facet), not index)
    for facet, relations in LENGTHS.items()
    for index, relation in enumerate(relations)
}
# A whole-string pattern that uses nothing on which XML Schema and XPath differ.
_WHOLE_PATTERN = re.compile(r"\^\(((?:[^()^$\\]|\\\D|\[\^|\([^()^$?]*\))*)\)\$")


def complement(data_range: Part) -> Part:
    if isinstance(data_range, Node) and data_range.kind == "DataComplementOf":
        return data_range.args[0]
    return make("DataComplementOf", data_range)


def take_range(v: Var, tests: list[Builtin]) -> Part:
    """Remove the tests that compare a value with constants, and give their data range."""
    parts: list[Part] = []
    for test, name, value in _comparisons(v, tests):
        if name in ("hasDatatype", "lacksDatatype") and is_name(value):
            parts.append(value if name == "hasDatatype" else complement(value))
        elif name == "different" and not is_name(value):
            parts.append(complement(make("DataOneOf", value)))
        else:
            continue
        tests.remove(test)
    datatype = next((part for part in parts if isinstance(part, Iri)), None)
    if datatype is not None and (facets := _take_facets(v, datatype, tests)):
        if holding := [facet for facet, holds in facets if holds]:
            parts[parts.index(datatype)] = make("DatatypeRestriction", datatype, *holding)
        failing = (facet for facet, holds in facets if not holds)
        parts += [complement(make("DatatypeRestriction", datatype, facet)) for facet in failing]
    return make("DataIntersectionOf", *parts) if len(parts) > 1 else parts[0] if parts else LITERAL


def _take_facets(v: Var, datatype: Iri, tests: list[Builtin]) -> list[tuple[Node, bool]]:
    facets: list[tuple[Node, bool]] = []

    def take(facet: Term, value: Term, holds: bool, *steps: Builtin) -> None:
        facets.append((make("FacetRestriction", facet, value), holds))
        for step in steps:
            tests.remove(step)

    for test, name, value in _comparisons(v, tests):
        if name in _BOUND_FACETS and has_datatype(value, datatype) and not isinstance(value, str):
            take(_BOUND_FACETS[name], value, True, test)
    for to_text, text in _results("toString", v, tests):
        for test, name, value in _comparisons(text, tests)[:1]:
            pattern = _WHOLE_PATTERN.fullmatch(value) if isinstance(value, str) else None
            if pattern and name in ("matches", "notMatches"):
                take(xsd("pattern"), pattern[1], name == "matches", to_text, test)
        for to_length, length in _results("stringLength", text, tests)[:1]:
            for test, name, value in _comparisons(length, tests)[:1]:
                if name in _LENGTH_FACETS and isinstance(value, int) and to_text in tests:
                    facet, holds = _LENGTH_FACETS[name]
                    take(facet, value, holds, to_text, to_length, test)
    return facets


def _comparisons(v: Var, tests: list[Builtin]) -> list[tuple[Builtin, str, Term]]:
    """The tests that relate a variable to a constant, each with its name and that constant."""
    found = []
    for test in tests:
        match test.args:
            case (left, value) if left is v and not isinstance(value, Operation):
                found += [(test, test.relation.name, value)] if is_rdf_term(value) else []
    return found


def _results(function: str, v: Var, tests: list[Builtin]) -> list[tuple[Builtin, Var]]:
    """The steps that apply a function to a variable, each with the variable for its result."""
    found = []
    for test in tests:
        match test.args:
            case (Var() as result, Operation(applied, args)) if test.relation is UNIFY:
                found += [(test, result)] if (applied.name, args) == (function, (v,)) else []
    return found
