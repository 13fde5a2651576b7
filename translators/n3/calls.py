"""A triple whose verb is a built-in, as a condition."""

from dataclasses import replace

from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Compound,
    Expression,
    Formula,
    Iri,
    Operation,
    Row,
    Term,
    Var,
)
from sweethub.model.builtins.arithmetic import number
from sweethub.model.builtins.comparison import SAME_VALUE, UNIFY
from sweethub.model.builtins.conversion import to_number
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.builtins.namespaces import EYE, SWAP
from sweethub.model.builtins.vocabularies import N3, RIF, spelling_table
from sweethub.model.builtins.vocabulary import Layout, Vocabulary
from sweethub.model.datatypes import TRUE_VALUE
from sweethub.model.formulas import FALSE
from sweethub.model.names import FreshVariables
from sweethub.model.temporal import DAY
from sweethub.model.terms import NIL, make_list, split_list
from sweethub.model.vocabulary import RDF, SKOLEM

from ..common.rdf.triples import triple_atom
from ..common.triple_rules.problems import RefusedError
from ..common.triple_rules.vocabulary import every, never
from . import vocabulary as n3
from .parser import Triple
from .terms import term_of

_EXTREMES = (Iri(n3.MATH + "min"), Iri(n3.MATH + "max"))
_ANY_LENGTH = (Iri(n3.STRING + "format"), Iri(n3.STRING + "substring"))
_RAW_TYPES = {n3.LITERAL: "isLiteral", n3.OTHER: "isIri", Iri(RDF + "List"): "isList"}
_NEW_NODE = Iri(SKOLEM + "n3")
_ON_WHOLE_LISTS = ("length", "sumList", "productList", "minList", "maxList")
_THURSDAY = 4  # the day of the week from which seconds are counted

_ON_TERMS = """
    log#conjunction=graphUnion log#rawType=rawType log#uuid=nameUuid
    graph#member=~inGraph graph#length=graphSize graph#union=graphUnion
    graph#intersection=graphIntersection graph#difference=graphDifference
    list#setEqualTo=sameSet list#multisetEqualTo=sameMultiset
"""
_ON_LISTS = """
    math#roundedTo=round list#removeAt=removeAt
    string#search=searchGroups string#scrapeAll=scrapeAll
"""
_OF_EYE = "graphMember=~inGraph graphIntersection graphDifference"
# These names are read in N3 alone, unlike those of `N3`, which any language may use.
N3_ONLY = Vocabulary(
    [
        *spelling_table(SWAP, Layout.RESULT_LAST, _ON_TERMS),
        *spelling_table(SWAP, Layout.LIST_THEN_RESULT, _ON_LISTS),
        *spelling_table(EYE, Layout.RESULT_LAST, _OF_EYE),
    ]
)
_VOCABULARY = Vocabulary([*N3.spellings, *N3_ONLY.spellings])
_OPPOSITES = {
    "list:setNotEqualTo": "sameSet",
    "list:multisetNotEqualTo": "sameMultiset",
    "string:notContainsRoughly": "containsRoughly",
}


def builtin_condition(verb: Iri, name: str, triple: Triple, fresh: FreshVariables) -> Formula:
    if verb is n3.RAW_TYPE and isinstance(triple.value, Iri) and triple.value in _RAW_TYPES:
        return test(_RAW_TYPES[triple.value], term_of(triple.subject))
    if verb in (n3.SKOLEM, n3.TUPLE):
        key, node = (triple.subject, triple.value)[:: 1 if verb is n3.SKOLEM else -1]
        return test("identical", term_of(node), Compound(_NEW_NODE, (term_of(key),)))
    if verb in RIF and isinstance(triple.subject, list):
        return _of_rif(verb, name, tuple(map(term_of, triple.subject)), term_of(triple.value))
    subject, value = term_of(triple.subject), term_of(triple.value)
    if (composed := _composed(name, subject, value, fresh)) is not None:
        return composed
    if verb not in _VOCABULARY and verb not in n3.FIRST_REST:
        raise RefusedError("n3-builtin", f"the built-in {name} is not supported")
    if verb in n3.FIRST_REST and len(parts := split_list(value)[0]) == 2:
        return test("identical", subject, make_list(parts[:1], parts[1]))
    builtin = _extreme(verb, subject, value) or _VOCABULARY.formula(Atom(verb, (subject, value)))
    if builtin is not None:
        return _converting(verb, builtin)
    if verb in _ANY_LENGTH or verb in n3.FIRST_REST:
        message = f"{name} is not supported on these arguments"
        raise RefusedError("n3-builtin", message, "write its arguments out, as in (?a ?b)")
    for length in (2, 3) if isinstance(subject, Var) else ():
        arguments = make_list(fresh("_arg") for _ in range(length))
        if builtin := _VOCABULARY.formula(Atom(verb, (arguments, value))):
            return every(test("identical", subject, arguments), _converting(verb, builtin))
    return FALSE  # a built-in does not hold of the wrong number of arguments


