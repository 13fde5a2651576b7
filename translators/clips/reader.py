"""Reading a CLIPS or Jess file as it is written: its constructs, and the commands between them.

Whether they are logic is decided in `linking`, once all the files are known.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import TypedDict
from weakref import WeakKeyDictionary

from sweethub.jobs.context import Context
from sweethub.jobs.garbage_collection import collector_paused
from sweethub.jobs.plugins import Sink
from sweethub.model import Origin, Source, Var
from sweethub.model.procedural_code import AssertFacts, Call, Code, Global, walk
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
    mentions,
)
from sweethub.reading.loading import fetch

from ..common.sexpressions.forms import (
    Document,
    Form,
    Invalid,
    Node,
    Problem,
    Token,
    Unsupported,
    arguments,
    unquoted,
    word_of,
)
from ..common.sexpressions.words import read_word
from .code_reader import CodeReader, is_constant, no_template
from .copies import warn_of_stale_copies
from .dialects import CLIPS, JESS, Dialect
from .functions import TRUE_SYMBOL
from .jess_shorthand import spelled_out
from .namespaces import Namespaces
from .pattern_reader import PatternReader
from .queries import read_queries
from .sections import declarations, without_sections
from .short_words import with_long_words
from .templates import DEFAULTS, FACETS

# Between the constructs, these only show the engine's state to the person who loads the file.
_IDLE_COMMANDS = frozenset("facts rules agenda watch unwatch exit ppdefrule matches".split())
_LOADING = ("load", "load*", "batch", "batch*")
_CLASS_PROPERTIES = ("is-a", "role", "pattern-match", "message-handler")
_SLOT_KINDS = ("slot", "single-slot", "field", "multislot", "multifield")
_REPLACEABLE = (Defrule, Deffacts)
_MOST_PROBLEMS = 50


@dataclass
class _Loaded:
    """What an engine would remember from the files that it has loaded so far."""

    names: Namespaces = field(default_factory=Namespaces)
    locations: set[str] = field(default_factory=set)
    implied: set[str] = field(default_factory=set)  # templates that only their facts have shown


class _Heading(TypedDict):
    name: str
    module: str
    description: str | None
    origin: Origin


_LOADED: WeakKeyDictionary[Sink, _Loaded] = WeakKeyDictionary()


def read_clips(source: Source, sink: Sink, context: Context) -> None:
    _read(with_long_words(source), sink, context, CLIPS)


def read_jess(source: Source, sink: Sink, context: Context) -> None:
    _read(with_long_words(source), sink, context, JESS)


def _read(source: Source, sink: Sink, context: Context, dialect: Dialect) -> None:
    loaded = _LOADED.setdefault(sink, _Loaded())
    declared = list(declarations(source, context))
    warn_of_stale_copies(source, dialect, context)
    if (text := without_sections(source.text)) != source.text:
        source = replace(source, text=text)
    with collector_paused():
        found = _FileReader(Document(source, context), dialect, sink, loaded).read()
    for statement in (*found, *declared):
        sink.add(statement)


def _given_slots(first: Form, others: list[Form]) -> dict[str, bool]:
    """For each slot, whether it is a multislot. None, unless all facts give the same constants."""
    found = {part.head: False for part in first.args if isinstance(part, Form)}
    for fact in (first, *others):
        slots = [part for part in fact.args if isinstance(part, Form)]
        if {slot.head for slot in slots} != found.keys() or "::" in fact.head:
            return {}
        for slot in slots:
            if not all(map(is_constant, slot.args)):
                return {}
            found[slot.head] |= len(slot.args) != 1
    return found


class _FileReader:
    def __init__(
        self, document: Document, dialect: Dialect, sink: Sink, loaded: _Loaded, depth: int = 0
    ) -> None:
        self._document, self._dialect, self._sink = document, dialect, sink
        self._context, self._loaded, self._depth = document.context, loaded, depth
        self._names = loaded.names
        self._code = CodeReader(document, dialect, loaded.names)
        self._found: list[Definition] = []
        self._readers: dict[str, Callable[[Form], Definition]] = {
            "deffacts": self._deffacts,
            "defrule": self._defrule,
            "deftemplate": self._deftemplate,
            "defglobal": self._defglobal,
            "deffunction": self._deffunction,
            "defmodule": self._defmodule,
        }
        if dialect is CLIPS:
            self._readers["defgeneric"] = self._defgeneric
            self._readers["defmethod"] = self._defmethod
            self._readers["defclass"] = self._defclass
            self._readers["definstances"] = self._definstances
            self._readers["defmessage-handler"] = self._message_handler

    def read(self) -> list[Definition]:
        location = self._document.source.location
        if location and location in self._loaded.locations:
            return []
        self._loaded.locations.add(location)
        problems, text = 0, self._document.source.text
        for node in self._document.nodes(self._dialect.tokens):
            self._context.check_time()
            try:
                self._statement(spelled_out(node, text) if self._dialect is JESS else node)
            except Problem as problem:
                self._document.report(problem)
                problems += isinstance(problem, Invalid)
                if problems >= _MOST_PROBLEMS:
                    break
        for query in read_queries(self._document):
            self._sink.add(query)
        return self._current()

    def _current(self) -> list[Definition]:
        """Without the rules and facts that a later construct of this file replaces."""
        latest: dict[tuple[str, str, str], Definition] = {}
        replaced = set()
        for new in self._found:
            if isinstance(new, _REPLACEABLE) and new.origin.source is self._document.source:
                key = (type(new).__name__, new.module, new.name)
                if old := latest.get(key):
                    replaced.add(id(old))
                    message = f"this replaces {old} of line {old.origin.line}"
                    self._context.warn("clips-redefined", message, new.origin, "rename one of them")
                latest[key] = new
        return [definition for definition in self._found if id(definition) not in replaced]

    def _statement(self, node: Node) -> None:
        if not (isinstance(node, Form) and (head := node.head)):
            raise Invalid(node, "expected a construct in brackets, such as (defrule ...)")
        if head == "assert":  # a file of data may have nothing else
            self._command(node)
        elif head in self._readers:
            definition = self._readers[head](node)
            if self._dialect is JESS and self._is_for_all_modules(definition):
                if isinstance(definition, Deffunction):
                    self._names.forget(definition)
                definition, current = replace(definition, module=MAIN), self._names.module
                self._names.define(definition)
                self._names.module = current
            else:
                self._names.define(definition)
            self._found.append(definition)
        elif head in _LOADING:
            self._load(node)
        elif head == "import" and self._dialect is JESS:
            pass  # it only shortens the name of a Java class, and any use of one is refused
        elif head == "clear":
            if self._found:
                message = "clear removes all that stands before it"
                raise Unsupported("clips-action", node, message, "move it to the top")
        elif head.startswith("def") and not self._names.function(head):
            raise Unsupported("clips-construct", node, f"{head} is not read")
        elif head not in _IDLE_COMMANDS or any(isinstance(arg, Form) for arg in node.args):
            self._command(node)

    def _command(self, form: Form) -> None:
        code = self._code.code(form)
        origin = code.origin if isinstance(code, AssertFacts) else self._document.origin(form)
        self._found.append(Command(code=code, module=self._names.module, origin=origin))

    def _is_for_all_modules(self, definition: Definition) -> bool:
        """In Jess every function and global is. In CLIPS it must stay with what it uses."""
        if not isinstance(definition, Deffunction | Defglobal) or any(mentions(definition)):
            return False
        called = {part.function for part in walk(definition.parts()) if isinstance(part, Call)}
        callees = filter(None, map(self._names.function, called - {definition.name}))
        return all(callee.module == MAIN for callee in callees)

    def _heading(self, form: Form) -> tuple[_Heading, list[Node]]:
        """What a construct starts with, and what follows. Its module becomes the current one."""
        word, *parts = arguments(form, 1)
        module, _, name = word_of(word).rpartition("::")
        if not name:
            raise Invalid(word, f"expected the name of the {form.head}")
        self._enter(module, word)
        description = None
        if parts and isinstance(parts[0], Token) and parts[0].kind == "string":
            description, parts = unquoted(parts[0].text), parts[1:]
        origin = self._document.origin(form, name if form.head == "defrule" else "")
        module = self._names.module
        return _Heading(name=name, module=module, description=description, origin=origin), parts

    def _enter(self, module: str, node: Node) -> None:
        if module and module not in self._names.ports:
            message = f"no defmodule before this defines the module {module}"
            raise Unsupported("clips-construct", node, message)
        self._names.module = module or self._names.module

    def _defmodule(self, form: Form) -> Definition:
        heading, parts = self._heading(form)
        name = heading["module"] = heading["name"]
        if self._dialect is not JESS:
            return Defmodule(**heading, ports=tuple(p for part in parts for p in self._port(part)))
        # In Jess every module sees what the others have defined.
        if name == MAIN:
            return Defmodule(**heading, ports=(Port(),))
        if self._names.ports[MAIN] == ():
            self._found.insert(0, Defmodule(name=MAIN, ports=(Port(),), origin=heading["origin"]))
            self._names.define(self._found[0])
        earlier = (Port(source) for source in self._names.ports if source != name)
        return Defmodule(**heading, ports=(*earlier, Port()))

    def _port(self, node: Node) -> list[Port]:
        if not (isinstance(node, Form) and node.head in ("import", "export")):
            raise Invalid(node, "expected (import MODULE ...) or (export ...)")
        words = [item.text if isinstance(item, Token) else "" for item in arguments(node, 1)]
        source = words.pop(0) if node.head == "import" else ""
        if source and source not in self._names.ports:
            raise Invalid(node, f"no defmodule before this defines the module {source}")
        match words:
            case ["?ALL"]:
                return [Port(source)]
            case ["?NONE"] | [_, "?NONE"]:
                return []
            case [kind, "?ALL"] if kind.isalpha():
                return [Port(source, kind)]
            case [kind, _, *_] if all(map(word_of, node.args)):
                return [Port(source, kind, tuple(words[1:]))]
        raise Invalid(node, "expected ?ALL, ?NONE, or a kind of construct and its names")

    def _deftemplate(self, form: Form) -> Definition:
        heading, parts = self._heading(form)
        if heading["name"] in self._loaded.implied:
            raise Invalid(form, "this comes after facts that use it", "put it before them")
        if len(parts) > 1 and word_of(parts[0]) == "extends":
            message = "a template that extends another also matches its patterns, which is not read"
            raise Unsupported("clips-construct", parts[0], message, "repeat the slots instead")
        slots = tuple(map(self._slot, parts))
        if len({slot.name for slot in slots}) < len(slots):
            raise Invalid(form, "each slot needs a name of its own")
        relation, is_checked = read_word(heading["name"], self._context), self._dialect is CLIPS
        return Deftemplate(**heading, relation=relation, slots=slots, is_checked=is_checked)

    def _slot(self, node: Node) -> Slot:
        if isinstance(node, Form) and node.head == "declare":
            raise Unsupported("clips-construct", node, "a template's declare is not read")
        if not (isinstance(node, Form) and node.head in _SLOT_KINDS and node.args):
            raise Invalid(node, "expected (slot NAME ...) or (multislot NAME ...)")
        name, *parts = node.args
        if not (isinstance(name, Token) and name.kind == "word"):
            raise Invalid(name, "each slot needs a name of its own")
        facets = []
        for part in parts:
            if not (isinstance(part, Form) and part.head in FACETS):
                raise Invalid(part, "expected an attribute of the slot, such as (default 0)")
            if part.head not in DEFAULTS and any(isinstance(arg, Form) for arg in part.args):
                raise Invalid(part, f"{part.head} takes only constants")
            facets.append((part.head, self._code.block(part.args)))
        is_multifield, origin = node.head.startswith("multi"), self._document.origin(node)
        return Slot(self._code.constant(name), is_multifield, tuple(facets), origin=origin)

    def _defglobal(self, form: Form) -> Definition:
        parts, values = form.args, []
        if parts and word_of(parts[0]):
            self._enter(word_of(parts[0]), parts[0])
            parts = parts[1:]
        for index in range(0, len(parts), 3):
            name = self._code.code(parts[index])
            match parts[index + 1 : index + 3]:
                case [Token("word", "="), node] if isinstance(name, Global):
                    values.append((name, self._code.code(node)))
                case _:
                    raise Invalid(parts[index], "expected ?*name* = value")
        origin = self._document.origin(form)
        return Defglobal(values=tuple(values), module=self._names.module, origin=origin)

    def _deffunction(self, form: Form) -> Definition:
        heading, parts = self._heading(form)
        heading["name"] = self._code.function_name(heading["name"], form)
        parameters, rest = self._parameters(parts, form)
        declared = Deffunction(**heading, parameters=parameters, rest=rest, body=())
        self._names.define(declared)  # it may call itself
        try:
            return replace(declared, body=self._code.block(parts[1:]))
        except Unsupported:
            if self._context.settings.lossy:  # its callers must then be dropped too
                self._names.forget(declared)
            raise

    def _parameters(self, parts: list[Node], form: Form) -> tuple[tuple[Var, ...], Var | None]:
        if not (parts and isinstance(parts[0], Form)):
            raise Invalid(form, "expected the parameters in brackets, such as (?x ?y)")
        tokens = parts[0].items
        variables = tuple(map(self._code.variable, tokens))
        has_rest = tokens and isinstance(tokens[-1], Token) and tokens[-1].text.startswith("$")
        return (variables[:-1], variables[-1]) if has_rest else (variables, None)

    def _defgeneric(self, form: Form) -> Definition:
        heading, _ = self._heading(form)
        heading["name"] = self._code.generic_name(heading["name"], form)
        return Defgeneric(**heading)

    def _defmethod(self, form: Form) -> Definition:
        items, index = list(form.items), None
        if len(items) > 2 and word_of(items[2]).isdecimal():
            index = int(word_of(items.pop(2)))
        heading, parts = self._heading(Form(items, form.start))
        heading["name"] = self._code.generic_name(heading["name"], form)
        if not (parts and isinstance(parts[0], Form)):
            raise Invalid(form, "expected the parameters in brackets, such as ((?x INTEGER) ?y)")
        self._names.define(Defgeneric(**heading))  # it may call itself
        parameters, body = tuple(map(self._parameter, parts[0].items)), self._code.block(parts[1:])
        return Defmethod(**heading, index=index, parameters=parameters, body=body)

    def _parameter(self, node: Node) -> Parameter:
        name, *classes = node.items if isinstance(node, Form) and node.items else [node]
        test = None if all(map(word_of, classes[-1:])) else self._code.code(classes.pop())
        if not all(map(word_of, classes)):
            raise Invalid(node, "expected a variable, its classes, and perhaps a test")
        is_rest = isinstance(name, Token) and name.text.startswith("$")
        return Parameter(self._code.variable(name), is_rest, self._code.block(classes), test)

    def _defclass(self, form: Form) -> Definition:
        heading, parts = self._heading(form)
        properties, slots = [], []
        for part in parts:
            if isinstance(part, Form) and part.head in _CLASS_PROPERTIES:
                if not all(map(word_of, part.args)):
                    raise Invalid(part, f"{part.head} takes only names")
                properties.append((part.head, self._code.block(part.args)))
            else:
                slots.append(self._slot(part))
        return Defclass(**heading, properties=tuple(properties), slots=tuple(slots))

    def _definstances(self, form: Form) -> Definition:
        heading, parts = self._heading(form)
        made = (
            self._code.instance("make-instance", part.items if isinstance(part, Form) else [], part)
            for part in parts
        )
        return Definstances(**heading, instances=tuple(made))

    def _message_handler(self, form: Form) -> Definition:
        message = tuple(takewhile(bool, map(word_of, form.args[1:])))
        if not 0 < len(message) < 3:
            raise Invalid(form, "expected a class, a message, and perhaps the kind of handler")
        others = [*form.items[:2], *form.items[2 + len(message) :]]
        heading, parts = self._heading(Form(others, form.start))
        parameters, rest = self._parameters(parts, form)
        body = self._code.block(parts[1:])
        return MessageHandler(
            **heading, message=message, parameters=parameters, rest=rest, body=body
        )

    def _deffacts(self, form: Form) -> Definition:
        heading, parts = self._heading(form)
        self._imply_templates(parts)
        facts = []
        for node in parts:
            try:
                facts.append(self._code.fact(node))
            except Problem as problem:
                self._document.report(problem)
        return Deffacts(**heading, facts=tuple(facts))

    def _imply_templates(self, facts: list[Node]) -> None:
        """A file of data is of use without its program, if its facts leave no slot to a default."""
        forms = (f for f in facts if isinstance(f, Form) and f.items and type(f.items[-1]) is Form)
        by_name: dict[str, list[Form]] = {}
        for form in forms:
            by_name.setdefault(form.head, []).append(form)
        lacking = {name: fs for name, fs in by_name.items() if self._code.lacks_template(fs[0])}
        if not any(first.args[1:] for first, *_ in lacking.values()):
            return  # A single part in brackets is more likely a call.
        for name, (first, *others) in lacking.items():
            if not (slots := _given_slots(first, others)):
                continue
            origin, relation = self._document.origin(first), read_word(name, self._context)
            message, remedy = no_template(first)
            message += "; it is taken to have just these"
            self._context.warn("clips-template", message, origin, remedy)
            declared = (Slot(read_word(s, self._context), many) for s, many in slots.items())
            template = Deftemplate(
                name=name,
                module=self._names.module,
                relation=relation,
                slots=tuple(declared),
                origin=origin,
            )
            self._found.append(template)
            self._names.define(template)
            self._loaded.implied.add(name)

    def _defrule(self, form: Form) -> Definition:
        heading, parts = self._heading(form)
        arrow = next((i for i, part in enumerate(parts) if word_of(part) == "=>"), None)
        if arrow is None:
            raise Invalid(form, f"the rule {heading['name']} has no =>")
        patterns, declared = parts[:arrow], {}
        if patterns and isinstance(patterns[0], Form) and patterns[0].head == "declare":
            declared, patterns = self._properties(patterns[0]), patterns[1:]
        rule = Defrule(
            **heading,
            conditions=PatternReader(self._code).conditions(patterns),
            actions=self._code.block(parts[arrow + 1 :]),
            salience=declared.get("salience"),
            auto_focus=declared.get("auto-focus") == TRUE_SYMBOL,
            no_loop=declared.get("no-loop") == TRUE_SYMBOL,
        )
        calls = (part for part in walk(rule.actions) if isinstance(part, Call))
        if rule.no_loop and any(call.function == "return" for call in calls):
            raise Unsupported("clips-construct", form, "return is not read in a rule with no-loop")
        return rule

    def _properties(self, declaration: Form) -> dict[str, Code]:
        found = {}
        for part in declaration.args:
            if not isinstance(part, Form):
                raise Invalid(part, "expected a property of the rule, such as (salience 10)")
            if part.head not in ("salience", "auto-focus", "no-loop", "node-index-hash"):
                message = f"{part.head} changes when a rule fires in a way that is not read"
                raise Unsupported("clips-construct", part, message)
            found[part.head] = self._code.code(arguments(part, 1, 1)[0])
        return found

    def _load(self, form: Form) -> None:
        """Read in place, since the rest of this file may need that one's templates."""
        (target,) = arguments(form, 1, 1)
        if not isinstance(target, Token) or target.kind not in ("word", "string"):
            raise Unsupported("clips-action", form, f"{form.head} must name its file outright")
        origin = self._document.origin(form)
        if self._depth >= self._context.settings.limits.include_depth:
            raise self._context.over_limit("include_depth", origin, "includes go too deep")
        source = fetch(word_of(target) or unquoted(target.text), origin, self._context)
        document = Document(replace(source, format=origin.source.format), self._context)
        reader = _FileReader(document, self._dialect, self._sink, self._loaded, self._depth + 1)
        self._found += reader.read()
