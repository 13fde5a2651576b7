"""A rule as SWRL's atoms."""

from collections.abc import Set

from sweethub.model import Builtin, Term, Var
from sweethub.model.builtins import evaluation, spell
from sweethub.model.builtins.comparison import DIFFERENT
from sweethub.model.builtins.vocabularies import SWRL
from sweethub.model.names import FreshVariables
from sweethub.model.terms import NIL, is_list_cell, split_list
from sweethub.model.vocabulary import RDF_TYPE

from ..common.rdf.terms import is_name
from ..common.rdf.triples import SAME_AS, Triple
from .conditions import is_testable
from .rule_forms import NotExpressibleError, RuleForm, individual_variables, test_terms
from .structure import Node, Part, make, variable
from .swrl_text import is_builtin_name
from .vocabulary import DIFFERENT_FROM, is_standard_datatype

_RELATIONS: dict[Term, str] = {
    SAME_AS: "SameIndividualAtom",
    DIFFERENT_FROM: "DifferentIndividualsAtom",
}


def swrl_rule(form: RuleForm, data: Set[Term], syntax: str) -> Node:
    """``data`` are the data properties."""
    atoms = _Atoms(form, data, syntax)
    body = make("Body", *map(atoms.pattern, form.body), *map(atoms.test, form.tests))
    return make("DLSafeRule", body, make("Head", *map(atoms.pattern, form.head)))


def _refuse_if_taken(name: Term) -> None:
    """The human form tells the kind of an atom by its name alone."""
    if is_standard_datatype(name) or is_builtin_name(name):
        raise NotExpressibleError(f"{name} would be read as a datatype or a built-in")


class _Atoms:
    def __init__(self, form: RuleForm, data: Set[Term], syntax: str) -> None:
        self._data = data
        self._syntax = syntax
        self._individuals = individual_variables(form)
        self._fresh = FreshVariables()
        self._variables: dict[Var, Node] = {}

    def pattern(self, triple: Triple) -> Node:
        subject, link, value = triple
        if self._syntax == "swrl-text":
            _refuse_if_taken(value if link is RDF_TYPE else link)
        if link is RDF_TYPE:
            return make("ClassAtom", value, self._argument(subject))
        args = (self._argument(subject), self._argument(value))
        if link in _RELATIONS:
            return make(_RELATIONS[link], *args)
        literal = link in self._data if isinstance(value, Var) else not is_name(value)
        return make("DataPropertyAtom" if literal else "ObjectPropertyAtom", link, *args)

    def test(self, step: Builtin) -> Node:
        terms = test_terms(step)
        if step.relation.name == "hasDatatype" and is_testable(terms[1]):
            return make("DataRangeAtom", terms[1], self._argument(terms[0]))
        plain = self._syntax.startswith("swrl")
        if step.relation.name == "lacksDatatype" and is_testable(terms[1]) and not plain:
            return make(
                "DataRangeAtom", make("DataComplementOf", terms[1]), self._argument(terms[0])
            )
        # swrlb:notEqual differs from != only in holding 2 and 2.0e0 equal.
        if step.relation is DIFFERENT and any(map(self._is_no_number, terms)):
            step = evaluation.test("unequalValue", *terms)
        atom = spell(step, SWRL)
        return make("BuiltInAtom", atom.name, *map(self._argument, atom.args))

    def _is_no_number(self, term: Term) -> bool:
        return is_name(term) or isinstance(term, str) or term in self._individuals

    def _argument(self, term: Term) -> Part:
        if isinstance(term, Var):
            if term not in self._variables:
                name = "".join(c for c in term.name if c.isalnum() or c == "_") or "v"
                self._variables[term] = variable(self._fresh(name).name)
            return self._variables[term]
        if term is NIL or is_list_cell(term):
            if self._syntax in ("ofn", "owlxml", "manchester", "swrlx"):
                raise NotExpressibleError("a list can be a built-in's argument only in RDF")
            return make("List", *map(self._argument, split_list(term)[0]))
        return term
