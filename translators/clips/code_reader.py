"""Reading constants, facts and code. A call of a function that is not on our list is refused."""

import re
from collections.abc import Callable, Iterator
from typing import TypeGuard

from sweethub.model import Double, Iri, Symbol, Term, Var
from sweethub.model.numbers import parse_exact
from sweethub.model.procedural_code import (
    AssertFacts,
    Bind,
    Block,
    Call,
    Case,
    Code,
    Count,
    FactQuery,
    ForEach,
    Global,
    If,
    InstanceCall,
    Modify,
    Multifield,
    NewFact,
    SlotValues,
    Switch,
    While,
)
from sweethub.model.productions import Deftemplate, Slot

from ..common.sexpressions.forms import (
    Document,
    Form,
    Invalid,
    Node,
    Token,
    Unsupported,
    arguments,
    unquoted,
    word_of,
)
from ..common.sexpressions.words import NUMERAL, read_word
from . import functions
from .dialects import EXACT_DECIMALS, JESS, Dialect, has_header
from .namespaces import Namespaces
from .templates import default_of

_INTEGER = re.compile(r"[+-]?[0-9]+")
_TERMINAL = ("t", "stdin")
_JESS_NAMES = {
    "=": functions.EQUAL_VALUE,
    "round": functions.ROUND_HALF_UP,
    "long": "integer",
    "list": "create$",
    "listp": "multifieldp",
}


def is_constant(node: Node) -> TypeGuard[Token]:
    return type(node) is Token and node.kind in ("word", "string") and node.text not in (":", "=")


def is_local(node: Node) -> TypeGuard[Token]:
    """Whether it is a wildcard, or a variable other than a global."""
    return type(node) is Token and node.kind == "variable" and not _is_global(node)


def variable_name(token: Token) -> str:
    """``?x`` and ``$?x`` are one variable. A wildcard's name is empty."""
    return token.text.partition("?")[2]


def _is_global(token: Token) -> bool:
    name = variable_name(token)
    return len(name) > 2 and name[0] == name[-1] == "*"


def _free(name: str) -> str:
    return f"own-{name}" if functions.is_taken(name) else name


def no_template(form: Form) -> tuple[str, str]:
    """The message and the remedy."""
    message = f"{form.head} has slots, but no deftemplate before this defines it"
    return message, "if another file has the deftemplate, name that file first"


def _after_do(nodes: list[Node]) -> list[Node]:
    return nodes[1:] if nodes and word_of(nodes[0]) == "do" else nodes


