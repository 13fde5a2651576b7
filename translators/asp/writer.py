"""Writing a program that a plain clingo runs with our meaning, and that reads back unchanged."""

import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from operator import itemgetter

from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.analysis.type_inference.values import NO_KIND, Kind
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Compound,
    Constraint,
    External,
    Facts,
    Feature,
    KnowledgeBase,
    Origin,
    Predicate,
    Query,
    Rule,
    Statement,
    Term,
    Var,
)
from sweethub.model.answer_sets import part_of
from sweethub.model.comments import ending, heading
from sweethub.model.feature_detection import concluded_atoms
from sweethub.model.features import ANSWER_SET
from sweethub.model.notation.messages import cited_variables
from sweethub.model.safety import unbound_variables
from sweethub.model.traversal import (
    atoms,
    body_of,
    conditions_of,
    head_of,
    own_terms,
    subformulas,
    subterms,
)
from sweethub.model.vocabulary import PART, SHOW
from sweethub.passes.answer_sets.choices import find_choices
from sweethub.passes.calendar_arithmetic import (
    DateForm,
    DateTarget,
    has_plain_dates,
    with_integer_calendar,
)
from sweethub.passes.nested_negation import with_nested_negations
from sweethub.reasoning.presentation import is_visible

from ..common.styling import StyledComments
from .arithmetic import InexpressibleError
from .as_written import with_pools
from .bodies import joined
from .builtins import MINUS
from .datatypes import DatatypeTests
from .directive_writer import directive_text, is_directive
from .elements import StatementWriter
from .later_strings import may_compare_dates
from .predicates import PredicateNames, forbids_both, signatures
from .scaling import HEADING, Scale
from .scanner import LEXER
from .semantics import is_from_asp, warn_of_writing
from .spelling import TermWriter

_WIDTH = 100
_JOINT = re.compile(r"\}\.\n#m(?:in|ax)imize \{")  # between the elements of one such statement
_MOST_CASES = 9  # of one rule, for the sake of strings and dates that may never come
_LATER = Kind.STRING | Kind.TEMPORAL
_LATER_WORDS = {Kind.STRING: "strings", Kind.TEMPORAL: "dates"}
_LONG_LIST = 20_000  # clingo overflows an ordinary stack somewhere above this


