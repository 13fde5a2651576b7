"""Production rules in the abstract syntax of RIF-PRD."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Body,
    Builtin,
    Exists,
    Expression,
    Facts,
    Feature,
    Forall,
    Formula,
    Implies,
    KnowledgeBase,
    Naf,
    Predicate,
    Term,
    Var,
)
from sweethub.model.builtins.namespaces import RIF_FUNCTION
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.formulas import And, conjoin
from sweethub.model.productions import (
    Action,
    Assert,
    Execute,
    New,
    Production,
    Retract,
    When,
    all_actions,
    all_atoms,
)
from sweethub.model.safety import scope_variables
from sweethub.model.traversal import free_variables, map_children
from sweethub.model.vocabulary import MEMBER, PRINTF, PRINTOUT, SUBCLASS, VALUE, XSD, is_web_name
from sweethub.routing.translation import lower

from ..common.production_rules import competition
from ..common.production_rules.flattening import flattened, is_assignment
from ..common.production_rules.triples import with_stated_atoms
from ..common.triple_rules.problems import RefusedError
from .syntax import HIGHEST_PRIORITY, PRINT, Node, const, descendants
from .syntax import free_variables as free_names

_TARGET = "RIF-PRD"
_ACCEPTS = frozenset(
    Feature[name]
    for name in "NAF NAF_VARIABLES BUILTINS FRAMES LISTS SLOTS DISJUNCTION QUANTIFIERS"
    " EFFECTORS PRODUCTIONS".split()
)


def prepared(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    """With nothing but facts and production rules."""
    lowered = lower(kb, _ACCEPTS, context, _TARGET)
    foreign = [r for r in kb.of_kind(Production) if r.origin.source.format in ("clips", "jess")]
    ties = (pair for pair in competition.rivals(foreign) if pair[0].salience == pair[1].salience)
    if tie := next(ties, None):
        message = (
            f"the outcome may depend on the order in which {competition.named(*tie)} fire."
            " RIF-PRD leaves that open among matches that one firing, or the start, has brought"
        )
        remedy = "" if tie[0] is tie[1] else "give the rules different saliences"
        context.warn(competition.CODE, message, tie[0].origin, remedy)
    return _with_retracted_classes_as_atoms(flattened(lowered, _TARGET, context))


def _with_retracted_classes_as_atoms(kb: KnowledgeBase) -> KnowledgeBase:
    """PRD cannot retract ``a # C``, but it can ``C(a)``, which says the same of an IRI."""
    rules = list(kb.of_kind(Production))
    actions = (action for rule in rules for action in all_actions(rule.actions))
    gone = (action.atom for action in actions if isinstance(action, Retract))
    classes = {a.args[1] for a in gone if a.name is MEMBER and is_web_name(a.args[1])}
    used = [atom for rule in rules for atom in all_atoms(rule)]
    if not classes or any(a.name is MEMBER and isinstance(a.args[1], Var) for a in used):
        return kb
    if Predicate(SUBCLASS, 2) in defined_predicates(kb.statements):
        return kb

    def unary(atom: Atom) -> Atom:
        is_retracted = atom.name is MEMBER and atom.args[1] in classes
        return Atom(atom.args[1], atom.args[:1], atom.neg) if is_retracted else atom

    tables = (
        f.as_rules() if isinstance(f, Facts) and f.predicate.name is MEMBER else [f]
        for f in kb.statements
    )
    return with_stated_atoms(kb.with_statements(chain.from_iterable(tables)), unary)


