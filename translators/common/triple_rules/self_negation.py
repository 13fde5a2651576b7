"""Rules that fire only if their own conclusion is not there yet.

An engine tests that before it concludes anything. Read as plain naf, the test would make the
conclusion undefined, so it is made to pass over what the rule itself concludes.
"""

from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import (
    And,
    Atom,
    Body,
    Compound,
    Formula,
    Iri,
    KnowledgeBase,
    Naf,
    Or,
    Predicate,
    Rule,
    Source,
    Term,
    Var,
)
from sweethub.model.builtins.evaluation import test
from sweethub.model.formulas import TRUE, conjuncts
from sweethub.model.names import FreshVariables, digest, helper_name
from sweethub.model.origin import Role
from sweethub.model.safety import rule_variables
from sweethub.model.traversal import atoms, map_children, statement_variables, variables, with_body
from sweethub.model.vocabulary import MEMBER, is_reserved, is_skolem
from sweethub.reading.stated_facts import asked_for, stated

from .vocabulary import every, never, some


def without_own_guards(rules: Sequence[Rule], all_at_once: bool = False) -> list[Rule]:
    """The rules that one rule of the author's has become, and the helpers that they need.

    SPARQL finds a rule's solutions ``all_at_once``, so that none of them keeps another from firing.
    """
    if not any(any(_negations(rule.body)) for rule in rules):
        return list(rules)
    return _Guards(rules, all_at_once).rules()


def guards_itself(rule: Rule) -> bool:
    return _Guards([rule], all_at_once=False).unguarded(rule) != rule.body


