"""Which dialect a sentence needs. The reader verifies with this, and the writer chooses."""

from collections.abc import Iterator
from typing import NamedTuple

from sweethub.model.vocabulary import BUILTIN, LANG

from .constants import ESCAPED, SYMBOL
from .safeness import unsafe_variables
from .syntax import IRI, LOCAL, Node, flat_parts, free_variables

CORE, BLD, SILK = DIALECTS = ("core", "bld", "silk")
PRD = "prd"  # it extends Core in another direction, and so has no place in that order
TITLES = {CORE: "RIF-Core", BLD: "RIF-BLD", SILK: "RIF-SILK", PRD: "RIF-PRD"}

_CONSTRUCTS = {
    "Naf": "negation as failure (naf)",
    "Neg": "classical negation (neg)",
    "INeg": "PRD's negation",
    "Do": "PRD's actions",
    "pattern": "PRD's patterns",
    "Mutex": "a mutex",
    "Defeater": "a defeater",
    "Query": "a query",
    "Aggregate": "an aggregate",
    "Sensor": "a sensor",
    "Effector": "an effector",
    "Var": "a variable as a formula (HiLog)",
    "Const": "a constant as a formula",
}
_BLD_CONCLUSIONS = {"Equal": "equality", "Member": "membership (#)"}
_PRD_CONNECTIVES = frozenset(
    "And Or Exists INeg Do actionVar New Assert Retract Modify Execute".split()
)
_INDIVIDUAL, _PREDICATE = "an individual", "a predicate"


class Fault(NamedTuple):
    """Something that only the dialect ``needs``, or a larger one, can hold."""

    needs: str
    code: str
    what: str

    def explained(self, dialect: str) -> str:
        return f"{TITLES[dialect]} cannot hold {self.what}"


def _feature(needs: str, what: str) -> Fault:
    return Fault(needs, "dialect-feature", what)


def _listed(variables: list[str]) -> str:
    return ", ".join(f"?{name}" for name in variables)