class ProductionWriter:
    """It writes one rule, with the document's own ways of writing formulas and terms."""

    def __init__(
        self, formula: Callable[[Formula], Node], expression: Callable[[Expression], Node]
    ) -> None:
        self._formula, self._expression = formula, expression
        self._known: list[Var] = []
        self._computed: dict[str, Node] = {}
        self._declared: list[Node] = []

    def sentence(self, rule: Production) -> Node:
        if abs(rule.salience) > HIGHEST_PRIORITY:
            message = f"a priority of {_TARGET} lies within {HIGHEST_PRIORITY:,} of 0"
            raise RefusedError("prd-priority", message)
        self._known = scope_variables(rule.body)
        condition = self._formula(_closed(conjoin(rule.body), self._known))
        for node in descendants(condition):
            node.tag = "INeg" if node.tag == "Naf" else node.tag
        actions = self._actions(rule.actions, may_declare=True)
        clause = Node("Do", (*self._declared, *actions))
        clause = Node("Implies", (condition, clause)) if rule.body else clause
        if names := free_names(condition):
            clause = Node("Forall", (*(Node("Var", text=name) for name in names), clause))
        return replace(clause, priority=rule.salience)

    def _actions(self, actions: Sequence[Action], may_declare: bool) -> list[Node]:
        found: list[Node] = []
        pending = list(actions)
        while pending:
            match pending:
                case [New(variable), *rest]:
                    self._declare(variable, Node("New"))
                case [When(condition, then, ()), *rest]:
                    self._bind(condition, may_declare and not found and not rest)
                    found += self._actions(then, may_declare and not found)
                case [Retract(old), Assert(new), *rest] if self._is_modify(old, new):
                    found.append(Node("Modify", (self._atom(new),)))
                case [Retract(frames), Retract(classes), *rest] if self._is_all(frames, classes):
                    found.append(Node("Retract", (self._term(frames.args[0]),)))
                case [action, *rest]:
                    found.append(self._action(action))
            pending = rest
        return found

    def _declare(self, variable: Var, value: Node) -> None:
        self._known.append(variable)
        self._declared.append(Node("actionVar", (self._term(variable), value)))

    def _bind(self, condition: Body, may_look_up: bool) -> None:
        """A computed value is written where it is used, and one of a slot is an action variable."""
        for part in condition:
            if isinstance(part, Builtin) and is_assignment(part, self._known):
                variable, call = part.args
                assert isinstance(variable, Var)
                self._computed[self._expression(variable).text] = self._term(call)
                self._known.append(variable)
            elif may_look_up and isinstance(part, Atom) and self._open_places(part) == [2]:
                assert isinstance(part.args[2], Var)
                self._declare(part.args[2], self._atom(part))
            else:
                raise _refused("a condition among the actions")

    def _action(self, action: Action) -> Node:
        match action:
            case Assert(atom):
                return Node("Assert", (self._atom(atom),))
            case Retract(atom) if set(free_variables(atom)) <= set(self._known):
                if atom.name is MEMBER:
                    raise _refused("the retraction of a membership")
                return Node("Retract", (self._atom(atom),))
            case Retract(atom) if self._open_places(atom) == [2]:
                return Node("Retract", tuple(map(self._term, atom.args[:2])))
            case Retract(atom):
                raise _refused(f"the retraction of all that matches {atom}")
            case Execute(procedure, args) if procedure is PRINTOUT:
                return Node("Execute", (Node("Atom", (const(PRINT), self._line(args))),))
            case Execute(procedure, args) if procedure is not PRINTF:
                return Node("Execute", (self._atom(Atom(procedure, args)),))
        raise _refused("format" if isinstance(action, Execute) else "a branch among the actions")

    def _line(self, args: Sequence[Term]) -> Node:
        """The one string that act:print takes, which ends the line itself."""
        *parts, last = args or ("",)
        if not (isinstance(last, str) and last.endswith("\n")):
            raise _refused("printing that does not end its line")
        parts += [last[:-1]] if last[:-1] or not parts else []
        if len(parts) == 1:
            return self._term(parts[0])
        texts = (
            self._term(part) if isinstance(part, str) else _call(XSD + "string", self._term(part))
            for part in parts
        )
        return _call(RIF_FUNCTION + "concat", *texts)

    def _open_places(self, atom: Atom) -> list[int] | None:
        """Where a frame has a variable that nothing has bound."""
        places = [i for i, a in enumerate(atom.args) if isinstance(a, Var) and a not in self._known]
        return places if atom.predicate == (VALUE, 3, False) else None

    def _is_modify(self, old: Atom, new: Atom) -> bool:
        is_same_slot = old.predicate == new.predicate and old.args[:2] == new.args[:2]
        return is_same_slot and self._open_places(old) == [2]

    def _is_all(self, frames: Atom, classes: Atom) -> bool:
        if self._open_places(frames) != [1, 2] or classes.name is not MEMBER:
            return False
        return classes.args[0] == frames.args[0] and classes.args[1] not in self._known

    def _atom(self, atom: Atom) -> Node:
        return self._inlined(self._formula(atom))

    def _term(self, expression: Expression) -> Node:
        return self._inlined(self._expression(expression))

    def _inlined(self, node: Node) -> Node:
        if node.tag == "Var":
            return self._computed.get(node.text, node)
        return replace(node, parts=tuple(map(self._inlined, node.parts))) if node.parts else node


def _closed(formula: Formula, known: Sequence[Var]) -> Formula:
    """With only Not and Exists, and with a quantifier for each variable that is local to a Not."""
    match formula:
        case Forall(local, Implies(condition, conclusion)):
            return _closed(Naf(Exists(local, And((condition, Naf(conclusion))))), known)
        case Forall(local, inner):
            return _closed(Naf(Exists(local, Naf(inner))), known)
        case Implies(condition, conclusion):
            return _closed(Naf(And((condition, Naf(conclusion)))), known)
        case Exists(local, inner):
            return Exists(local, _closed(inner, [*known, *local]))
        case Naf(inner):
            local = tuple(v for v in scope_variables([inner]) if v not in known)
            return Naf(_closed(Exists(local, inner) if local else inner, known))
    return map_children(formula, lambda part: _closed(part, known))


def _call(function: str, *args: Node) -> Node:
    return Node("External", (Node("Expr", (const(function), *args)),))


def _refused(what: str) -> RefusedError:
    return RefusedError("prd-action", f"{_TARGET} cannot hold {what}")
