"""Pools: the helper predicates that hold candidates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from sweethub.analysis.opposition import general_atom
from sweethub.model import Atom, Row, Rule, Term, Var
from sweethub.model.names import FreshVariables, is_anonymous
from sweethub.model.records import record
from sweethub.model.traversal import body_of, substitute_term, term_variables, variables
from sweethub.model.vocabulary import EMPTY_LABEL

from ..rewriting import instantiate_atom
from .contenders import Contender
from .naming import Names
from .priorities import Priorities


@record(eq=False)
class Pool:
    """Candidates for instances of ``head``, each under an instance of ``label``.

    ``candidate`` holds for each, and ``refuted`` for each that is refuted. ``wins`` and ``loses``
    say whether `overrides` may rank a label of the pool above or below another. The members are all
    strict or none is, and all defeaters or none is.
    """

    members: Sequence[Contender]
    head: Atom
    label: Term
    candidate: Atom
    refuted: Atom
    wins: bool = False
    loses: bool = False
    shared: bool = False  # whether `head` is general, and not the head of the only member
    numbered: bool = False  # whether `candidate` starts with a member's number and label

    @property
    def strict(self) -> bool:
        return self.members[0].strict

    @property
    def defeater(self) -> bool:
        return self.members[0].defeater

    @property
    def certain(self) -> bool:
        return self.members[0].certain

    @property
    def defeasible(self) -> bool:
        return not self.strict and not self.defeater

    def prefix(self, member: Contender) -> Row:
        return (member.number, member.label) if self.numbered else ()

    def candidate_of(self, member: Contender) -> Atom:
        if not self.shared:
            return self.candidate
        return Atom(self.candidate.name, self.prefix(member) + member.head.args)

    def bound(self, bindings: Mapping[Var, Term]) -> "Pool":
        return replace(
            self,
            head=instantiate_atom(self.head, bindings),
            label=substitute_term(self.label, bindings),
            candidate=instantiate_atom(self.candidate, bindings),
            refuted=instantiate_atom(self.refuted, bindings),
        )

    def renamed(self, fresh: FreshVariables) -> "Pool":
        found = term_variables(self.refuted.args)
        return self.bound({v: fresh("_" if is_anonymous(v) else v.name) for v in found})


def own_pool(member: Contender, names: Names, priorities: Priorities) -> Pool:
    """The pool of one rule. Variables of its label alone are further arguments."""
    head, label = member.head, member.label
    in_head = term_variables(head.args)
    args = (*head.args, *(v for v in term_variables([label]) if v not in in_head))
    candidate = Atom(names.helper(f"candidate{member.number}", head.predicate), args)
    refuted = Atom(names.helper(f"refuted{member.number}", head.predicate), args)
    wins, loses = priorities.winners.may_hold(label), priorities.losers.may_hold(label)
    return Pool([member], head, label, candidate, refuted, wins, loses)


def clause_pool(member: Contender, names: Names, priorities: Priorities) -> Pool:
    """The pool of an omni clause.

    The clause holds for every value of a variable that its body lacks. So its candidate leaves that
    variable out, and the other opposers bind it.
    """
    pool = own_pool(member, names, priorities)
    in_body = variables(body_of(member.statement))
    args = tuple(v for v in term_variables(pool.candidate.args) if v in in_body)
    return replace(pool, candidate=Atom(pool.candidate.name, args))


def plain_pool(members: Sequence[Contender], name: Term) -> Pool:
    """A pool of rules that cannot be refuted, and whose labels therefore do not matter."""
    head = named_atom(members)
    candidate = Atom(name, head.args)
    return Pool(members, head, EMPTY_LABEL, candidate, candidate, shared=True)


def numbered_pool(members: Sequence[Contender], names: Names, priorities: Priorities) -> Pool:
    """A pool with rule and label as arguments.

    The label alone would not do: a rule whose body is undefined must stay apart from a true one.
    """
    head = named_atom(members)
    fresh = FreshVariables(term_variables(head.args))
    label = fresh("Label")
    args = (fresh("Rule"), label, *head.args)
    roles = ("defeater", "disarmed") if members[0].defeater else ("candidate", "refuted")
    candidate, refuted = (Atom(names.helper(role, head.predicate), args) for role in roles)
    wins = any(priorities.winners.may_hold(member.label) for member in members)
    loses = any(priorities.losers.may_hold(member.label) for member in members)
    return Pool(members, head, label, candidate, refuted, wins, loses, shared=True, numbered=True)


def named_atom(members: Sequence[Contender]) -> Atom:
    """The general atom of the members' predicate, with the author's variables where they fit."""
    head = next((m for m in members if isinstance(m.statement, Rule)), members[0]).head
    defaults = term_variables(general_atom(head.predicate).args)
    fresh = FreshVariables()
    names = [
        arg.name if isinstance(arg, Var) and not arg.name.startswith("_") else default.name
        for arg, default in zip(head.args, defaults, strict=True)
    ]
    return head.predicate.atom(tuple(map(fresh, names)))
