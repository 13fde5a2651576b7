"""Reading a Nemo program: its facts, rules and directives."""

import re
from collections.abc import Iterator
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import (
    Atom,
    Builtin,
    Constraint,
    Exists,
    Expression,
    Naf,
    Operation,
    Origin,
    Predicate,
    Query,
    Rule,
    Source,
    Statement,
    Term,
    Var,
)
from sweethub.model.builtins import evaluate
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.datatypes import TRUE_VALUE
from sweethub.model.names import FreshVariables, is_anonymous
from sweethub.model.relation_files import Input, Output
from sweethub.model.safety import scope_variables, unbound_variables
from sweethub.model.traversal import term_variables, variables
from sweethub.model.vocabulary import RESERVED

from ..common.parsing import ParseError
from . import files
from .builtins import FUNCTIONS, ORDERS
from .names import VIOLATION, is_query, read_legend
from .parser import EXISTENTIAL, LEXER, Definitions, TermParser, call, name_of
from .rules import Pattern, RuleBuilder, is_passed_over, shared_by_negations, spelled

_DEFINING = ("@base", "@prefix", "@parameter")
_DEFINITION = re.compile("|".join(_DEFINING))
_CODE = "nemo-syntax"


def read(source: Source, sink: Sink, context: Context) -> None:
    Parser(source, sink, context).read()


