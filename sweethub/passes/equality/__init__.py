"""``:=:`` to ordinary rules.

The stated equalities become symmetric *links*. Each argument that can hold an equated term gets one
rule that replaces it along a link. Compound terms are linked when their parts are equal, but only
those that occur: so the model stays finite, and what equality cannot touch pays nothing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    Facts,
    KnowledgeBase,
    Mutex,
    Origin,
    Predicate,
    Rule,
    Statement,
    Term,
    Var,
    encoding,
)
from sweethub.model import vocabulary as names
from sweethub.model.builtins.comparison import DIFFERENT

from ..background_rules import background_origin
from ..predicate_encoding import pinned_predicates, share_tables
from ..rewriting import body_atoms, gathered, head_atoms, heads, map_all_atoms, with_heads
from ..strictness import effective, strict_premises, strict_twin
from .affected_arguments import AffectedArguments, Equated, equated_terms
from .bodies import Bodies
from .congruence import limit_building, term_rules
from .functions import with_calls
from .helpers import EQUAL, LINK, STATED, STATING, is_implied
from .operands import with_equal_operands, with_things_for_names
from .replacement import opposed_predicates, replacement_rules, through_candidates

_X, _Y, _Z = map(Var, "XYZ")


def lower_equality(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    earlier = [statement for statement in kb.statements if is_implied(statement)]
    statements = [_with_one_name(s) for s in kb.statements if not is_implied(s)]
    statements = with_calls(with_equal_operands(kb.with_statements(statements)), context)
    equalities = [s for s in statements if any(h.name in STATING for h in head_atoms(s))]
    equated = equated_terms(kb.with_statements(statements))
    statements = _share_equated_names(statements, equated, equalities, context)
    opposed = opposed_predicates(statements)
    stated = EQUAL if Predicate(names.EQUAL, 2) in opposed else STATED
    is_open = context.for_output and _is_open_to_data(statements, equalities, context)
    reach = AffectedArguments(statements, equated, is_open)
    statements = [with_things_for_names(statement, reach) for statement in statements]
    statements = limit_building(kb.with_statements(statements), reach)
    statements = [
        part for s in through_candidates(statements, opposed, reach) for part in _state(s, stated)
    ]
    reach = AffectedArguments(statements, equated, is_open)
    implied = [*replacement_rules(statements, opposed, reach), *term_rules(statements, reach)]
    if any(h.name is names.EQUAL for s in equalities for h in head_atoms(s)):
        implied += _equivalence_rules(stated, equalities[0].origin)
        if stated is EQUAL:
            statements += _contested_chains(statements, equalities[0].origin)
    bodies = Bodies(kb, reach)
    statements = [*map(bodies.rewrite, statements), *earlier]
    if goal := next((rule for rule in kb.rules if encoding.is_goal(rule.atom.name)), None):
        statements.append(Facts(encoding.GOALS_LOWERED, ((),), origin=goal.origin))
    return gathered(kb, [*statements, *implied, *bodies.universe(implied), *_same_as_form(kb)])


def _is_open_to_data(
    statements: Sequence[Statement], equalities: list[Statement], context: Context
) -> bool:
    """Whether to provide for facts that come later, as a schema without its data must."""
    defined = {head.predicate for statement in statements for head in head_atoms(statement)}
    has_data = not context.awaits_data and all(
        atom.predicate in defined or atom.name is names.EQUAL or names.is_helper(atom.name)
        for atom in body_atoms(statements)
    )
    if has_data or not equalities:
        return False
    concluded = (rule.atom for rule in statements if isinstance(rule, Rule))
    if any(type(arg) is Compound and not arg.ground for head in concluded for arg in head.args):
        message = "as rules build terms, equality is written only for the facts that are given"
        remedy = "translate the rules together with their data"
        context.warn("equality-without-data", message, equalities[0].origin, remedy)
        return False
    return True


def _with_one_name(statement: Statement) -> Statement:
    def rename(atom: Atom) -> Atom:
        is_same_as = atom.name is encoding.SAME_AS and len(atom.args) == 2
        return replace(atom, name=names.EQUAL) if is_same_as else atom

    if isinstance(statement, Facts):
        return replace(statement, predicate=rename(head_atoms(statement)[0]).predicate)
    return map_all_atoms(statement, rename)


def _same_as_form(kb: KnowledgeBase) -> list[Rule]:
    """An author who only ever writes owl:sameAs is answered in those words."""
    stating = {head.name: s.origin for s in kb.statements for head in head_atoms(s)}
    if names.EQUAL in stating or encoding.SAME_AS not in stating:
        return []
    noted = (facts for facts in kb.facts if facts.predicate.name is encoding.FORM_OF_NAME)
    if any(row[0] is encoding.SAME_AS for facts in noted for row in facts.rows):
        return []
    form = Atom(encoding.FORM_OF_NAME, (encoding.SAME_AS, 2, encoding.AS_ATOM))
    return [Rule(form, origin=stating[encoding.SAME_AS])]


def _share_equated_names(
    statements: Sequence[Statement], equated: Equated, equalities: list[Statement], context: Context
) -> list[Statement]:
    """A predicate, method or class that may equal another needs its name as an argument."""
    kinds: set[Term] = set()

    def is_equated(predicate: Predicate, shared: Atom) -> bool:
        is_class = shared.name is encoding.VALUE and shared.args[1] is names.RDF_TYPE
        name = shared.args[2 if is_class else encoding.NAME_COLUMN[shared.name]]
        if not equated.may_name(name):
            return False
        kinds.add(shared.name)
        return True

    shared = share_tables(statements, is_equated, set(pinned_predicates(statements)))
    if encoding.VALUE in kinds and kinds & {encoding.APPLY, encoding.MEMBER} and equated.has_iris:
        message = "equal predicates or classes stay apart if one is a symbol and one an IRI"
        remedy = "if two such names are equal, link them with a rule in each direction"
        context.warn("equal-names", message, equalities[0].origin, remedy)
    return shared


def _state(statement: Statement, stated: Predicate) -> Iterator[Statement]:
    """The statement with its equalities in ``stated``; in a conflict, both ways round."""
    if not any(head.name is names.EQUAL for head in head_atoms(statement)):
        yield statement
        return
    orders = [slice(None), slice(None, None, -1)] if stated is EQUAL else [slice(None)]
    for order in orders:
        if isinstance(statement, Facts):
            rows = tuple([row[order] for row in statement.rows])
            predicate = statement.predicate._replace(name=stated.name)
            yield replace(statement, predicate=predicate, rows=rows)
        else:
            yield with_heads(
                statement,
                [
                    Atom(stated.name, head.args[order], head.neg)
                    if head.name is names.EQUAL
                    else head
                    for head in heads(statement)
                ],
            )


def _contested_chains(statements: Sequence[Statement], origin: Origin) -> list[Statement]:
    """Equals replace each other along a whole chain, so to deny its ends is to oppose its links."""
    origin = background_origin(origin, "equality is symmetric and transitive")
    first, second, ends = (EQUAL.atom(pair) for pair in ((_X, _Y), (_Y, _Z), (_X, _Z)))
    different = tuple(Builtin(DIFFERENT, link.args) for link in (first, second))
    premises = list(strict_premises(statements, first, first, lambda head: head))
    twins = strict_twin(Rule(ends, (first, second), origin=origin))
    return [
        Mutex((first, second, ends.complement()), different, origin),
        *effective(twins, premises, [ends]),
    ]


def _equivalence_rules(stated: Predicate, origin: Origin) -> list[Rule]:
    # A functional property says of every value that it equals itself, which links nothing.
    different = (stated.atom((_X, _Y)), Builtin(DIFFERENT, (_X, _Y)))
    link = LINK.atom((_X, _Y))
    origin = background_origin(origin, "equality is symmetric and transitive")
    return [
        Rule(link, different, origin=origin),
        Rule(LINK.atom((_Y, _X)), different, origin=origin),
        Rule(EQUAL.atom((_X, _Y)), (link,), origin=origin),
        Rule(EQUAL.atom((_X, _Z)), (link, EQUAL.atom((_Y, _Z))), origin=origin),
    ]
