"""Printing constructs from the model. A call is printed only if its function is on our list."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

from sweethub.model import Double, Iri, Symbol, Term, Var
from sweethub.model.procedural_code import (
    Accumulate,
    AssertFacts,
    Bind,
    Block,
    Call,
    Case,
    Code,
    Count,
    Element,
    FactQuery,
    Field,
    ForEach,
    Global,
    Group,
    If,
    InstanceCall,
    Modify,
    Multifield,
    NewFact,
    Node,
    ObjectPattern,
    Pattern,
    Restriction,
    SlotValues,
    Switch,
    Test,
    While,
    as_if,
    walk,
)
from sweethub.model.productions import (
    MAIN,
    Command,
    Defclass,
    Deffacts,
    Deffunction,
    Defgeneric,
    Defglobal,
    Definition,
    Definstances,
    Defmethod,
    Defmodule,
    Defrule,
    Deftemplate,
    MessageHandler,
    Parameter,
    Port,
    Slot,
)

from ..common.sexpressions.forms import form_text, quoted
from ..common.sexpressions.words import NUMERAL, escaped_word, is_iri, plain_word
from . import functions
from .dialects import CLIPS, JESS, RESERVED_RELATIONS, WORD, Dialect
from .layout import Line, Lines, flat, form, indented, word
from .namespaces import Namespaces
from .spelling import InexpressibleError
from .templates import DEFAULTS, default_of

_UNPRINTABLE = re.compile("[\0\ud800-\udfff]")
_JESS_NAMES = {functions.EQUAL_VALUE: "=", functions.ROUND_HALF_UP: "round"}
_JESS_FACETS = (*DEFAULTS, "type", "allowed-values")
_JESS_TYPES = {Symbol(name) for name in "INTEGER FLOAT NUMBER SYMBOL STRING LEXEME".split()}


class Printer:
    """It must be given the definitions of a program in their order."""

    def __init__(self, dialect: Dialect, has_modules: bool) -> None:
        self.dialect, self._has_modules = dialect, has_modules
        self.names = Namespaces()
        self._function_homes: dict[str, str] = {}

    def constant(self, term: Term) -> str:
        match term:
            case int() if abs(term) <= CLIPS.largest_integer:
                return str(term) + "L" * (abs(term) > self.dialect.largest_integer)
            case str() if not _UNPRINTABLE.search(term):
                return quoted(term)
            case Double() | Fraction() if abs(float(term)) < math.inf:
                return repr(float(term))
            case Symbol(name) if _is_word(name) and not (NUMERAL.fullmatch(name) or is_iri(name)):
                return name
            case Iri(text) if _is_word(text) and is_iri(text) and plain_word(term):
                return text
        return escaped_word(term)

    def relation(self, name: Term) -> str:
        text = self.constant(name)
        is_taken = text in RESERVED_RELATIONS - {"initial-fact", "unique", "accumulate"}
        if is_taken or "::" in text or not isinstance(name, Symbol | Iri):
            return escaped_word(name)
        template = self.names.template(text)
        if self.dialect is JESS and template and template.module not in (MAIN, self.names.module):
            return f"{template.module}::{text}"
        return text

    def definition(self, definition: Definition) -> Lines:
        if isinstance(definition, Deftemplate):  # its facts must be printed under the same name
            self.names.module = definition.module
            name = self.relation(definition.relation).rpartition("::")[2]
            definition = replace(definition, name=name)
        if self.dialect is JESS and isinstance(definition, Deffunction):
            self._require_one_function(definition)
        self.names.define(definition)
        line = definition.origin.line
        match definition:
            case Command(code=code):
                return self.code(code)
            case Defglobal(values=values):
                module = f" {_name(definition.module)}" * self._is_qualified(definition)
                parts = [
                    [Line(f"{self._flat(name)} = {self._flat(value)}", name.origin.line)]
                    for name, value in values
                ]
                return form("defglobal" + module, parts, line)
        return self._named_construct(definition)

    def _named_construct(self, definition: Definition) -> Lines:
        head, parts, line = self._heading(definition), [], definition.origin.line
        match definition:
            case Defclass() | Definstances() | MessageHandler() if self.dialect is JESS:
                raise self._lacking("a class, its instances or its handlers")
            case Defgeneric() | Defmethod() if self.dialect is JESS:
                raise self._lacking("a generic function")
            case Defmethod(body=body):
                head = f"{head} {form_text(*map(self._parameter, definition.parameters))}"
                parts = self.block(body)
            case Defclass(properties=properties, slots=slots):
                parts = [form(_name(name), self.block(words)) for name, words in properties]
                parts += [self._facets(slot, dict(slot.facets)) for slot in slots]
            case Definstances(instances=instances):
                parts = [self._instance("", instance) for instance in instances]
            case Defmodule(ports=ports) if self.dialect is not JESS:
                return form(head, map(word, map(_port, ports)), line)
            case Deftemplate(slots=slots):
                parts = [self._slot(slot, definition) for slot in slots]
            case Deffacts(facts=facts):
                parts = list(map(self.fact, facts))
            case Deffunction() | MessageHandler():
                parameters, rest, body = definition.parameters, definition.rest, definition.body
                names = [*map(_variable, parameters), *(["$" + _variable(rest)] if rest else [])]
                head, parts = f"{head} {form_text(*names)}", self.block(body)
            case Defrule():
                parts = [*self._declaration(definition), *map(self.element, definition.conditions)]
                parts += [word("=>"), *self.block(definition.actions)]
        return form(head, parts, line, fills=False)

    def _is_qualified(self, definition: Definition) -> bool:
        """In Jess, functions and globals belong to no module."""
        is_shared = self.dialect is JESS and isinstance(definition, Deffunction | Defglobal)
        return self._has_modules and not (is_shared or isinstance(definition, Defmodule))

    def _require_one_function(self, function: Deffunction) -> None:
        if self._function_homes.setdefault(function.name, function.module) != function.module:
            raise self._lacking(f"a second function {function.name}, of another module,")

    def _heading(self, definition: Definition) -> str:
        name = _name(definition.name)
        if self._is_qualified(definition):
            name = f"{_name(definition.module)}::{name}"
        words = [type(definition).__name__.lower(), name]
        if isinstance(definition, MessageHandler):
            words = ["defmessage-handler", name, *map(_name, definition.message)]
        if isinstance(definition, Defmethod) and definition.index is not None:
            words.append(str(definition.index))
        if definition.description is not None:
            words.append(quoted(_UNPRINTABLE.sub(" ", definition.description)))
        return " ".join(words)

    def _parameter(self, parameter: Parameter) -> str:
        name = "$" * parameter.is_rest + _variable(parameter.variable)
        demands = [*parameter.classes, *([] if parameter.test is None else [parameter.test])]
        return form_text(name, *map(self._flat, demands)) if demands else name

    def _declaration(self, rule: Defrule) -> list[Lines]:
        declared = [] if rule.salience is None else [f"(salience {self._flat(rule.salience)})"]
        declared += ["(auto-focus TRUE)"] * rule.auto_focus + ["(no-loop TRUE)"] * rule.no_loop
        return [word(form_text("declare", *declared))] if declared else []

    def _slot(self, slot: Slot, template: Deftemplate) -> Lines:
        facets = dict(slot.facets)
        if self.dialect is CLIPS and not template.is_checked:
            facets = {name: values for name, values in facets.items() if name in DEFAULTS}
        elif self.dialect is JESS and template.is_checked:
            facets = _for_jess(slot, template)
        return self._facets(slot, facets)

    def _facets(self, slot: Slot, facets: dict[str, Block]) -> Lines:
        texts = (form_text(_name(name), *map(self._flat, vs)) for name, vs in facets.items())
        kind = "multislot" if slot.is_multifield else "slot"
        return [Line(form_text(kind, self.constant(slot.name), *texts), slot.origin.line)]

    def element(self, element: Element) -> Lines:
        line = element.origin.line
        match element:
            case Test(condition):
                return form("test", [self.code(condition)], line)
            case Accumulate(kind, parts, result, start, step, value):
                if self.dialect is not JESS:
                    raise self._lacking(kind)
                codes = [*self.block((start, step, value)), *map(self.element, parts)]
                first, *rest = form(kind, codes, line)
                return [first._replace(text=f"{_variable(result)} <- {first.text}"), *rest]
            case Group(kind, parts):
                return form(_name(kind), map(self.element, parts), line)
        return self._pattern(element)

    def _pattern(self, pattern: Pattern) -> Lines:
        parts = list(map(self._field, pattern.fields))
        for slot in pattern.slots or ():
            fields = map(self._field, slot.fields)
            parts.append(form(self.constant(slot.slot), fields, slot.origin.line))
        head = "object" if isinstance(pattern, ObjectPattern) else self.relation(pattern.relation)
        first, *rest = form(head, parts, pattern.origin.line)
        address = f"{_variable(pattern.address)} <- " if pattern.address else ""
        return [first._replace(text=address + first.text), *rest]

    def _field(self, field: Field) -> Lines:
        mark = "$" * field.is_multifield
        texts = [mark + _variable(field.variable)] if field.variable else []
        if field.alternatives:
            choices = ("&".join(map(self._restriction, one)) for one in field.alternatives)
            texts += [f"{mark}?"] * (field.is_multifield and not texts) + ["|".join(choices)]
        return [Line("&".join(texts) or f"{mark}?", field.origin.line)]

    def _restriction(self, restriction: Restriction) -> str:
        text = self._flat(restriction.value)
        mark = ":" if restriction.is_test else "=" * text.startswith("(")
        return "~" * restriction.is_negated + mark + text

    def fact(self, fact: NewFact) -> Lines:
        name = self.relation(fact.relation).rpartition("::")[2]
        if fact.slots and not self.names.template(name):  # the slots would be taken for calls
            raise InexpressibleError("clips-template", f"the template {name} is not known here")
        parts = [*self.block(fact.values), *map(self._slot_values, fact.slots or ())]
        return form(self.relation(fact.relation), parts, fact.origin.line)

    def _instance(self, head: str, call: InstanceCall) -> Lines:
        if self.dialect is JESS or call.function not in functions.INSTANCE_CALLS:
            raise self._lacking(call.function)
        parts = [*self.block(call.target), *map(self._slot_values, call.slots)]
        return form(head, parts, call.origin.line)

    def _slot_values(self, slot: SlotValues) -> Lines:
        return form(self.constant(slot.slot), self.block(slot.values), slot.origin.line)

    def block(self, block: Iterable[Code]) -> list[Lines]:
        return [self.code(code) for code in block]

    def _flat(self, code: Code) -> str:
        return flat(self.code(code))

    def code(self, code: Code) -> Lines:
        if not isinstance(code, Node):
            return word(_variable(code) if isinstance(code, Var) else self.constant(code))
        line = code.origin.line
        match code:
            case Global(name):
                return word(f"?*{_name(name)}*")
            case Multifield(variable):
                return word("$" + _variable(variable))
            case Call():
                return self.call(code)
            case AssertFacts(facts):
                return self.asserting(list(map(self.fact, facts)), line)
            case Modify(address, slots, duplicates):
                parts = [self.code(address), *map(self._slot_values, slots)]
                return form("duplicate" if duplicates else "modify", parts, line)
            case InstanceCall(function):
                return self._instance(function, code)
            case Bind(target, values):
                return form("bind", self.block((target, *values)), line)
            case If(condition, then, otherwise):
                parts = [self.code(condition), word("then"), *self.block(then)]
                parts += [word("else"), *self.block(otherwise)] if otherwise else []
                return _conditional(parts, line)
        return self._control(code)

    def _control(self, code: Switch | While | Count | ForEach | FactQuery) -> Lines:
        line = code.origin.line
        if isinstance(code, While):
            return form(f"while {self._flat(code.condition)} do", self.loop(code), line)
        if isinstance(code, ForEach) and code.variable:
            index = Var(f"{code.variable.name}-index")
            if self.dialect is JESS and index in walk(code.body):
                raise self._lacking(f"the loop's counter {_variable(index)}")
            head = f"foreach {_variable(code.variable)} {self._flat(code.values)}"
            return form(head, self.block(code.body), line)
        if self.dialect is JESS:
            return self._for_jess(code)
        match code:
            case Switch(value, cases):
                return form(f"switch {self._flat(value)}", map(self._case, cases), line)
            case Count(variable, first, last):
                bounds = self._flat(last)
                if variable:
                    bounds = form_text(_variable(variable), self._flat(first), bounds)
                return form(f"loop-for-count {bounds} do", self.loop(code), line)
            case ForEach(_, values, body):
                return form(f"progn$ {self._flat(values)}", self.block(body), line)
        if code.function not in functions.FACT_QUERIES:
            raise self._lacking(code.function)
        members = (form_text(_variable(v), *map(self.relation, of)) for v, of in code.members)
        parts = self.block((code.test, *code.body))
        return form(f"{code.function} {form_text(*members)}", parts, line)

    def _for_jess(self, code: Switch | Count | ForEach | FactQuery) -> Lines:
        if isinstance(code, Switch) and _is_repeatable([code.value]):
            return self.code(as_if(code))
        if isinstance(code, Count) and code.variable and _is_repeatable([code.last]):
            counter, line = code.variable, code.origin.line
            step = Bind(counter, (Call("+", (counter, 1)),))
            loop = While(Call("<=", (counter, code.last)), (*code.body, step), origin=code.origin)
            return form("progn", self.block((Bind(counter, (code.first,)), loop)), line)
        raise self._lacking(code.function if isinstance(code, FactQuery) else "this switch or loop")

    def _case(self, case: Case) -> Lines:
        head = "default" if case.value is None else f"case {self._flat(case.value)} then"
        return form(head, self.block(case.body), case.origin.line)

    def loop(self, code: While | Count) -> list[Lines]:
        return self.block(code.body)

    def channel(self, code: Code) -> Lines:
        """Where printout and format write."""
        return self.code(code)

    def asserting(self, facts: list[Lines], line: int = 0) -> Lines:
        return form("assert", facts, line)

    def call(self, call: Call) -> Lines:
        name = call.function
        if not self.names.function(name):
            if (other := _in_dialect(call, self.dialect)) is not None:
                return self.code(other)
            if name not in functions.HOSTED:
                self._require(name)
            name = _JESS_NAMES.get(name, name)
        if name == "sort":
            self._require(getattr(next(iter(call.args), None), "name", ""))
        parts = self.block(call.args)
        if name in ("printout", "format") and parts:
            parts[0] = self.channel(call.args[0])
        return form(_name(name), parts, call.origin.line)

    def _require(self, name: str) -> None:
        known = functions.IN_JESS if self.dialect is JESS else functions.ALLOWED
        if name not in known and not self.names.function(name):
            raise self._lacking(name)

    def _lacking(self, what: str) -> InexpressibleError:
        return InexpressibleError(
            "clips-function", f"{what} cannot be written for {self.dialect.name}"
        )


def _conditional(parts: list[Lines], line: int) -> Lines:
    """On one line, or with `then` and `else` each on a line of its own."""
    lines = form("if", parts, line)
    if len(lines) == 1:
        return lines
    condition, *rest = parts
    rest = [part if flat(part) in ("then", "else") else indented(part) for part in rest]
    if len(condition) == 1:
        return form(f"if {flat(condition)}", rest, line, fills=False)
    return form("if", [condition, *rest], line, fills=False)


def _in_dialect(call: Call, dialect: Dialect) -> Code | None:
    """The same in other functions, where the dialect lacks this one."""
    name, args = call.function, call.args
    if dialect is JESS and name in ("print", "println"):
        ending = [Symbol("crlf")] * (name == "println")
        return Call("printout", (Symbol("t"), *args, *ending), origin=call.origin)
    is_foreign = name == "round" if dialect is JESS else name in _JESS_NAMES
    if not is_foreign:
        return None
    if not (args and _is_repeatable(args)):
        message = f"{dialect.name} has another {_JESS_NAMES.get(name, name)}, so bind its argument"
        raise InexpressibleError("clips-function", message)
    first, *others = args
    if name == functions.EQUAL_VALUE:
        same = [_same_value(first, other) for other in others]
        return same[0] if len(same) == 1 else Call("and", tuple(same))
    if name == "round":
        rounded = Call(functions.ROUND_HALF_UP, (Call("abs", (first,)),))
        return If(Call("<", (first, 0)), (Call("-", (0, rounded)),), (rounded,))
    whole = Call("integer", (first,))
    is_half = Call("=", (Call("-", (first, whole)), Double(-0.5)))
    return If(is_half, (whole,), (Call("round", (first,)),))


def _same_value(a: Code, b: Code) -> Code:
    if isinstance(a, Symbol | str) or isinstance(b, Symbol | str):
        return Call("eq", (a, b))
    guards = [Call("numberp", (x,)) for x in (a, b) if not isinstance(x, int | Double)]
    numeric = Call("and", (*guards, Call("=", (a, b)))) if guards else Call("=", (a, b))
    return numeric if len(guards) < 2 else Call("or", (Call("eq", (a, b)), numeric))


def _is_repeatable(block: Iterable[Code]) -> bool:
    """Whether running it twice does no harm."""
    return not any(
        part.function in functions.WITH_EFFECTS
        if isinstance(part, Call)
        else isinstance(part, AssertFacts | Modify | InstanceCall | Bind)
        for part in walk(block)
    )


def _for_jess(slot: Slot, template: Deftemplate) -> dict[str, Block]:
    """Jess derives no default, and has fewer facets."""
    facets = {name: values for name, values in slot.facets if name in _JESS_FACETS}
    if len(types := facets.get("type", ())) != 1 or types[0] not in _JESS_TYPES:
        facets.pop("type", None)
    kind = "default-dynamic" if "default-dynamic" in facets else "default"
    default = default_of(slot, template)
    facets.pop(kind, None)
    if default and default != (Symbol("nil"),):
        facets[kind] = (Call("create$", default),) if slot.is_multifield else default
    return facets


def _port(port: Port) -> str:
    words = ["import", _name(port.source)] if port.source else ["export"]
    words += [_name(port.kind)] if port.kind else []
    return form_text(*words, *(map(_name, port.names) if port.names else ["?ALL"]))


def _is_word(text: str) -> bool:
    return bool(WORD.fullmatch(text)) and not _UNPRINTABLE.search(text)


def _name(text: str) -> str:
    if not _is_word(text):
        raise InexpressibleError("clips-name", f"{text!r} cannot be a name in CLIPS or Jess")
    return text


def _variable(variable: Var) -> str:
    return "?" + _name("v" + variable.name)[1:]