class Parser(TermParser):
    """``predicates`` has each one that the program names, by the text of its IRI."""

    def __init__(self, source: Source, sink: Sink, context: Context) -> None:
        super().__init__(source, context, Definitions())
        self.predicates: dict[str, Predicate] = {}
        self.imports: dict[tuple[int, int], Input | None] = {}  # by where each follows its :-
        self._sink = sink
        self.outline.notes = "%! predicate "  # Nemo's authors describe a file after %!
        self._legend = read_legend(source.text)
        self._first_uses: dict[str, tuple[int, int]] = {}  # an arity, and where it stands
        self._directives: list[files.Directive] = []
        self._shown: list[tuple[str, Origin]] = []

    @property
    def asks_endpoints(self) -> bool:
        return any(directive.format == "sparql" for directive in self._directives)

    @property
    def has_outputs(self) -> bool:
        return bool(self._shown) or not all(directive.is_import for directive in self._directives)

    @property
    def has_unread_imports(self) -> bool:
        written = sum(token.text == "@import" for token in LEXER.scan(self.source.text))
        return written > len(self.imports)

    def read(self) -> None:
        self._read_definitions()
        self.move_to(0)
        for _ in self.statements(self._statement, _CODE, ends=["."]):
            pass
        for directive in self._directives:
            if (arity := directive.arity) is not None:
                self._try_predicate(directive, arity)
        for directive in self._directives:
            predicate = self.predicates.get(directive.name)
            if declared := files.declared(directive, predicate, self.context):
                self._sink.declare(declared)
            if directive.is_import:
                self.imports[directive.span] = declared if isinstance(declared, Input) else None
        for name, origin in self._shown:
            predicate = self.predicates.get(name, Predicate(name_of(name), 1))
            if predicate.name is not VIOLATION and not is_query(predicate.name):
                self._sink.declare(Output(predicate, origin=origin))

    # Directives.

    def _read_definitions(self) -> None:
        for offset in self._definition_offsets():
            self.move_to(offset)
            try:
                self._definition(is_first_pass=True)
            except ParseError:
                continue  # it is reported in its turn

    def _definition_offsets(self) -> Iterator[int]:
        text = self.source.text
        last = max((found.start() for found in _DEFINITION.finditer(text)), default=-1)
        for token in LEXER.scan(text):
            if token.start > last:
                return
            if token.text in _DEFINING:
                yield token.start

    def _definition(self, is_first_pass: bool = False) -> None:
        definitions, directive = self.definitions, self.take()
        if directive.text == "@parameter":
            name = self.expect("parameter", "a parameter, such as $n")
            if self.accept("="):
                offset = definitions.offsets.setdefault(name.text[1:], self.token.start)
                if offset != self.token.start:
                    raise ParseError(name.start, f"{name.text} is defined twice")
                if not is_first_pass:
                    self.expression()
            return
        if directive.text == "@base":
            base = self.expect("iri", "an IRI in angle brackets").text[1:-1]
            definitions.base = definitions.base or base
            if definitions.base != base:
                raise ParseError(directive.start, "the base is declared twice")
            return
        prefix = word.text if (word := self.accept("name")) else ""
        self.expect(":")
        namespace = self.expect("iri", "an IRI in angle brackets").text[1:-1]
        if definitions.prefixes.setdefault(prefix, namespace) != namespace:
            raise ParseError(directive.start, f"the prefix {prefix}: is declared twice")
        if is_first_pass and not namespace.startswith(RESERVED):
            self._sink.prefix(prefix, namespace)

    def _directive(self) -> None:
        origin = self.origin()
        if self.text in _DEFINING:
            self._definition()
        elif self.accept_word("@output"):
            self._shown += [(name, origin) for name in self.separated(self._predicate_name)]
        elif self.text in ("@import", "@export"):
            self._directives.append(self._file_directive(origin))
        else:
            remedy = "there are @base, @prefix, @parameter, @import, @export and @output"
            raise self.error(f"{self.text} is no directive that Nemo runs", remedy)

    def _predicate_name(self) -> str:
        return self.tag("a predicate")

    def _file_directive(self, origin: Origin) -> files.Directive:
        is_import, name = self.take().text == "@import", self._predicate_name()
        self.expect(":-")
        start = self.token.start
        format = self.expect("name", "a format, such as csv").text
        written = self._attributes()
        bindings: dict[Var, Term] = {}
        while self.accept(","):
            variable = Var(self.expect("variable", "a variable").text[1:])
            self.expect("=")
            bindings[variable] = self._value(self.token.start, self.expression(), bindings)
        attributes = {
            key: tuple(self._value(offset, part, bindings) for part in parts)
            for key, (offset, parts) in written.items()
        }
        return files.Directive(is_import, name, format, attributes, origin, (start, self.taken_end))

    def _attributes(self) -> dict[str, tuple[int, list[Expression]]]:
        """The place and the values of each. A tuple has several."""
        found = {}
        with self.nested():
            self.expect("{")
            while not self.accept("}"):
                key = self._key()
                self.expect("=")
                found[key] = self.token.start, self._attribute_values(key)
                if self.kind != "}":
                    self.expect(",", "',' or '}'")
        return found

    def _key(self) -> str:
        return self.take().text if self.kind == "string" else self.expect("name", "a name").text

    def _attribute_values(self, key: str) -> list[Expression]:
        if self.kind == "{":
            self._attributes()  # only requests over HTTP have these, and they are refused
            return []
        if key != "format":
            return self.arguments() if self.kind == "(" else [self.expression()]
        # The names of types are words, to which no base applies.
        base, self.definitions.base = self.definitions.base, ""
        try:
            return self.arguments() if self.kind == "(" else [self.expression()]
        finally:
            self.definitions.base = base

    def _value(self, offset: int, expression: Expression, bindings: dict[Var, Term]) -> Term:
        is_bound = bindings.keys() >= set(term_variables([expression]))
        if not is_bound or (value := evaluate(expression, bindings)) is None:
            raise ParseError(offset, "this has no value")
        return value

    def _try_predicate(self, directive: files.Directive, arity: int) -> None:
        try:
            self._predicate(directive.name, arity, None)
        except ParseError as error:
            self.context.error(_CODE, error.message, directive.origin)

    # Facts and rules.

    def _statement(self) -> None:
        self.progress(self.token.start)
        self.fresh = FreshVariables()
        self.aggregations.clear()
        origin = self.origin()
        while self.accept("#["):
            key, args = self.expect("name", "name or display").text, self.arguments()
            if key == "name" and isinstance(args[0], str):
                origin = replace(origin, label=args[0])
            self.expect("]")
        if self.kind == "directive":
            self._directive()
        else:
            self._clause(origin)
        self.expect(".")

    def _clause(self, origin: Origin) -> None:
        start, heads = self.token.start, [self._pattern()]
        while self.accept(",") and self.kind != ":-":
            heads.append(self._pattern())
        if not self.accept(":-"):
            if len(heads) > 1 or self.kind != ".":
                raise self.expected("':-'" if len(heads) > 1 else "':-' or '.'")
            self._fact(heads[0], start, origin)
            return
        aggregations = list(self.aggregations)
        body = [self._literal_of_body()]
        while self.accept(",") and self.kind != ".":
            body.append(self._literal_of_body())
        if self.kind != ".":
            raise self.expected("',' or '.'")
        if len(self.aggregations) > len(aggregations):
            raise ParseError(start, "an aggregate may stand only in the head")
        _check_heads(heads, {aggregation.result for aggregation in aggregations}, start)
        for rule in RuleBuilder(body, self.fresh, origin).rules(heads, aggregations):
            _check_variables(rule, start)
            self._warn_of_negations(rule)
            self._sink.add(_as_written(rule))

    def _warn_of_negations(self, rule: Rule) -> None:
        bound = set(scope_variables(rule.body)) if Naf in map(type, rule.body) else set()
        if any(is_passed_over(literal, bound) for literal in rule.body):
            message = "a negated atom with only variables of its own counts here; Nemo ignores it"
            remedy = "negate a helper instead: some(true) :- p(_), and then ~some(true)"
            self.context.warn("nemo-negation", message, rule.origin, remedy)

    def _fact(self, fact: Pattern, start: int, origin: Origin) -> None:
        if found := term_variables(fact.args):
            raise ParseError(start, f"a fact cannot have the variable {spelled(found[0])}")
        row = tuple([arg for arg in fact.args if not isinstance(arg, Operation)])
        if len(row) < len(fact.args):
            message = "this fact is left out, as in Nemo: one of its arguments has no value"
            self.context.warn("nemo-no-value", message, origin)
        else:
            self._sink.table(Predicate(fact.name, len(row)), origin).setdefault(row, origin.line)

    def _pattern(self, is_negated: bool = False) -> Pattern:
        start = self.token.start
        if self.is_call():
            remedy = f"as a predicate, write it <{self.text}>"
            raise self.error(f"{self.text} is one of Nemo's functions", remedy)
        name, args = self._predicate_name(), self.arguments()
        predicate = self._predicate(name, len(args), start)
        return Pattern(predicate.name, args[: predicate.arity], is_negated)

    def _predicate(self, name: str, arity: int, offset: int | None) -> Predicate:
        known, first = self._first_uses.setdefault(name, (arity, offset or 0))
        if known != arity:
            line = self.source.origin_at(first).line
            message = f"{name} has {arity} arguments here, but {known} on line {line}"
            raise ParseError(offset or 0, message, "in Nemo, a predicate has one arity")
        if name not in self.predicates:
            noted = self._legend.get(name)
            is_noted = noted is not None and max(noted.arity, 1) == arity
            self.predicates[name] = noted if noted and is_noted else Predicate(name_of(name), arity)
        return self.predicates[name]

    def _literal_of_body(self) -> Pattern | Builtin:
        if self.accept("~"):
            return self._pattern(is_negated=True)
        is_call = self.is_call()
        if self.kind in ("name", "iri") and self.peek(1).kind == "(" and not is_call:
            return self._pattern()
        left = self.expression()
        if mark := self.accept_any(ORDERS):
            left = call(FUNCTIONS[ORDERS[mark.kind]], left, self.expression())
        elif mark := self.accept_any(("=", "!=")):
            sides = sorted((left, self.expression()), key=lambda side: isinstance(side, Operation))
            return Builtin(UNIFY if mark.kind == "=" else DIFFERENT, tuple(sides))
        elif not is_call:
            raise self.expected("'(' or a comparison")
        return Builtin(UNIFY, (TRUE_VALUE, left))