def link_guards(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> KnowledgeBase:
    """The loader copies the facts that a guard needs, but an outside engine will not."""
    own = (rule for rule in kb.rules if rule.origin.source in sources)
    for rule in asked_for(own).values() if context.output_format else ():
        message = (
            "this rule asks that its own conclusion is absent; if data that is added later"
            " states that very triple, the rule still draws its other conclusions"
        )
        context.warn("own-guard", message, rule.origin)
    return kb


class _Guards:
    def __init__(self, rules: Sequence[Rule], all_at_once: bool) -> None:
        self._rules, self._all_at_once = rules, all_at_once
        self._heads = list(dict.fromkeys(atoms(rule.head for rule in rules)))
        self._fresh = FreshVariables(v for rule in rules for v in statement_variables(rule))
        self._used = {a.predicate for rule in rules for part in rule.body for a in _sought(part)}
        self._helpers: dict[Predicate, list[Rule]] = {}

    def rules(self) -> list[Rule]:
        changed = list(map(self._changed_rule, self._rules))
        if changed != list(self._rules) and all(map(self._cannot_undo_itself, self._rules)):
            changed = [replace(r, origin=r.origin.with_role(Role.GUARDED)) for r in changed]
        return [*changed, *(rule for rules in self._helpers.values() for rule in rules)]

    def unguarded(self, rule: Rule) -> Body:
        shared = set(rule_variables(rule))

        def dropped(literal: Naf) -> Formula:
            is_guard = any(self._matching(atom, shared) for atom in _sought(literal.formula))
            return TRUE if is_guard else literal

        return _map_negations(rule.body, dropped)

    def _cannot_undo_itself(self, rule: Rule) -> bool:
        """Whether each negation passes over all the conclusions that could satisfy it."""
        shared = set(rule_variables(rule))
        return all(
            atom in _sought(literal.formula)
            and (any(map(_is_new, head.args)) or _matches(atom, head, shared))
            and (self._is_simultaneous(head) or set(variables([head])) <= set(variables([literal])))
            for literal in _negations(rule.body)
            for atom in atoms([literal])
            for head in self._heads
            if head.predicate == atom.predicate
        )

    def _changed_rule(self, rule: Rule) -> Rule:
        shared = set(rule_variables(rule))
        return with_body(rule, _map_negations(rule.body, lambda naf: self._changed(naf, shared)))

    def _changed(self, literal: Naf, shared: Set[Var]) -> Formula:
        guard, only = literal.formula, self._heads[0]
        if isinstance(guard, Atom) and self._matching(guard, shared) == self._heads == [only]:
            several = _varies(guard, only) and self._is_simultaneous(only)
            # If the one conclusion was there before, concluding it again does no harm.
            if not any(map(_is_new, only.args)) and not several:
                return never(every(guard, _differs(guard, only)))

        def passing(atom: Atom) -> Formula:
            return every(self._from_elsewhere(atom, shared), *self._other_classes(atom))

        return never(_map_sought(guard, passing))

    def _other_classes(self, atom: Atom) -> Iterator[Formula]:
        """A guard that asks for any class of a node passes over those that the rule gives it."""
        if atom.name is MEMBER and isinstance(kind := atom.args[1], Var):
            for head in self._heads:
                if head.args == atom.args[:1] and not is_reserved(head.name):
                    was_there = stated(head.predicate).atom(head.args)
                    yield some(test("different", kind, head.name), was_there)

    def _matching(self, atom: Atom, shared: Set[Var]) -> list[Atom]:
        """The conclusions that would satisfy this condition of a guard."""
        return [head for head in self._heads if _matches(atom, head, shared)]

    def _from_elsewhere(self, atom: Atom, shared: Set[Var]) -> Formula:
        # No new node was there before, whatever the guard asks about.
        older = [
            self._is_older(value, node)
            for head in self._heads
            if head.predicate == atom.predicate
            for value, node in zip(atom.args, head.args, strict=True)
            if _is_new(node)
        ]
        heads = [head for head in self._matching(atom, shared) if not any(map(_is_new, head.args))]
        if not heads or is_reserved(atom.name):
            return every(atom, *older)
        alike = (head for head in self._heads if head.predicate == atom.predicate)
        if self._is_simultaneous(atom) and any(h not in heads or _varies(atom, h) for h in alike):
            foreign: Formula = Naf(replace(atom, name=self._concluded(atom.predicate)))
        else:
            foreign = every(*(_differs(atom, h) for h in heads if shared >= set(variables([h]))))
        return every(atom, *older, some(stated(atom.predicate).atom(atom.args), foreign))

    def _is_older(self, value: Term, node: Term) -> Formula:
        if self._all_at_once and isinstance(node, Compound):
            any_node = Compound(node.functor, tuple(self._fresh("_a") for _ in node.args))
            return never(test("identical", value, any_node))
        return test("different", value, node)

    def _concluded(self, predicate: Predicate) -> Iri:
        """A helper that holds what the rules would conclude, if they had no such guards."""
        name = helper_name("concluded", digest(repr((predicate, self._rules))))
        if predicate not in self._helpers:
            self._helpers[predicate] = [
                Rule(replace(head, name=name), self.unguarded(rule), origin=rule.origin)
                for rule in self._rules
                for head in atoms([rule.head])
                if head.predicate == predicate
            ]
        return name

    def _is_simultaneous(self, head: Atom) -> bool:
        """A rule that builds on its own conclusions finds them in several rounds."""
        is_recursive = head.predicate in self._used
        return self._all_at_once and not is_recursive and not is_reserved(head.name)


def _negations(body: Sequence[Formula]) -> Iterator[Naf]:
    """The outermost ones, also among alternatives."""
    for part in body:
        if isinstance(part, Naf):
            yield part
        elif isinstance(part, And | Or):
            yield from _negations(part.parts)


def _map_negations(body: Body, change: Callable[[Naf], Formula]) -> Body:
    def changed(formula: Formula) -> Formula:
        if isinstance(formula, Naf):
            return change(formula)
        if isinstance(formula, And | Or) and any(_negations(formula.parts)):
            return (every if isinstance(formula, And) else some)(*map(changed, formula.parts))
        return formula

    return tuple(part for literal in body for part in conjuncts(changed(literal)))


def _sought(formula: Formula) -> Iterator[Atom]:
    """The atoms that stand under no further negation, and in no aggregate."""
    if isinstance(formula, Atom):
        yield formula
    elif isinstance(formula, And | Or):
        for part in formula.parts:
            yield from _sought(part)


def _map_sought(formula: Formula, change: Callable[[Atom], Formula]) -> Formula:
    if isinstance(formula, Atom):
        return change(formula)
    if isinstance(formula, And):
        return every(*(_map_sought(part, change) for part in formula.parts))
    if isinstance(formula, Or):
        return map_children(formula, lambda part: _map_sought(part, change))
    return formula


def _matches(atom: Atom, head: Atom, shared: Set[Var]) -> bool:
    if atom.predicate != head.predicate:
        return False
    pairs = [(a, b) for a, b in zip(atom.args, head.args, strict=True) if a != b]
    return len({a for a, _ in pairs if isinstance(a, Var) and a not in shared}) == len(pairs)


def _differs(atom: Atom, head: Atom) -> Formula:
    pairs = zip(atom.args, head.args, strict=True)
    return some(*(test("different", a, b) for a, b in pairs if a != b))


def _varies(atom: Atom, head: Atom) -> bool:
    """Whether several conclusions may answer the one condition."""
    pairs = zip(atom.args, head.args, strict=True)
    return any(isinstance(b, Var | Compound) for a, b in pairs if a != b)


def _is_new(term: Term) -> bool:
    return isinstance(term, Compound) and is_skolem(term.functor)
