"""Names that are computed: interpreted functions, and built-in relations without an IRI.

A built-in function is evaluated. One that equations define becomes a relation. A document's own
definition of a name hides the built-in.
"""

from functools import cached_property

from sweethub.model import Expression, Iri, Operation, Symbol, Term
from sweethub.model.builtins import arithmetic, find_function
from sweethub.model.builtins.namespaces import SWRLB
from sweethub.model.procedures import Function
from sweethub.model.vocabulary import BUILTIN
from sweethub.reading.xml_input import Element

from .elements import attribute, kind, of_kind
from .spelling import FUNCTION, OPERATORS, percent_encoded, token

# OO jDREW and RuleML's own examples write these SWRL built-ins as plain relation names.
_SWRL_NAMES = """
    add subtract multiply divide integerDivide mod pow abs ceiling floor round sin cos tan
    equal notEqual stringEqualIgnoreCase stringConcat stringLength substring containsIgnoreCase
    startsWith endsWith
"""
BARE_BUILTINS: dict[Term, Iri] = {
    **{Symbol(name): Iri(SWRLB + name) for name in _SWRL_NAMES.split()},
    Symbol("stringUpperCase"): Iri(SWRLB + "upperCase"),
    Symbol("stringLowerCase"): Iri(SWRLB + "lowerCase"),
    Symbol("greater"): Iri(SWRLB + "greaterThan"),
    Symbol("less"): Iri(SWRLB + "lessThan"),
}


def is_interpreted(call: Element, operator: Element) -> bool:
    marks = attribute(call, "per", "in"), attribute(operator, "per", "in")
    return "value" in marks or "yes" in marks or kind(call) == "Nano"


def relation_name(function: Symbol | Iri) -> Iri:
    """The predicate that relates a function's arguments to its value."""
    if isinstance(function, Iri):
        return Iri(f"{FUNCTION}iri:{function.text}")
    return Iri(FUNCTION + percent_encoded(function.name))


class Definitions:
    """What one document defines, and what it leaves to the built-ins."""

    def __init__(self, root: Element) -> None:
        self._root = root
        self.defined: set[tuple[Term, int]] = set()
        self.called: dict[tuple[Term, int], Element] = {}
        self.linked: dict[Term, Element] = {}
        self.looked_up: set[Term] = set()  # every name that was read as an interpreted function

    def operation(self, name: Term, args: tuple[Expression, ...]) -> Operation | None:
        """The built-in function of this name, applied."""
        self.looked_up.add(name)
        if isinstance(name, Iri) and not name.text.startswith(BUILTIN):
            from sweethub.model.builtins.vocabularies import RIF, SWRL

            return RIF.operation(name, args) or SWRL.operation(name, args)
        function = self._function(name, len(args))
        return None if function is None else Operation(function, args)

    def _function(self, name: Term, count: int) -> Function | None:
        if isinstance(name, Iri):
            return find_function(name.text.removeprefix(BUILTIN), count)
        if not isinstance(name, Symbol) or name.name in self._equated_names:
            return None
        if (name.name, count) == ("-", 1):
            return arithmetic.NEGATE
        if count == 2 and name.name in OPERATORS:
            return OPERATORS[name.name]
        return find_function(name.name, count)

    def bare_builtin(self, name: Term) -> Iri | None:
        """The SWRL built-in that a plain relation name stands for here."""
        if name not in BARE_BUILTINS or name in self._concluded_names:
            return None
        return BARE_BUILTINS[name]

    @cached_property
    def _concluded_names(self) -> set[Term]:
        relations = of_kind(self._root, "Rel")
        named = ((Symbol(token(element.text or "")), element) for element in relations)
        return {name for name, at in named if name in BARE_BUILTINS and not _is_condition(at)}

    @cached_property
    def _equated_names(self) -> set[str]:
        """The functions on the left of asserted equations."""
        names = set()
        for element in of_kind(self._root, "Equal"):
            if not _is_condition(element):
                leaves = (inner for inner in element.iterdescendants("*") if not len(inner))
                first = next(leaves, None)
                if first is not None and kind(first) == "Fun":
                    names.add(token(first.text or ""))
        return names


def _is_condition(element: Element) -> bool:
    for parent in element.iterancestors():
        holder = parent.getparent()
        if kind(parent) == "if" and holder is not None and kind(holder) == "Rulebase":
            return element.getprevious() is not None  # a rule of RuleML 0.7, head first
        if kind(parent) in ("if", "Query", "Naf", "mgiv", "Integrity"):
            return True
        if kind(parent) == "Implies" and kind(element) != "then":
            later = (kind(sibling) for sibling in element.itersiblings())
            if any(sibling not in ("if", "rlab") for sibling in later):
                return True
        element = parent
    return False
