"""In RDF a SWRL variable is an IRI that is declared one. Files often leave that out."""

from collections import Counter
from collections.abc import Set

from sweethub.jobs.context import Context
from sweethub.model import Iri, Origin, Term
from sweethub.model.notation import term_text
from sweethub.model.vocabulary import is_web_name

from ..common.rdf.names import SWRLB, local_start
from .structure import Node, Part, as_node, make
from .vocabulary import is_vocabulary

# The arguments of every other built-in of SWRL are literals.
_ON_ANYTHING = """
    equal notEqual member length first rest sublist empty listConcat listIntersection
    listSubtraction stringConcat
""".split()
_LONGEST_VARIABLE = 2


def with_variables(rule: Node, described: Set[Term], origin: Origin, context: Context) -> Node:
    """A name that joins two atoms, and stands where only a literal can, is a variable.

    One that only looks like a variable is an individual, with a warning. ``described`` are the
    names that triples outside the rules speak of.
    """
    atoms = [as_node(atom) for side in rule.args for atom in as_node(side).args]
    arguments = [part for atom in atoms for part in _arguments(atom)]
    uses = Counter(p for p in arguments if isinstance(p, Iri) and _is_unknown(p, described))
    as_literals = {part for atom in atoms for part in _literal_places(atom)}
    declared = (p.args[0] for p in arguments if isinstance(p, Node) and p.kind == "Variable")
    namespaces = {_split(name)[0] for name in declared if isinstance(name, Iri)}
    variables = set()
    for name, count in uses.items():
        namespace, local = _split(name)
        looks_like_one = count > 1 and namespace in namespaces and len(local) <= _LONGEST_VARIABLE
        if name in as_literals and count > 1:
            variables.add(name)
        elif name in as_literals or looks_like_one:
            message = f"{term_text(name)} is not declared a variable, so it is one individual"
            remedy = "give it the type swrl:Variable, or owl:NamedIndividual"
            context.warn("swrl-undeclared", message, origin, remedy)
    return _replaced(rule, variables) if variables else rule


def _is_unknown(name: Iri, described: Set[Term]) -> bool:
    return is_web_name(name) and name not in described and not is_vocabulary(name)


def _split(name: Iri) -> tuple[str, str]:
    start = local_start(name.text)
    return name.text[:start], name.text[start:]


def _arguments(atom: Node) -> tuple[Part, ...]:
    return atom.args if "Individual" in atom.kind else atom.args[1:]


def _literal_places(atom: Node) -> tuple[Part, ...]:
    if atom.kind in ("DataPropertyAtom", "DataRangeAtom"):
        return atom.args[-1:]
    name = atom.args[0]
    if atom.kind == "BuiltInAtom" and isinstance(name, Iri) and name.text.startswith(SWRLB):
        return () if name.text.removeprefix(SWRLB) in _ON_ANYTHING else atom.args[1:]
    return ()


def _replaced(rule: Node, variables: Set[Term]) -> Node:
    def atom(node: Node) -> Node:
        given = _arguments(node)
        args = (make("Variable", part) if part in variables else part for part in given)
        return make(node.kind, *node.args[: len(node.args) - len(given)], *args)

    sides = (make(s.kind, *map(atom, map(as_node, s.args))) for s in map(as_node, rule.args))
    return Node(rule.kind, tuple(sides), rule.annotations, rule.line)