class CodeReader:
    def __init__(self, document: Document, dialect: Dialect, names: Namespaces) -> None:
        self.origin, self.dialect = document.origin, dialect
        self._context, self._names = document.context, names
        self._exact_decimals = has_header(document.source.text, EXACT_DECIMALS)
        self._constants: dict[str, Term] = {}
        self._relations: set[str] = set()
        self._special: dict[str, Callable[[Form], Code]] = {
            "assert": self._assert,
            "modify": self._modify,
            "duplicate": self._modify,
            "bind": self._bind,
            "if": self._if,
            "switch": self._switch,
            "while": self._while,
            "loop-for-count": self._count,
            "foreach": self._for_each,
            "progn$": self._for_each,
            **dict.fromkeys(functions.INSTANCE_CALLS, self._instance_call),
            **dict.fromkeys(functions.FACT_QUERIES, self._fact_query),
        }
        if dialect is JESS:
            self._special |= {"++": self._step, "--": self._step, "for": self._for}

    def function_name(self, name: str, form: Form) -> str:
        """A deffunction's. One that the dialect allows, but CLIPS 6.4 has taken, is changed."""
        fixed = () if self.dialect is JESS else functions.IN_JESS - functions.NOT_IN_CLIPS_6_3
        if name in fixed or name in self._special:
            raise Invalid(form, f"a deffunction cannot replace the function {name}")
        return _free(name)

    def generic_name(self, name: str, form: Form) -> str:
        """A generic function's. It keeps the function of CLIPS that has this name as a method."""
        if name in self._special:
            raise Invalid(form, f"a generic function cannot replace the function {name}")
        name = functions.FORMER_NAMES.get(name, name)
        return name if name in functions.OVERLOADABLE else _free(name)

    def constant(self, token: Token) -> Term:
        term = self._constants.get(token.text)
        if term is None:
            term = self._constants[token.text] = self._constant(token)
        return term

    def variable(self, node: Node) -> Var:
        if not (is_local(node) and variable_name(node)):
            raise Invalid(node, "expected a variable, such as ?x")
        return Var(variable_name(node))

    def code(self, node: Node) -> Code:
        if isinstance(node, Form):
            return self._special.get(node.head, self._call)(node)
        if node.kind != "variable":
            return self.constant(node)
        if _is_global(node):
            return Global(variable_name(node)[1:-1], origin=self.origin(node))
        variable = self.variable(node)
        return Multifield(variable) if node.text.startswith("$") else variable

    def block(self, nodes: list[Node]) -> Block:
        return tuple([self.code(node) for node in nodes])

    def fact(self, node: Node) -> NewFact:
        if type(node) is Form and (plain := self._plain_fact(node)):
            return plain
        form, relation, template = self.relation(node)
        if template is None:
            # A single part in brackets is more likely a call.
            if type(form.items[-1]) is Form and form.args[1:] and self.lacks_template(form):
                raise Unsupported("clips-function", form, *no_template(form))
            return NewFact(relation, self._values(form.args), origin=self.origin(form))
        slots = []
        for declared, part in self.given_slots(form, template):
            values = self._values(part.args)
            slots.append(SlotValues(declared.name, values, origin=self.origin(part)))
            if not declared.is_multifield and len(values) != 1:
                raise Invalid(part, f"the slot {part.head} holds exactly one value")
        given = {slot.slot for slot in slots}
        for declared in template.slots:
            if declared.name not in given and default_of(declared, template) is None:
                raise Invalid(form, f"the slot {declared.name} has no default, so give it")
        return NewFact(relation, slots=tuple(slots), origin=self.origin(form))

    def _plain_fact(self, form: Form) -> NewFact | None:
        """The fast way, for an ordered fact of constants whose relation has come up before."""
        terms: list[Term] = []
        for item in form.items:
            if type(item) is not Token or item.text == "=":
                return None
            if (term := self._constants.get(item.text)) is None:
                if not terms or item.kind == "variable":
                    return None
                term = self.constant(item)
            terms.append(term)
        if (name := form.head) not in self._relations or self._names.template(name):
            return None
        return NewFact(terms[0], tuple(terms[1:]), origin=self.origin(form))

    def lacks_template(self, form: Form) -> bool:
        """Whether a fact has no template, though its parts look like slots."""
        if not all(isinstance(part, Form) for part in form.args):
            return False
        heads = [part.head for part in form.args if isinstance(part, Form)]
        is_known = self._names.template(form.head.rpartition("::")[2])
        return not is_known and all(heads) and not all(map(self._is_function, heads))

    def _is_function(self, name: str) -> bool:
        name = name.rpartition("::")[2]
        own = (self._special, functions.FORMER_NAMES, _JESS_NAMES if self.dialect is JESS else ())
        return bool(
            any(name in names for names in own)
            or functions.is_taken(name)
            or self._names.function(name)
        )

    def relation(self, node: Node) -> tuple[Form, Term, Deftemplate | None]:
        if isinstance(node, Form) and (text := node.head.rpartition("::")[2]):
            name = self._constants.get(text) or self.constant(Token("word", text, node.start))
            if isinstance(name, Symbol | Iri):
                self._relations.add(text)
                return node, name, self._names.template(text)
        raise Invalid(node, "expected a relation's name in brackets, as in (parent ann bo)")

    def given_slots(self, form: Form, template: Deftemplate) -> Iterator[tuple[Slot, Form]]:
        """The slots that a fact or a pattern spells out."""
        slots, given = {slot.name: slot for slot in template.slots}, set()
        for part in form.args:
            name = self._slot_name(part)
            if not isinstance(part, Form) or name is None or name not in slots:
                listed = ", ".join(getattr(slot, "name", str(slot)) for slot in slots)
                raise Invalid(part, f"expected a slot of {form.head}: {listed}")
            if name in given:
                raise Invalid(part, f"the slot {part.head} is given twice")
            given.add(name)
            yield slots[name], part

    def _slot_name(self, node: Node) -> Term | None:
        if isinstance(node, Form) and (text := node.head):
            return self._constants.get(text) or self.constant(Token("word", text, node.start))
        return None

    def _slot_values(self, node: Node) -> SlotValues:
        name = self._slot_name(node)
        if not isinstance(node, Form) or name is None:
            raise Invalid(node, "expected a slot with its value, such as (age 30)")
        return SlotValues(name, self._values(node.args), origin=self.origin(node))

    def _values(self, nodes: list[Node]) -> Block:
        """An ``=`` is the old way to mark a call."""
        values: list[Code] = []
        for node in nodes:
            if type(node) is not Token or node.kind == "variable":
                values.append(self.code(node))
            elif node.text != "=":
                values.append(self.constant(node))
        return tuple(values)

    def _call(self, form: Form) -> Code:
        if not form.head:
            raise Invalid(form, "a call starts with the name of a function")
        name, origin = self._function(form.head, form), self.origin(form)
        if name == "sort":
            order = arguments(form, 1)[0]
            if not word_of(order):
                raise Unsupported("clips-function", order, "sort must name its function outright")
            function = Symbol(self._function(word_of(order), form))
            return Call(name, (function, *self.block(form.args[1:])), origin=origin)
        if name in functions.QUESTIONS and any(word_of(a) not in _TERMINAL for a in form.args):
            raise Unsupported("clips-function", form, f"{name} may only ask the terminal")
        args = self.block(form.args)
        if self.dialect is JESS and name == "<>":  # there it compares any values
            return Call("not", (Call(functions.EQUAL_VALUE, args, origin=origin),), origin=origin)
        return Call(name, args, origin=origin)

    def _function(self, name: str, form: Form) -> str:
        own = _free(name.rpartition("::")[2])
        if self._names.function(own):
            return own
        name = functions.FORMER_NAMES.get(name, name)
        name = _JESS_NAMES.get(name, name) if self.dialect is JESS else name
        if name in functions.ALLOWED or name in functions.HOSTED:
            return name
        if why := functions.why_refused(name):
            raise Unsupported("clips-function", form, f"{name} {why}")
        message = f"the function {name} is not one that sweethub knows, nor an earlier deffunction"
        remedy = "if it is a slot of a fact, put the deftemplate first"
        raise Unsupported("clips-function", form, message, remedy)

    def _assert(self, form: Form) -> Code:
        origin = self.origin(form)  # places are found fastest in their order
        return AssertFacts(tuple(map(self.fact, arguments(form, 1))), origin=origin)

    def _modify(self, form: Form) -> Code:
        address, *parts = arguments(form, 1)
        slots = tuple(map(self._slot_values, parts))
        return Modify(self.code(address), slots, form.head == "duplicate", origin=self.origin(form))

    def _instance_call(self, form: Form) -> Code:
        return self.instance(form.head, form.args, form)

    def instance(self, function: str, nodes: list[Node], form: Node) -> InstanceCall:
        words = [word_of(node) for node in nodes[:2]]
        length = 3 if function == "duplicate-instance" and words[1:] == ["to"] else 1
        if function == "make-instance":
            if "of" not in words:
                raise Invalid(form, "expected of, and the class of the instance")
            length = words.index("of") + 2
        if len(nodes) < length:
            raise Invalid(form, f"{function} lacks its instance or class")
        slots = tuple(map(self._slot_values, nodes[length:]))
        return InstanceCall(function, self.block(nodes[:length]), slots, origin=self.origin(form))

    def _bind(self, form: Form) -> Code:
        target, *values = arguments(form, 1)
        return Bind(self._target(target), self.block(values), origin=self.origin(form))

    def _step(self, form: Form) -> Code:
        target, origin = self._target(arguments(form, 1, 1)[0]), self.origin(form)
        return Bind(target, (Call(form.head[0], (target, 1), origin=origin),), origin=origin)

    def _target(self, node: Node) -> Var | Global:
        found = self.code(node)
        return found if isinstance(found, Global) else self.variable(node)

    def _if(self, form: Form) -> Code:
        condition, then, *rest = arguments(form, 2)
        if word_of(then) != "then":
            raise Invalid(then, "expected then")
        ends = ("else", "elif") if self.dialect is JESS else ("else",)
        end = next((i for i, node in enumerate(rest) if word_of(node) in ends), len(rest))
        test, actions = self.code(condition), self.block(rest[:end])
        if rest[end:] and word_of(rest[end]) == "elif":
            otherwise: Block = (self._if(Form(rest[end:], rest[end].start)),)
        else:
            otherwise = self.block(rest[end + 1 :])
        return If(test, actions, otherwise, origin=self.origin(form))

    def _switch(self, form: Form) -> Code:
        value, *cases = arguments(form, 1)
        return Switch(self.code(value), tuple(map(self._case, cases)), origin=self.origin(form))

    def _case(self, node: Node) -> Case:
        match node:
            case Form([Token("word", "default"), *body]):
                return Case(None, self.block(body), origin=self.origin(node))
            case Form([Token("word", "case"), value, Token("word", "then"), *body]):
                return Case(self.code(value), self.block(body), origin=self.origin(node))
        raise Invalid(node, "expected (case VALUE then ...) or (default ...)")

    def _while(self, form: Form) -> Code:
        condition, *body = arguments(form, 1)
        return While(self.code(condition), self.block(_after_do(body)), origin=self.origin(form))

    def _for(self, form: Form) -> Code:
        (start, condition, step, *body), origin = self.block(arguments(form, 3)), self.origin(form)
        return Call("progn", (start, While(condition, (*body, step), origin=origin)), origin=origin)

    def _count(self, form: Form) -> Code:
        bounds, *body = arguments(form, 1)
        variable, ends = None, [bounds]
        if isinstance(bounds, Form) and bounds.items and is_local(bounds.items[0]):
            variable, ends = self.variable(bounds.items[0]), arguments(bounds, 1, 2)
        first, last = (1, *self.block(ends))[-2:]
        return Count(variable, first, last, self.block(_after_do(body)), origin=self.origin(form))

    def _for_each(self, form: Form) -> Code:
        variable: Var | None = None
        if form.head == "foreach":
            name, values, *body = arguments(form, 2)
            variable = self.variable(name)
        else:
            values, *body = arguments(form, 1)
            if isinstance(values, Form) and values.items and is_local(values.items[0]):
                variable, values = self.variable(values.items[0]), arguments(values, 1, 1)[0]
        actions = self.block(_after_do(body))
        return ForEach(variable, self.code(values), actions, origin=self.origin(form))

    def _fact_query(self, form: Form) -> Code:
        sets, test, *body = arguments(form, 2)
        members = []
        for member in sets.items if isinstance(sets, Form) else [sets]:
            if not (isinstance(member, Form) and member.args and all(map(word_of, member.args))):
                raise Invalid(member, "expected a variable and its relations, as in ((?f person))")
            names = (word_of(name).rpartition("::")[2] for name in member.args)
            relations = tuple(read_word(name, self._context) for name in names)
            members.append((self.variable(member.items[0]), relations))
        parts = (tuple(members), self.code(test), self.block(body))
        return FactQuery(form.head, *parts, origin=self.origin(form))

    def _constant(self, token: Token) -> Term:
        text = token.text
        if token.kind == "string":
            return unquoted(text)
        if token.kind != "word":
            raise Invalid(token, f"expected a constant, but found {text}")
        if text[0].isalpha():
            return read_word(text, self._context)
        digits = text.removesuffix("L") if self.dialect is JESS else text
        if _INTEGER.fullmatch(digits):
            return parse_exact(digits)
        if not (numeral := NUMERAL.fullmatch(text)):
            return read_word(text, self._context)
        if self._exact_decimals and not numeral["exponent"]:
            return parse_exact(text)
        return Double(float(text))
