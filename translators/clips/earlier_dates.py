"""Rules that respell a date such as ``urn:sweethub:term:_date%282026%2C1%2C31%29``.

Earlier releases wrote all dates so, and their users have facts that do. Those releases could not
compute with dates or order them, so a program that does either needs none of this.
"""

from collections.abc import Iterator

from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.analysis.type_inference.values import NOTHING, Kind
from sweethub.model import KnowledgeBase, Origin, Predicate, Symbol
from sweethub.model.encoding import general_atom
from sweethub.model.traversal import atoms, variables

from .bounds import Bound
from .conditions import all_of
from .dialects import HIGHEST_SALIENCE
from .machinery import Writer
from .sections import EARLIER_DATES, section

_FUNCTION = """\
; These rules accept your facts with dates as earlier releases of sweethub spelled them.

(deffunction respelled-date (?x)
  (if (not (and (symbolp ?x) (eq (str-index "urn:sweethub:term:_date%28" ?x) 1))) then (return ?x))
  (bind ?fields (explode$ (str-replace (sub-string 27 (- (str-length ?x) 3) ?x) "%2C" " ")))
  (foreach ?field ?fields
    (if (not (and (integerp ?field) (<= 1 ?field 9999))) then (return ?x)))
  (if (and (= (length$ ?fields) 3)
           (<= (nth$ 2 ?fields) 12)
           (<= (nth$ 3 ?fields) (days-in-month (nth$ 1 ?fields) (nth$ 2 ?fields))))
    then (sym-cat (format nil "%04d-%02d-%02d" (expand$ ?fields)))
    else ?x))
"""


def respelling(kb: KnowledgeBase, flow: ValueFlow, writer: Writer) -> str:
    rules = []
    for predicate, origin in _inputs(kb).items():
        fields = [f"?x{number}" for number in range(1, predicate.arity + 1)]
        changes = {fields[i]: f"(respelled-date {fields[i]})" for i in _columns(predicate, flow)}
        if not changes:
            continue
        same = all_of([f"(eq {old} {new})" for old, new in changes.items()])
        respelled = [changes.get(field, field) for field in fields]
        lines = [
            f"?fact <- {writer.pattern(predicate, fields, Bound.LOWER)}",
            f"(test (not {same}))",
            "=>",
            "(retract ?fact)",
            f"(assert {writer.pattern(predicate, respelled, Bound.LOWER)})",
        ]
        rules.append(writer.defrule(Symbol("respell"), HIGHEST_SALIENCE, lines, origin))
    if not rules:
        return ""
    writer.spelling.called.add("days-in-month")
    return section(EARLIER_DATES, _FUNCTION + "".join(rules))


def _inputs(kb: KnowledgeBase) -> dict[Predicate, Origin]:
    """The predicates that rules read, and that have facts or still wait for some."""
    only_derived = {rule.atom.predicate for rule in kb.rules} - {f.predicate for f in kb.facts}
    read = {atom.predicate: rule.origin for rule in kb.rules for atom in atoms(rule.body)}
    return {predicate: read[predicate] for predicate in read if predicate not in only_derived}


def _columns(predicate: Predicate, flow: ValueFlow) -> Iterator[int]:
    """Those that may hold a date."""
    atom = general_atom(predicate)
    scope = flow.scope((atom,))
    for index, variable in enumerate(variables([atom])):
        values = scope.get(variable, NOTHING)
        if values.may_be(Kind.TEMPORAL) or not values.kinds:
            yield index
