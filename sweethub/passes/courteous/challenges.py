"""Which rule can stop which, as far as priorities tell before reasoning.

The plain form states these pairs directly. It reasons classically to do so: a rule that applies
need not fear one that it overrides. That is sound only where no candidate can be undefined.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from sweethub.analysis.graphs import strongly_connected
from sweethub.analysis.opposition import general_atom
from sweethub.analysis.stratification import DependencyGraph
from sweethub.jobs.context import Context
from sweethub.model import Atom, Body, KnowledgeBase, Mutex, Naf, Predicate, Rule, Sensor
from sweethub.model.names import helper_name
from sweethub.model.notation import predicate_text
from sweethub.model.records import record
from sweethub.model.traversal import atoms, body_of, map_atoms

from .arbitration import fresh_beside, meet
from .contenders import Contender, HeadIndex, specialize
from .locales import Locale
from .negation import ordinary_atom, ordinary_predicate
from .pools import Pool
from .priorities import Ranking

_MOST_PAIRS = 20_000  # of opposed rules to look at, in one conflict
_REFUTATIONS_PER_RULE = 8  # on average; beyond that, pooled rules are much shorter


@record()
class Challenge:
    """An instance of a rule, and an instance of a rival that a mutex sets against it.

    One that ``refutes`` needs the rival only to apply. Any other needs it to be unrefuted.
    """

    own: Pool
    rival: Pool
    condition: Body
    refutes: bool
    view: tuple[Pool, Mutex]  # the rule and the mutex, before the rival narrowed them


Challenges = dict[Contender, list[Challenge]]


def settled_challenges(
    kb: KnowledgeBase,
    locales: Mapping[Predicate, Locale],
    pools: Mapping[Contender, Pool],
    context: Context,
) -> dict[Predicate, Challenges]:
    """The challenges to each predicate's rules, for the conflicts that can be stated that way."""
    ranking = Ranking(kb)
    indexes = {
        predicate: HeadIndex((member.head, pools[member]) for member in locale.opposed)
        for predicate, locale in locales.items()
    }
    found: dict[Predicate, Challenges] = {}
    dependencies: list[Rule] = []
    conflicts = strongly_connected(locales, lambda predicate: _rivals(locales[predicate]))
    for number, predicates in enumerate(conflicts):
        context.check_time()
        conflict = [locales[predicate] for predicate in predicates]
        challenges = _challenges_in(conflict, pools, indexes, ranking)
        if challenges is not None:
            found.update({x.predicate: {m: challenges[m] for m in x.opposed} for x in conflict})
        dependencies += _dependencies(number, conflict, challenges)
    graph = DependencyGraph(map(_ordinary, [*kb.rules, *dependencies]))
    for predicates in conflicts:
        if not graph.three_valued.isdisjoint(map(ordinary_predicate, predicates)):
            for predicate in predicates:
                found.pop(predicate, None)
    return found


def _rivals(locale: Locale) -> list[Predicate]:
    return [atom.predicate for mutex in locale.mutexes for atom in mutex.opposers[1:]]


def _challenges_in(
    conflict: Sequence[Locale],
    pools: Mapping[Contender, Pool],
    indexes: Mapping[Predicate, HeadIndex[Pool]],
    ranking: Ranking,
) -> Challenges | None:
    """None if the conflict is not one of pairs of rules, or has too many of them."""
    members = [member for locale in conflict for member in locale.opposed]
    if any(isinstance(member.statement, Sensor) for member in members) or any(
        locale.is_clause or any(len(mutex.opposers) != 2 for mutex in locale.mutexes)
        for locale in conflict
    ):
        return None
    found: Challenges = {member: [] for member in members}
    pairs = 0
    for member, view in _views(conflict, pools):
        opposer = view[1].opposers[1]
        rivals = list(indexes[opposer.predicate].near(opposer))
        pairs += len(rivals)
        if pairs > _MOST_PAIRS:
            return None
        found[member] += (c for rival in rivals for c in _challenges_by(rival, view, ranking))
    refutations = sum(challenge.refutes for listed in found.values() for challenge in listed)
    return found if refutations <= _REFUTATIONS_PER_RULE * len(members) else None


def _views(
    conflict: Sequence[Locale], pools: Mapping[Contender, Pool]
) -> Iterator[tuple[Contender, tuple[Pool, Mutex]]]:
    for locale in conflict:
        for member in locale.opposed:
            for mutex in () if member.strict else locale.mutexes:
                if view := meet(pools[member], mutex, 0):
                    yield member, view


def _challenges_by(rival: Pool, view: tuple[Pool, Mutex], ranking: Ranking) -> Iterator[Challenge]:
    own, mutex = view
    rival = rival.renamed(fresh_beside(mutex, own))
    if (met := specialize(mutex, 1, rival.head)) is None:
        return
    instance, bindings = met
    own, rival = own.bound(bindings), rival.bound(bindings)
    priority = _priority(rival, own, ranking)
    if priority is not None:
        yield Challenge(own, rival, (*priority, *instance.given), True, view)
    is_settled = () in (priority, _priority(own, rival, ranking))
    if own.defeasible and not is_settled:
        yield Challenge(own, rival, instance.given, False, view)


def _priority(winner: Pool, loser: Pool, ranking: Ranking) -> Body | None:
    """What must hold for one rule to refute another, or None if it never does."""
    if winner.defeater or loser.strict:
        return None
    return () if winner.strict else ranking.condition(winner.label, loser.label)


def _dependencies(
    number: int, conflict: Sequence[Locale], challenges: Challenges | None
) -> Iterator[Rule]:
    """Rules by which each predicate depends negatively on all that its conclusions wait for.

    That includes the rivals that it overrides: one that is undefined is not surely refuted.
    """

    def candidates(predicate: Predicate) -> Atom:
        return Atom(helper_name("candidates", str(number), predicate_text(predicate)))

    whole = Atom(helper_name("conflict", str(number)))
    for locale in conflict:
        found = [c for member in locale.opposed for c in challenges[member]] if challenges else []
        asked = [body_of(member.statement) for member in locale.opposed]
        conditions = [*(mutex.given for mutex in locale.mutexes), *(c.condition for c in found)]
        if challenges is None:
            conditions.append((Ranking.ANY,))
        own = candidates(locale.predicate)
        yield Rule(own, tuple(atoms(chain(*asked))))
        yield Rule(whole, (own, *atoms(chain(*conditions))))
        if any(not member.strict for member in locale.opposed):
            # Whether a rival is unrefuted may hang on any rule of the conflict.
            is_direct = challenges is not None and all(challenge.refutes for challenge in found)
            rivals = map(candidates, _rivals(locale))
            awaited = [*rivals, *atoms(chain(*conditions))] if is_direct else [whole]
            yield Rule(general_atom(locale.predicate), tuple(map(Naf, awaited)))


def _ordinary(rule: Rule) -> Rule:
    """A program that was compiled before speaks of ``neg p`` under its ordinary name."""
    head, *body = (map_atoms(part, ordinary_atom) for part in (rule.head, *rule.body))
    return Rule(head, tuple(body))
