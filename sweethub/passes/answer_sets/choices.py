"""A choice rule as even loops: an atom holds unless it is unchosen, and the other way round."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Atom, Builtin, Choice, Conditional, KnowledgeBase, Naf, Rule, Statement
from sweethub.model.answer_sets import bounds_constraint, possible_rules
from sweethub.model.builtins import find_relation
from sweethub.model.names import digest, helper_name, stem
from sweethub.model.notation import term_text
from sweethub.model.traversal import atoms
from sweethub.model.vocabulary import AUX

_UNCHOSEN = "unchosen"


def lower_choices(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    return kb.with_statements(new for old in kb.statements for new in _lowered(old))


def _lowered(statement: Statement) -> Iterator[Statement]:
    if not (isinstance(statement, Rule) and isinstance(statement.head, Choice)):
        yield statement
        return
    for rule in possible_rules(replace(statement, head=_with_weights_tested(statement.head))):
        yield from even_loop(rule)
    yield from filter(None, [bounds_constraint(statement)])


def _with_weights_tested(choice: Choice) -> Choice:
    """clingo drops an element of a sum whose weight is no number, so its atom is not chosen."""
    is_number = find_relation("isNumber", 1)

    def tested(element: Conditional) -> Conditional:
        if not (is_number and element.terms) or isinstance(element.terms[0], int):
            return element
        test = Builtin(is_number, element.terms[:1])
        return replace(element, condition=(*element.condition, test))

    if choice.function not in ("sum", "sum+"):
        return choice
    return replace(choice, elements=tuple(map(tested, choice.elements)))


def even_loop(rule: Rule) -> list[Rule]:
    """The two rules by which the head may hold, or may not, where the body does."""
    atom = rule.atom
    name = digest(f"{term_text(atom.name)} {atom.neg}", 6)
    unchosen = Atom(helper_name(_UNCHOSEN, stem(atom.name), name), atom.args)
    return [
        replace(rule, body=(*rule.body, Naf(unchosen))),
        Rule(unchosen, (*rule.body, Naf(atom)), origin=rule.origin),
    ]


def is_unchosen(atom: Atom) -> bool:
    return getattr(atom.name, "text", "").startswith(f"{AUX}{_UNCHOSEN}_")


def find_choices(rules: Sequence[Rule]) -> dict[Statement, Rule | None]:
    """For the rules of each loop that is still whole: the choice, and None for its counterpart."""
    if not any(isinstance(rule.head, Atom) and is_unchosen(rule.head) for rule in rules):
        return {}
    known = set(rules)
    found: dict[Statement, Rule | None] = {}
    for rule in rules:
        match rule:
            case Rule(Atom() as head, (*body, Naf(Atom() as unchosen))) if is_unchosen(unchosen):
                counterpart = Rule(unchosen, (*body, Naf(head)))
                if unchosen.args == head.args and counterpart in known:
                    choice = Choice("set", (Conditional((head,)),))
                    found[rule] = replace(rule, head=choice, body=tuple(body))
                    found[counterpart] = None
    helpers = (rule for rule in rules if any(map(is_unchosen, atoms((rule.head, *rule.body)))))
    return found if all(rule in found for rule in helpers) else {}