def _composed(name: str, subject: Term, value: Term, fresh: FreshVariables) -> Formula | None:
    """The built-ins that others can define."""
    if name in _OPPOSITES:
        # Each of these relations is reflexive, on the arguments of its own kind alone.
        are_fit = (test(_OPPOSITES[name], arg, arg) for arg in (subject, value))
        return every(*are_fit, never(test(_OPPOSITES[name], subject, value)))
    seconds = call("floor", call("toNumber", call("toMoment", subject)))
    match name, split_list(subject)[0]:
        case "time:inSeconds", _:
            return test("identical", value, seconds)
        case "time:dayOfWeek", _:
            days = call("add", call("div", seconds, DAY), _THURSDAY)
            return test("identical", value, call("mod", days, 7))
        case "math:logarithm", [power, base]:
            ratio = call("divide", call("ln", power), call("ln", base))
            return _on_numbers(test("identical", value, ratio))
        case "list:map", [items, verb] if not (
            isinstance(verb, Iri) and n3.builtin_name(verb.text)
        ):
            index, item, image = fresh("Index"), fresh("Item"), fresh("Image")
            body = (
                test("indexedItem", items, make_list([index, item])),
                triple_atom(item, verb, image),
            )
            return every(test("isList", items), Aggregate("list", value, (image, index), body))
    return None


def _of_rif(verb: Iri, name: str, args: Row, value: Term) -> Formula:
    """EYE has RIF's built-ins. The subject lists their arguments, and a predicate gives true."""
    if operation := RIF.operation(verb, args):
        return test("identical", value, operation)
    if value is TRUE_VALUE and (relation := RIF.relation(verb, args)):
        return relation
    raise RefusedError("n3-builtin", f"{name} is not supported on these arguments")


def _extreme(verb: Iri, subject: Term, value: Term) -> Builtin | None:
    """math:min or math:max, of a list of any length."""
    items, tail = split_list(subject)
    if verb not in _EXTREMES or not items or tail is not NIL:
        return None
    name = verb.text.removeprefix(n3.MATH)
    total = call(name, items[0], items[-1])
    for item in items[1:-1]:
        total = call(name, total, item)
    return test("identical", value, total)


def _converting(verb: Iri, builtin: Builtin) -> Builtin:
    if verb.text.startswith(n3.MATH):
        return _on_numbers(builtin)
    if verb.text.startswith(n3.STRING) and builtin.relation.name in n3.ORDERS:
        return replace(builtin, args=tuple(call("toString", arg) for arg in builtin.args))
    result, operation = builtin.args[0], builtin.args[-1]
    if verb.text.startswith(n3.STRING):
        return _on_text(builtin)
    if verb.text.startswith(n3.TIME) and isinstance(operation, Operation):
        moment = call("toMoment", *operation.args)
        return test("identical", result, replace(operation, args=(moment,)))
    return builtin


def _on_text(builtin: Builtin) -> Builtin:
    """N3 takes a date, an xsd:anyURI or the like for its text."""
    result, operation = builtin.args[0], builtin.args[-1]
    if not isinstance(operation, Operation):
        return replace(builtin, args=tuple(call("literalText", arg) for arg in builtin.args))
    if operation.function.name not in n3.ON_TEXT:
        return builtin
    args = (call("literalText", operation.args[0]), *operation.args[1:])
    return test("identical", result, replace(operation, args=args))


def _on_numbers(builtin: Builtin) -> Builtin:
    """N3's arithmetic takes a string for the number that it spells, and compares by value."""
    if builtin.relation is not UNIFY:
        return replace(builtin, args=tuple(map(_number, builtin.args)))
    result, operation = builtin.args
    if isinstance(result, Var):
        return Builtin(UNIFY, (result, _number(operation)))
    return Builtin(SAME_VALUE, (_number(result), _number(operation)))


def _number(expression: Expression) -> Expression:
    if isinstance(expression, Operation):
        if expression.function.name in _ON_WHOLE_LISTS:
            return expression
        return replace(expression, args=tuple(map(_number, expression.args)))
    if isinstance(expression, str) and (spelled := to_number(expression)) is not None:
        return spelled
    return call("toNumber", expression) if number(expression) is None else expression
