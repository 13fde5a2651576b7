"""Rules whose atoms hold only variables and ground terms, which is all that CLIPS can match."""

from collections.abc import Iterable
from dataclasses import replace

from sweethub.model import Atom, Body, Builtin, Formula, Rule, Term, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.names import FreshVariables, helper_name
from sweethub.model.terms import is_pattern
from sweethub.model.traversal import map_atoms, statement_variables, term_variables


def flatten_atoms(rules: Iterable[Rule]) -> list[Rule]:
    """A head's function terms are built by equations, and a body's are matched in a view.

    A view takes each row of its predicate apart once, so that joins on the parts stay joins.
    """
    views: dict[Atom, Rule] = {}

    def flat(rule: Rule) -> Rule:
        def viewed(atom: Atom) -> Formula:
            if not any(map(is_pattern, atom.args)):
                return atom
            if atom not in views:
                name = helper_name("clips", "view", str(len(views)))
                head = Atom(name, tuple(term_variables(atom.args)))
                whole, equations = _named_patterns(atom, rule)
                views[atom] = Rule(head, (whole, *equations), origin=rule.origin)
            return views[atom].head

        head, equations = _named_patterns(rule.atom, rule)
        return replace(
            rule, head=head, body=(*(map_atoms(part, viewed) for part in rule.body), *equations)
        )

    flattened = list(map(flat, rules))
    return [*flattened, *views.values()]


def _named_patterns(atom: Atom, rule: Rule) -> tuple[Atom, Body]:
    patterns = dict.fromkeys(filter(is_pattern, atom.args))
    if not patterns:
        return atom, ()
    fresh = FreshVariables(statement_variables(rule))
    names: dict[Term, Var] = {pattern: fresh() for pattern in patterns}
    equations = tuple(Builtin(UNIFY, (name, pattern)) for pattern, name in names.items())
    return replace(atom, args=tuple(names.get(arg, arg) for arg in atom.args)), equations