def _check_heads(heads: list[Pattern], results: set[Var], start: int) -> None:
    for found in (term_variables(head.args) for head in heads) if results else ():
        if len(results.intersection(found)) > 1:
            raise ParseError(start, "an atom may have only one aggregate")
        if any(variable.name.startswith(EXISTENTIAL) for variable in found):
            raise ParseError(start, "a rule cannot have both an aggregate and an existential")


def _check_variables(rule: Rule, start: int) -> None:
    for variable in variables(rule.body):
        if variable.name.startswith(EXISTENTIAL):
            message = f"{variable.name} may stand only as an argument in the head"
            raise ParseError(start, message)
    for variable in shared_by_negations(rule.body):
        raise ParseError(start, f"{spelled(variable)} is in several negated atoms, and in no other")
    made = rule.head.variables if isinstance(rule.head, Exists) else ()
    if unbound := [variable for variable in unbound_variables(rule) if variable not in made]:
        names = ", ".join(map(spelled, [v for v in unbound if not is_anonymous(v)] or unbound[:1]))
        raise ParseError(start, f"this rule is unsafe: no positive atom gives a value to {names}")


def _as_written(rule: Rule) -> Statement:
    """The constraints and queries that sweethub has written as rules are themselves again."""
    if isinstance(rule.head, Atom) and rule.head.name is VIOLATION:
        return Constraint(rule.body, origin=rule.origin)
    if isinstance(rule.head, Atom) and is_query(rule.head.name):
        return Query(rule.body, rule.origin)
    return rule
