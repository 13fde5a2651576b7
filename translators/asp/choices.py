"""A choice rule as an even loop: an atom holds unless it is unchosen, and the other way round."""

from collections.abc import Sequence
from dataclasses import replace

from sweethub.model import Atom, Body, Naf, Origin, Rule
from sweethub.model.names import digest, helper_name, stem
from sweethub.model.notation import term_text
from sweethub.model.traversal import atoms
from sweethub.model.vocabulary import AUX

_UNCHOSEN = "unchosen"


def choice_rules(atom: Atom, body: Body, origin: Origin) -> list[Rule]:
    name = digest(f"{term_text(atom.name)} {atom.neg}", 6)
    unchosen = Atom(helper_name(_UNCHOSEN, stem(atom.name), name), atom.args)
    return [
        Rule(atom, (*body, Naf(unchosen)), origin=origin),
        Rule(unchosen, (*body, Naf(atom)), origin=origin),
    ]


def is_unchosen(atom: Atom) -> bool:
    return getattr(atom.name, "text", "").startswith(f"{AUX}{_UNCHOSEN}_")


def find_choices(rules: Sequence[Rule]) -> dict[Rule, Rule | None]:
    """For the rules of each loop that is still whole: the choice, and None for its counterpart."""
    if not any(is_unchosen(rule.atom) for rule in rules):
        return {}
    known = set(rules)
    found: dict[Rule, Rule | None] = {}
    for rule in rules:
        match rule.body:
            case (*body, Naf(Atom() as unchosen)) if is_unchosen(unchosen):
                counterpart = Rule(unchosen, (*body, Naf(rule.head)))
                if unchosen.args == rule.atom.args and counterpart in known:
                    found[rule], found[counterpart] = replace(rule, body=tuple(body)), None
    helpers = (rule for rule in rules if any(map(is_unchosen, atoms((rule.head, *rule.body)))))
    return found if all(rule in found for rule in helpers) else {}