def write_asp(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    if context.settings.form == "plain" and kb.features.isdisjoint(ANSWER_SET):
        kb = with_nested_negations(kb, most=1)
    if plain_dates := has_plain_dates(kb):
        kb = with_integer_calendar(kb, DateTarget("ASP", DateForm.TERM), context)
    if context.settings.scale is None:
        return _Writer(kb, context, {}, plain_dates).pieces()
    scale = Scale(kb, context.settings.scale)
    factors = {predicate: scale.factors(predicate) for predicate in scale.scaled_predicates()}
    return _Writer(scale.scaled(context), context, factors, plain_dates).pieces()


def _matches_signs(kb: KnowledgeBase) -> bool:
    if Feature.FUNCTIONS not in kb.features:
        return False
    formulas = (f for s in kb.statements for f in subformulas((*head_of(s), *body_of(s))))
    compounds = (t for f in formulas for t in own_terms(f) if type(t) is not Var)
    return any(
        isinstance(term, Compound) and term.functor is MINUS and Var in map(type, term.args)
        for term in subterms(compounds)
    )


class _Writer:
    def __init__(
        self,
        kb: KnowledgeBase,
        context: Context,
        factors: Mapping[Predicate, list[int]],
        plain_dates: bool,
    ) -> None:
        self._kb, self._context, self._factors = kb, context, factors
        self._terms = TermWriter(signs=not _matches_signs(kb))
        self._names = PredicateNames(kb, is_plain=context.settings.form == "plain")
        self._terms.short_names = self._names.terms
        self._flow = ValueFlow(kb, marked=self._terms.is_wrapped, follows_constants=bool(factors))
        self._datatypes = DatatypeTests(kb, self._terms, self._flow, plain_dates)
        self._choices = find_choices(kb.rules)
        self._defined: dict[Predicate, None] = {}
        self._used: dict[Predicate, None] = {}
        self._part: Atom | None = None
        self._shown: list[tuple[Term, int]] = []

    def pieces(self) -> Iterator[str]:
        ordinary = [r for r in self._kb.rules if not (self._choices and r in self._choices)]
        warn_of_writing(ordinary, self._context)
        yield heading(self._kb, "%")
        if legend := "".join(self._names.legend()):
            yield legend + "\n"
        if self._factors:
            yield HEADING
            for predicate, factors in self._factors.items():
                yield f"%! scale {self._names[predicate.name]}({','.join(map(str, factors))})\n"
            yield "\n"
        comments = StyledComments("%", LEXER, own="asp")
        for (_, part), kin in groupby(self._kb.statements, key=_place):
            first, *others = kin
            text = _JOINT.sub("; ", "".join(map(self._text_of, (first, *others))))
            if is_from_asp(first.origin) and not isinstance(first, Facts):
                text = with_pools(text, first.origin)
            entry, text = text and self._enter(part), comments.around(first.origin, text)
            yield entry + text.lstrip("\n") if entry else text
        yield ending(self._kb, "%")
        if tables := self._datatypes.tables:
            message = (
                "ASP cannot test the datatype of a wrapped value, so those that pass are listed:"
                " the lists do not cover facts that are added to the output"
            )
            self._context.warn("asp-listed-values", message)
            yield self._enter(None) + "\n" + "".join(map(self._facts, tables))
        if directives := "".join(self._directives()):
            yield "\n" + directives
        written = (self._names[predicate.name] for predicate in self._defined | self._used)
        used = {*(name.removeprefix("-") for name in written), *self._names.terms.values()}
        if table := "".join(self._names.short_names(used)):
            yield "\n" + table

    def _text_of(self, statement: Statement) -> str:
        self._context.check_time()
        text = ""
        if isinstance(statement, (Rule, Constraint, Query)):
            text = self._attempt(statement)
        elif isinstance(statement, Facts) and is_directive(statement):
            text = "".join(map(self._attempt, statement.as_rules()))
        elif isinstance(statement, Facts):
            text = self._facts(statement)
        self._warn_of_long_list(statement.origin)
        return text

    def _facts(self, facts: Facts) -> str:
        if facts.predicate[:2] == (SHOW, 2):
            self._shown += signatures(facts)
            return self._show(signatures(facts))
        self._defined[facts.predicate] = None
        name = self._names[facts.predicate.name]
        if not facts.predicate.arity:
            return f"{name}.\n" * len(facts.rows)
        rows = self._terms.rows(facts.rows)
        if is_from_asp(facts.origin) and len(set(facts.lines)) < len(facts.lines):
            rows = _pooled(rows, facts)
        return f"{name}(" + f").\n{name}(".join(rows) + ").\n" if facts.rows else ""

    def _attempt(self, statement: Rule | Constraint | Query) -> str:
        negated = forbids_both(statement)
        if negated and self._names[negated.name][0] == "-":
            return ""
        if self._choices and statement in self._choices:
            choice = self._choices[statement]
            if choice is None:
                return ""
            statement = choice
        directive = isinstance(statement, Rule) and is_directive(statement)
        try:
            text = self._statement(statement, directive)
        except InexpressibleError as problem:
            is_unscaled = problem.code == "asp-decimal" and self._context.settings.scale is None
            remedy = "pass --scale 2 to write decimals as whole hundredths" * is_unscaled
            self._context.lose(problem.code, problem.message, statement.origin, remedy)
            return ""
        if isinstance(statement, Rule) and not directive:
            for atom in concluded_atoms(statement.head):
                self._defined[atom.predicate] = None
        for atom in atoms(conditions_of(statement)):
            if atom.name is not PART:
                self._used[atom.predicate] = None
        return text

    def _enter(self, part: Atom | None) -> str:
        """The ``#program`` line that a statement of this part needs, if it needs one."""
        if part == self._part:
            return ""
        self._part = part
        name, *parameters = map(self._terms.__getitem__, part.args) if part else ["base"]
        return f"\n#program {name}({','.join(parameters)}).\n".replace("()", "")

    def _statement(self, statement: Rule | Constraint | Query, directive: bool) -> str:
        has_dates = self._datatypes.plain_dates
        wanted = _LATER if has_dates or may_compare_dates(statement.origin) else Kind.STRING
        for later in (wanted, Kind.TEMPORAL if has_dates else Kind.STRING, NO_KIND):
            writer = self._writer(statement, later)
            try:
                text = self._text(statement, writer, directive)
            except InexpressibleError:
                if not (writer.undecided and later):
                    raise
            else:
                if not writer.undecided or text.count(".\n") <= _MOST_CASES:
                    break
        if later is not wanted:
            missed = " or ".join(_LATER_WORDS[kind] for kind in wanted & ~later)
            message = f"a comparison here fails for {missed} that are added as data"
            remedy = "translate it with a sample of the data"
            self._context.warn("asp-later-strings", message, statement.origin, remedy)
        if not isinstance(statement, Query):
            self._warn_of_rule(statement, writer.unbounded)
        return text

    def _writer(self, statement: Statement, later: Kind) -> StatementWriter:
        return StatementWriter(
            statement, self._names, self._terms, self._flow, self._datatypes, later
        )

    def _text(
        self, statement: Rule | Constraint | Query, writer: StatementWriter, directive: bool
    ) -> str:
        if isinstance(statement, Query):
            bodies = writer.bodies()
            if len(bodies) > 1:
                message = "this query may compare numbers or strings, which ASP keeps apart"
                raise InexpressibleError("asp-comparison", message)
            return f"%! ?- {joined(bodies[0] or ['#true'], ' ')}.\n"
        if isinstance(statement, Rule) and (directive or isinstance(statement.head, External)):
            return directive_text(statement, writer)
        bodies = writer.bodies()
        head = writer.head(statement.head) if isinstance(statement, Rule) else ""
        return "".join([_rule(head, body) for body in bodies])

    def _warn_of_rule(self, statement: Statement, unbounded: bool) -> None:
        # The reader has said this of its own rules.
        if unbound := not is_from_asp(statement.origin) and unbound_variables(statement):
            names = cited_variables(unbound)
            message = (
                f"clingo will reject this rule as unsafe, since its body does not bind {names}"
            )
            self._context.warn("asp-unsafe", message, statement.origin)
        if unbounded:
            message = (
                "no bound is known for the integers that this computes, and clingo wraps those"
                " past 2,147,483,647 without a word"
            )
            self._context.warn("asp-unbounded-integer", message, statement.origin)

    def _warn_of_long_list(self, origin: Origin) -> None:
        if self._terms.longest_list > _LONG_LIST:
            message = "clingo may need a larger stack for a list as long as this"
            self._context.warn("asp-long-list", message, origin, "raise it with ulimit -s")
            self._terms.longest_list = 0

    def _directives(self) -> Iterator[str]:
        for name, arity, _ in self._used:
            if (name, arity, False) not in self._defined:
                yield f"#defined {self._names[name]}/{arity}.\n"
        outputs = dict.fromkeys(output.predicate[:2] for output in self._kb.outputs)
        if outputs:
            yield self._show([shown for shown in outputs if shown not in self._shown])
        elif not self._shown and not all(map(is_visible, self._defined)):
            shown = [(p.name, p.arity) for p in self._defined | self._used if is_visible(p)]
            yield self._show(shown) or "#show.\n"

    def _show(self, shown: list[tuple[Term, int]]) -> str:
        texts = ("" if name is SHOW else f" {self._names[name]}/{arity}" for name, arity in shown)
        return "".join(f"#show{text}.\n" for text in texts)


def _place(statement: Statement) -> tuple[object, Atom | None]:
    """Statements that came of one in ASP are written as one text, in one part of the program."""
    origin = statement.origin
    is_whole = is_from_asp(origin) and origin.column and not origin.comment
    key = (origin.source, origin.line, origin.column) if is_whole else id(statement)
    return key, None if isinstance(statement, Facts) else part_of(statement)


def _pooled(rows: Iterable[str], facts: Facts) -> Iterator[str]:
    """The rows that their author wrote as a pool, as in ``node(a;b;c)``, are one again."""
    outline = facts.origin.source.outline
    for line, run in groupby(zip(facts.lines, rows, strict=True), key=itemgetter(0)):
        texts = [text for _, text in run]
        is_pool = texts[1:] and ";" in outline.line_text(line).partition("%")[0]
        yield from ["; ".join(texts)] if is_pool else texts


def _rule(head: str, body: list[str]) -> str:
    if not body:
        return f"{head}.\n" if head else ":- #true.\n"
    neck = f"{head} :-".lstrip()
    line = f"{neck} {joined(body, ' ')}.\n"
    if len(line) <= _WIDTH:
        return line
    indent = "\n    "
    return f"{neck}{indent}{joined(body, indent)}.\n"
