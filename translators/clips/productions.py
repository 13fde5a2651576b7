"""Writing a production over formulas, as RIF-PRD and Jena have them, as defrules."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count, product
from typing import TypeAlias

from sweethub.model import (
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Exists,
    Expression,
    Forall,
    Formula,
    Implies,
    Iri,
    Naf,
    Or,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.formulas import conjoin
from sweethub.model.names import FreshVariables, helper_name, negated_name
from sweethub.model.notation import formula_text
from sweethub.model.productions import (
    Action,
    Assert,
    Deftemplate,
    Execute,
    Halt,
    New,
    Production,
    Refraction,
    Retract,
    When,
    all_actions,
)
from sweethub.model.safety import scope_variables
from sweethub.model.slots import is_slot
from sweethub.model.terms import NIL, is_ground, split_list
from sweethub.model.traversal import substitute, term_variables
from sweethub.model.vocabulary import PRINTF, PRINTOUT

from ..common.sexpressions.forms import form_text
from ..common.sexpressions.words import variable_word
from .conditions import all_of
from .dialects import HIGHEST_SALIENCE, JESS
from .layout import Lines, flat, form, word
from .printing import Printer
from .spelling import InexpressibleError

Known: TypeAlias = dict[Var, str]  # the text that gives each variable's value

# A rule that is refracted by values notes each match in this relation, and a rule whose name starts
# with FORGETTING removes the note.
FIRED = helper_name("fired")
FORGETTING = "_forget-"
_MOST_ALTERNATIVES = 1000
_LOCAL = "'"  # is in the name of a variable that was quantified inside the body


class Host(ABC):
    """How to write what an engine has no exact function for."""

    @abstractmethod
    def test(self, builtin: Builtin, known: Known) -> str: ...

    @abstractmethod
    def value(self, expression: Expression, known: Known) -> tuple[str, list[str]]:
        """The call, and the tests that it has a value."""

    @abstractmethod
    def execute(self, action: Execute, args: list[str]) -> str: ...

    @abstractmethod
    def halt(self) -> str: ...


class ProductionWriter:
    def __init__(self, printer: Printer, templates: Mapping[Term, Deftemplate], host: Host) -> None:
        self._printer, self._templates, self._host = printer, templates, host
        self.queried: dict[str, None] = {}  # the ordered relations that actions search
        self._fresh = FreshVariables()
        self._numbers = count(1)

    def rules(
        self, production: Production, name: str, is_logical: bool = False
    ) -> Iterator[tuple[str, Lines]]:
        """A defrule, with its name, for each alternative of the body."""
        if abs(production.salience) > HIGHEST_SALIENCE:
            message = f"a salience must lie within {HIGHEST_SALIENCE:,} of 0"
            raise InexpressibleError("clips-salience", message)
        bodies = _alternatives(production.body)
        for number, body in enumerate(bodies, 1):
            own = f"{name}-{number}" if bodies[1:] else name
            rule = replace(production, body=body)
            if production.refraction is Refraction.VALUES:
                rule, forgetting = self._refracted(rule)
                yield FORGETTING + own, self._rule(forgetting, FORGETTING + own, False)
            yield own, self._rule(rule, own, is_logical)

    def _refracted(self, rule: Production) -> tuple[Production, Production]:
        """The rule notes each match, and another forgets the note once the match is gone."""
        values = tuple(scope_variables(part for part in rule.body if type(part) is not Naf))
        values = tuple(v for v in values if _LOCAL not in v.name)
        note = Atom(FIRED, (next(self._numbers), *values))
        noting = replace(rule, body=(*rule.body, Naf(note)), actions=(Assert(note), *rule.actions))
        gone = (note, Naf(conjoin(rule.body)))
        return noting, Production(None, gone, (Retract(note),), HIGHEST_SALIENCE)

    def _rule(self, rule: Production, name: str, is_logical: bool) -> Lines:
        self._fresh, known = FreshVariables(), Known()
        addresses = {atom: self._new("fact") for atom in _removed_matches(rule)}
        conditions = self._conditions(rule.body, known, addresses)
        if is_logical and conditions:
            conditions = [form_text("logical", *conditions)]
        declared = [f"(declare (salience {rule.salience}))"] if rule.salience else []
        parts = [*map(word, (*declared, *conditions, "=>"))]
        parts += self._actions(rule.actions, known, addresses)
        return form(f"defrule {name}", parts, rule.origin.line, fills=False)

    def _new(self, hint: str | Var) -> str:
        if isinstance(hint, Var):
            hint = variable_word(Var(hint.name.partition(_LOCAL)[0]))
        return "?" + self._fresh(hint).name

    def _conditions(self, body: Body, known: Known, addresses: Mapping[Atom, str]) -> list[str]:
        found = []
        for atom in dict.fromkeys(part for part in body if isinstance(part, Atom)):
            address = f"{addresses[atom]} <- " if atom in addresses else ""
            found.append(address + self._fact(atom, known, is_pattern=True))
        if tests := self._tests([part for part in body if isinstance(part, Builtin)], known):
            found.append(f"(test {all_of(tests)})")
        for naf in (part for part in body if isinstance(part, Naf)):
            for inner in _alternatives((naf.formula,)):
                if any(isinstance(part, Atom | Naf) for part in inner):
                    found.append(f"(not {all_of(self._conditions(inner, dict(known), {}))})")
                else:
                    found.append(f"(test (not {self._holds(inner, dict(known))}))")
        return found

    def _tests(self, builtins: list[Builtin], known: Known) -> list[str]:
        """A variable that an equation computes stands for its call."""
        tests = []
        while builtins:
            ready = (b for b in builtins if _unknown(b.args, known) == _assigned(b, known))
            if (builtin := next(ready, None)) is None:
                message = f"nothing binds all the inputs of {formula_text(builtins[0])}"
                raise InexpressibleError("clips-builtin", message)
            builtins.remove(builtin)
            if assigned := _assigned(builtin, known):
                source = next(arg for arg in builtin.args if arg is not assigned[0])
                known[assigned[0]], guards = self._host.value(source, known)
                tests += guards
            else:
                tests.append(self._host.test(builtin, known))
        return tests

    def _holds(self, body: Body, known: Known, earlier: Sequence[str] = ()) -> str:
        """The same as one call, for a body whose atoms have been dealt with."""
        tests = [*earlier, *self._tests([p for p in body if isinstance(p, Builtin)], known)]
        for naf in (part for part in body if isinstance(part, Naf)):
            for inner in _alternatives((naf.formula,)):
                members, test = self._query(inner, dict(known))
                tests.append(f"(not (any-factp {members} {test}))" if members else f"(not {test})")
        return all_of(tests) if tests else "(eq 0 0)"

    def _query(self, body: Body, known: Known) -> tuple[str, str]:
        """The facts over which a query ranges, if any, and its test."""
        members, tests = [], []
        for atom in (part for part in body if isinstance(part, Atom)):
            if self._printer.dialect is JESS:
                message = f"Jess cannot search for {formula_text(atom)} among a rule's actions"
                raise InexpressibleError("clips-action", message)
            fact, relation = self._new("found"), self._relation(atom)
            members.append(form_text(fact, relation))
            if (slots := self._slots(atom)) is None:
                self.queried[relation] = None
                tests.append(f"(= (length$ {fact}:implied) {len(atom.args)})")
                fields = [(f"(nth$ {n} {fact}:implied)", arg) for n, arg in enumerate(atom.args, 1)]
            else:
                fields = [(f"{fact}:{self._printer.constant(s)}", v) for s, v in slots.items()]
            for text, term in fields:
                if isinstance(term, Var) and term not in known:
                    known[term] = text
                else:
                    tests.append(f"(eq {text} {self._term(term, known)})")
        return form_text(*members) if members else "", self._holds(body, known, tests)

    def _actions(
        self, actions: Sequence[Action], known: Known, addresses: Mapping[Atom, str]
    ) -> list[Lines]:
        found = []
        for action in actions:
            match action:
                case Assert(atom):
                    found.append(self._printer.asserting([word(self._fact(atom, known))]))
                case Retract(atom) if atom in addresses:
                    found.append(word(f"(retract {addresses[atom]})"))
                case Retract(atom):
                    members, test = self._query((atom,), dict(known))
                    fact = members[2:].split()[0]
                    found.append(word(f"(do-for-all-facts {members} {test} (retract {fact}))"))
                case New(variable):
                    known[variable] = self._new(variable)
                    found.append(word(f"(bind {known[variable]} (gensym*))"))
                case Halt():
                    found.append(word(self._host.halt()))
                case Execute(procedure, args):
                    texts = [self._term(arg, known) for arg in args]
                    found.append(word(self._execute(action, procedure, texts)))
                case When():
                    found += self._when(_alternatives(action.condition), action, known, addresses)
        return found

    def _execute(self, action: Execute, procedure: Term, args: list[str]) -> str:
        if procedure not in (PRINTOUT, PRINTF):
            return self._host.execute(action, args)
        args = ["crlf" if procedure is PRINTOUT and arg == '"\n"' else arg for arg in args]
        channel = self._printer.channel(Symbol("t"))
        return form_text("printout" if procedure is PRINTOUT else "format", flat(channel), *args)

    def _when(
        self, bodies: list[Body], when: When, outer: Known, addresses: Mapping[Atom, str]
    ) -> list[Lines]:
        if not bodies:
            return self._actions(when.otherwise, dict(outer), addresses)
        known = dict(outer)
        members, test = self._query(bodies[0], known)
        then = []
        for variable in [v for v in known if v not in outer]:  # its fact may be retracted
            value, known[variable] = known[variable], self._new(variable)
            then.append(word(f"(bind {known[variable]} {value})"))
        if members:
            test = form_text("do-for-fact", members, test, *map(flat, then), "TRUE")
            then = []
        then += self._actions(when.then, known, addresses)
        otherwise = self._when(bodies[1:], when, outer, addresses)
        parts = [*then, word("else"), *otherwise] if otherwise else then
        return [form(f"if {test} then", parts, fills=False)]

    def fact(self, atom: Atom) -> str:
        return self._fact(atom, {})

    def _fact(self, atom: Atom, known: Known, is_pattern: bool = False) -> str:
        def field(term: Term, mark: str = "") -> str:
            if is_pattern and isinstance(term, Var) and term not in known:
                known[term] = self._new(term)
            text = self._term(term, known)
            return "=" * is_pattern + text if text.startswith("(") else mark + text

        slots = self._slots(atom)
        if slots is None:
            return form_text(self._relation(atom), *map(field, atom.args))
        lists = {s.name for s in self._templates[atom.name].slots if s.is_multifield}
        texts = []
        for name, value in slots.items():
            items, tail = split_list(value) if name in lists else ([value], NIL)
            fields = [*map(field, items), *([] if tail is NIL else [field(tail, "$")])]
            texts.append(form_text(self._printer.constant(name), *fields))
        return form_text(self._relation(atom), *texts)

    def _relation(self, atom: Atom) -> str:
        if not isinstance(atom.name, Symbol | Iri):
            message = f"a production rule must name its relations: {formula_text(atom)}"
            raise InexpressibleError("unsupported-hilog", message)
        return self._printer.relation(negated_name(atom.name) if atom.neg else atom.name)

    def _slots(self, atom: Atom) -> dict[Term, Term] | None:
        if atom.neg or atom.name not in self._templates:
            return None
        slots = {a.args[0]: a.args[1] for a in atom.args if isinstance(a, Compound) and is_slot(a)}
        declared = {slot.name for slot in self._templates[atom.name].slots}
        if len(slots) < len(atom.args) or slots.keys() != declared:
            message = f"{formula_text(atom)} does not have the slots of its template"
            raise InexpressibleError("clips-template", message)
        return slots

    def _term(self, term: Term, known: Known) -> str:
        if isinstance(term, Var) and term in known:
            return known[term]
        if is_ground(term):
            return self._printer.constant(term)
        if isinstance(term, Var):
            message = f"nothing binds {term}, so {self._printer.dialect.name} has no value for it"
            raise InexpressibleError("clips-unsafe", message, "add a condition that binds it")
        message = f"a production rule cannot build or take apart {term}"
        raise InexpressibleError("clips-function-term", message)


def _alternatives(body: Body) -> list[Body]:
    """The body in disjunctive normal form: atoms, built-ins, and naf of any formula."""
    found: list[Body] = [()]
    for part in body:
        found = [a + b for a, b in product(found, _of_formula(part))]
        if len(found) > _MOST_ALTERNATIVES:
            raise InexpressibleError("clips-construct", "this rule has too many alternatives")
    return found


def _of_formula(formula: Formula) -> list[Body]:
    match formula:
        case Atom() | Builtin() | Naf():
            return [(formula,)]
        case And(parts):
            return _alternatives(parts)
        case Or(parts):
            return [body for part in parts for body in _of_formula(part)]
        case Exists(local, inner):
            apart = {v: Var(f"{v.name}{_LOCAL}{id(formula)}") for v in local}
            return _of_formula(substitute(inner, apart))
        case Implies(condition, conclusion):
            return [(Naf(And((condition, Naf(conclusion)))),)]
        case Forall(local, Implies(condition, conclusion)):
            return [(Naf(Exists(local, And((condition, Naf(conclusion))))),)]
    message = f"a production rule cannot ask {formula_text(formula)}"
    raise InexpressibleError("clips-construct", message)


def _unknown(expressions: Sequence[Expression], known: Known) -> list[Var]:
    return [variable for variable in term_variables(expressions) if variable not in known]


def _assigned(builtin: Builtin, known: Known) -> list[Var]:
    """The variable that it gives a value, if it is such an equation."""
    sides = builtin.args if builtin.relation is UNIFY else ()
    for target, source in zip(sides, reversed(sides), strict=True):
        if isinstance(target, Var) and target not in known and not _unknown([source], known):
            return [target]
    return []


def _removed_matches(rule: Production) -> Iterator[Atom]:
    """The atoms of the body that are retracted while their addresses are sure to be good."""
    asserted = set()
    for action in all_actions(rule.actions):
        if isinstance(action, Assert):
            asserted.add(action.atom.predicate)
        elif isinstance(action, Retract) and action.atom in rule.body:
            yield from [action.atom] if action.atom.predicate not in asserted else []