class Checker:
    """Checks the sentences of one document, in which each constant keeps to one context."""

    def __init__(self) -> None:
        self._contexts: dict[tuple[str, str], str] = {}
        self._faultless: dict[Node, str] = {}  # each constant that was checked, with its context
        self._found: list[Fault] = []

    def faults(self, sentence: Node, dialect: str = CORE) -> list[Fault]:
        """What keeps a sentence out of a dialect."""
        self._found = []
        if dialect == PRD:
            self._production(sentence)
            return list(dict.fromkeys(self._found))
        if flat_parts(sentence):
            self._conclusion(sentence)
        else:
            self._sentence(sentence)
        if not self._found:
            return self._found
        level = DIALECTS.index(dialect)
        return [f for f in dict.fromkeys(self._found) if DIALECTS.index(f.needs) > level]

    def _note(self, needs: str, what: str) -> None:
        self._found.append(_feature(needs, what))

    def _sentence(self, sentence: Node) -> None:
        clause = sentence
        if sentence.tag == "Forall":
            clause = sentence.parts[-1]
            if any(part.tag == "pattern" for part in sentence.parts):
                self._note(SILK, _CONSTRUCTS["pattern"])
        condition, head = clause.parts if clause.tag == "Implies" else (Node("And"), clause)
        self._condition(condition)
        for part in head.parts if head.tag == "And" and head is not clause else (head,):
            self._conclusion(part)
        if any(fault.needs == SILK for fault in self._found):
            return
        if free := free_variables(sentence):
            what = f"free variables: no Forall or Exists declares {_listed(free)}"
            self._found.append(Fault(SILK, "dialect-free-variable", what))
        elif unsafe := unsafe_variables(condition, head):
            what = f"an unsafe rule: its condition does not always bind {_listed(unsafe)}"
            self._found.append(Fault(BLD, "dialect-unsafe", what))

    def _production(self, sentence: Node) -> None:
        clause, conditions = sentence, list[Node]()
        while clause.tag == "Forall":
            conditions += [part.parts[0] for part in clause.parts if part.tag == "pattern"]
            clause = clause.parts[-1]
        if clause.tag == "Implies":
            conditions.append(clause.parts[0])
            clause = clause.parts[1]
        condition = Node("And", tuple(conditions))
        self._prd_part(condition)
        self._prd_part(clause)
        if clause.tag in ("Equal", "Subclass"):
            self._note(BLD, f"{clause.tag} as a conclusion")
        if free := free_variables(sentence):
            what = f"free variables: no Forall or Exists declares {_listed(free)}"
            self._found.append(Fault(SILK, "dialect-free-variable", what))
        elif unsafe := unsafe_variables(condition, clause):
            what = f"an unsafe rule: its condition does not always bind {_listed(unsafe)}"
            self._found.append(Fault(BLD, "dialect-unsafe", what))

    def _prd_part(self, node: Node) -> None:
        if node.tag in _PRD_CONNECTIVES:
            for part in node.parts:
                self._prd_part(part)
        elif node.tag in ("Var", "Const", "List", "slot"):
            self._term(node)
        elif node.tag == "External":
            is_test = node.parts[0].tag == "Atom"
            self._application(
                node.parts[0], f"an external {'predicate' if is_test else 'function'}"
            )
        elif node.tag == "Subclass":
            self._prd_part(Node("And", node.parts))
        else:
            self._atomic(node)

    def _conclusion(self, node: Node) -> None:
        if node.tag == "Or":
            self._note(SILK, "an omni rule" if node.parts else "an integrity constraint")
        elif node.tag in ("And", "Implies", "Forall", "Exists", "External"):
            self._note(SILK, f"{node.tag} in this place of a conclusion")
        else:
            if node.tag in _BLD_CONCLUSIONS:
                self._note(BLD, f"{_BLD_CONCLUSIONS[node.tag]} as a conclusion")
            self._atomic(node)

    def _condition(self, node: Node) -> None:
        if node.tag in ("And", "Or", "Exists"):
            for part in node.parts[-1:] if node.tag == "Exists" else node.parts:
                self._condition(part)
        elif node.tag in ("Forall", "Implies"):
            self._note(SILK, f"{node.tag} in a condition")
        elif node.tag == "External":
            self._application(node.parts[0], "an external predicate")
        else:
            self._atomic(node)

    def _atomic(self, node: Node) -> None:
        if node.tag == "Atom":
            self._application(node, _PREDICATE)
        elif node.tag in ("Frame", "Equal", "Member", "Subclass"):
            if node.tag == "Subclass":
                self._note(BLD, "subclass (##)")
            for part in node.parts:
                self._term(part)
        else:
            self._note(SILK, _CONSTRUCTS.get(node.tag, node.tag))

    def _application(self, node: Node, context: str) -> None:
        if not node.parts:
            return
        name, *args = node.parts
        if name.datatype in (IRI, LOCAL):
            self._name(name, context)
        else:
            self._note(SILK, f"{context} that is not a name (HiLog)")
        named = 0
        for arg in args:
            if arg.tag != "Var" and self._faultless.get(arg) != _INDIVIDUAL:
                named += arg.tag == "slot"
                self._term(arg)
        if named:
            plain = all(arg.tag == "slot" and arg.parts[0].tag == "Name" for arg in args)
            what = "named arguments" if plain else "named arguments of this form"
            self._note(BLD if plain else SILK, what)

    def _term(self, node: Node) -> None:
        match node.tag:
            case "Var" | "Name":
                pass
            case "Const":
                self._name(node, _INDIVIDUAL)
            case "External":
                self._application(node.parts[0], "an external function")
            case "Expr":
                self._note(BLD, "function terms")
                self._application(node, "a function")
            case "List" | "slot" | "rest":
                if node.tag == "rest" or (node.tag == "List" and free_variables(node)):
                    self._note(BLD, "a list that is open or holds variables")
                for part in node.parts:
                    self._term(part)
            case _:
                self._note(SILK, _CONSTRUCTS.get(node.tag, "a formula as a term"))

    def _name(self, constant: Node, context: str) -> None:
        if self._faultless.get(constant) == context:
            return
        before = len(self._found)
        self._found += _foreign(constant)
        first = self._contexts.setdefault((constant.text, constant.datatype), context)
        if first != context:
            what = f"{constant.text.removeprefix(SYMBOL)} both as {first} and as {context}"
            self._found.append(Fault(SILK, "dialect-context", what))
        if len(self._found) == before:
            self._faultless[constant] = context


def _foreign(constant: Node) -> Iterator[Fault]:
    """Constants whose meaning no other consumer of Core or BLD would know."""
    text = constant.text
    if constant.datatype == ESCAPED:
        yield Fault(SILK, "dialect-constant", f"the constant {text}")
    elif constant.datatype == IRI and text.startswith(BUILTIN):
        yield _feature(SILK, f"the built-in {text.removeprefix(BUILTIN)}")
    elif constant.datatype == IRI and text.startswith(LANG):
        yield _feature(SILK, f"the construct lang:{text.removeprefix(LANG)}")
