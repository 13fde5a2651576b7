"""Writing a program that a plain engine runs with our meaning: saliences follow the strata."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import groupby

from sweethub.analysis.stratification import Through
from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Constraint,
    Effector,
    Facts,
    KnowledgeBase,
    Origin,
    Predicate,
    Query,
    Row,
    Rule,
    Sensor,
    Symbol,
    Term,
)
from sweethub.model.comments import Comments, ending, heading, is_spaced
from sweethub.model.features import STATE
from sweethub.model.names import stem
from sweethub.model.origin import Role
from sweethub.model.safety import unbound_variables
from sweethub.model.traversal import atoms
from sweethub.model.vocabulary import RESERVED, STRICT, is_helper, is_reserved
from sweethub.passes.calendar_arithmetic.plain_dates import shows_its_dates
from sweethub.passes.strata import split_into_strata

from ..common.negated_inputs import warn_of_negated_inputs
from ..common.sexpressions.forms import form_text
from ..common.sexpressions.words import plain_word
from . import copies, support
from .aggregates import with_collected_tuples
from .bounds import Bound, is_apart
from .dates import DATES_HEADER
from .dialects import (
    CLIPS,
    EXACT_DECIMALS,
    HIGHEST_SALIENCE,
    HOW_TO_RUN,
    JESS,
    UNNAMED,
    VIOLATION,
    Dialect,
)
from .earlier_dates import respelling
from .function_terms import STRUCTURE
from .iteration import POSSIBLE, Iteration
from .machinery import machinery
from .made_names import made_name
from .program_writer import write_program
from .queries import query_comment
from .rule_writer import RuleWriter
from .searches import without_searches
from .sections import FUNCTIONS, TEMPLATES, section
from .short_words import long_words, shortened
from .spelling import InexpressibleError, Spelling
from .template_relations import by_position, find_templates
from .value_flow import WrittenFlow


def write_clips(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    return _write(kb, CLIPS, context)


def write_jess(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    return _write(kb, JESS, context)


def _write(kb: KnowledgeBase, dialect: Dialect, context: Context) -> Iterator[str]:
    if kb.features & STATE:
        kb = without_searches(kb) if dialect is JESS else kb
        return write_program(_without_calls(kb, dialect, context), dialect, context)
    return _Writer(kb, dialect, context).pieces()


def _without_calls(kb: KnowledgeBase, dialect: Dialect, context: Context) -> KnowledgeBase:
    """Beside rules with state there is no last conclusion, after which an effector could act."""
    for declared in (s for s in kb.statements if isinstance(s, Sensor | Effector)):
        kind = f"{type(declared).__name__.lower()}s"
        message = f"{dialect.name} cannot hold {kind} beside rules with state"
        context.lose(f"unsupported-{kind}", message, declared.origin, "`sweethub run` can run it")
    return kb.with_statements(s for s in kb.statements if not isinstance(s, Sensor | Effector))


def _as_rules(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    """With constraints as rules, and without the cycles through naf that are only apparent."""
    return kb.with_statements(
        Rule(Atom(VIOLATION), s.body, origin=s.origin) if isinstance(s, Constraint) else s
        for s in split_into_strata(kb, Through.NAF, context).statements
    )


class _Writer:
    def __init__(self, kb: KnowledgeBase, dialect: Dialect, context: Context) -> None:
        self._dialect, self._context = dialect, context
        self._queries = list(kb.of_kind(Query))
        kb = kb.with_statements(s for s in kb.statements if not isinstance(s, Query))
        kb = _as_rules(kb, context)
        self.templates = find_templates(kb)
        kb = by_position(kb, self.templates)
        self.spelling = Spelling(kb, dialect, has_support=dialect is CLIPS)
        kb, collected = with_collected_tuples(kb, self.spelling, context)
        self._kb, self.templates = kb, self.templates | collected
        self.flow: ValueFlow = WrittenFlow(kb, self.spelling)
        self.iteration = Iteration(kb.rules)
        self._written: list[Rule] = []
        self._first_on_dates: Origin | None = None
        self._orders_dates = False
        self._labels = Counter(map(_own_label, kb.rules))
        self._made_names: Counter[str] = Counter()
        sources = [s.origin.source for s in kb.statements if s.origin.source.location]
        self._last_file = sources[-1] if sources else None

    def pieces(self) -> Iterator[str]:
        short: dict[str, str] = {}
        if self._context.settings.form == "plain":
            text = shortened("".join(self._pieces()))
            short = {word: name for name, word in long_words(text).items()}
            yield text
        else:
            yield from self._pieces()

        def spelled(predicate: Predicate) -> str:
            word = self.spelling.relation(predicate.name)
            return short.get(word, word)

        warn_of_negated_inputs(self._kb, spelled, self._context)
        if self._first_on_dates and not shows_its_dates(self._kb):
            message = "in CLIPS, this is written for dates without a time of day or a zone"
            remedy = "give them as symbols such as 2026-01-31"
            self._context.warn("plain-dates", message, self._first_on_dates, remedy)

    def _pieces(self) -> Iterator[str]:
        self._warn_of_renaming()
        constructs = list(self._constructs())  # only then is it known what they call
        functions = support.needed_by(self.spelling.called)
        yield f"{EXACT_DECIMALS}\n" if self.spelling.has_decimals else ""
        has_dates = self.spelling.spells_dates or {"is-date", "date-year"} & {*functions}
        yield f"{DATES_HEADER}\n" if has_dates and self.spelling.has_date_symbols else ""
        yield f"; {self._dialect.name} rules: {HOW_TO_RUN}.\n"
        yield heading(self._kb, ";", is_first=False).removesuffix("\n")
        yield section(
            FUNCTIONS, support.ABOUT + support.definitions(functions) if functions else ""
        )
        yield from constructs

    def _constructs(self) -> Iterator[str]:
        yield from (self._deftemplate(name) for name in self.templates)
        bounded = {predicate.name for predicate in self.iteration.graph.three_valued}
        uppers = (self._deftemplate(name, POSSIBLE) for name in self.templates if name in bounded)
        yield section(TEMPLATES, "".join(uppers))
        if structures := self.spelling.structures():
            name = self._made_name(STRUCTURE, self._kb.statements[-1].origin)
            yield "\n  ".join([f"\n(deffacts {name}", *structures]) + ")\n"
        comments = Comments(";")
        for is_data, run in groupby(self._kb.statements, key=lambda s: isinstance(s, Facts)):
            if is_data:
                yield from self._deffacts([s for s in run if isinstance(s, Facts)], comments)
            else:
                yield from (self._commented(s, comments) for s in run if isinstance(s, Rule))
        yield from machinery(self._kb, self._written, self)
        if self.spelling.spells_dates and not (self._first_on_dates or self._orders_dates):
            yield respelling(self._kb, self.flow, self)
        yield from (comments.before(query.origin) + query_comment(query) for query in self._queries)
        yield ending(self._kb, ";")

    def _deftemplate(self, name: Term, prefix: str = "") -> str:
        declared = (f"(slot {self.spelling.relation(slot)})" for slot in self.templates[name])
        return f"\n{form_text('deftemplate', prefix + self.spelling.relation(name), *declared)}\n"

    def attempt(self, write: Callable[[], str], origin: Origin) -> str:
        self._context.check_time()
        try:
            return write()
        except InexpressibleError as problem:
            self._context.lose(problem.code, problem.message, origin, problem.remedy)
            return ""

    def _commented(self, rule: Rule, comments: Comments) -> str:
        text = self.attempt(partial(self._rule, rule), rule.origin)
        return text and "\n" + comments.around(rule.origin, text.lstrip("\n")).lstrip("\n")

    def _deffacts(self, tables: list[Facts], comments: Comments) -> Iterator[str]:
        """One construct for each of the author's paragraphs, or else for each predicate."""
        paragraphs: list[list[Facts]] = []
        for facts in tables:
            if not paragraphs or facts.origin.layout is None or is_spaced(facts.origin):
                paragraphs.append([])
            paragraphs[-1].append(facts)
        for paragraph in paragraphs:
            self._context.check_time()
            first, *others = paragraph
            start = f"(deffacts {self._made_name(first.predicate.name, first.origin)}\n"
            text = comments.around(first.origin, start + self._facts(first))
            text += "".join(comments.around(f.origin, self._facts(f), indent="  ") for f in others)
            last = paragraph[-1].origin.layout
            closing = "\n)" if last and last.beside else ")"
            yield "\n" + text.strip("\n") + f"{closing}\n"

    def _warn_of_renaming(self) -> None:
        origins = {facts.predicate.name: facts.origin for facts in self._kb.facts}
        for rule in self._kb.rules:
            origins.update((atom.name, rule.origin) for atom in atoms((rule.head, *rule.body)))
        words = {name: self.spelling.relation(name) for name in origins if not is_reserved(name)}
        if renamed := [name for name, word in words.items() if word.startswith(RESERVED)]:
            listed = ", ".join(f"{name} is {words[name]}" for name in renamed[:3])
            listed += f", and {len(renamed[3:])} more" if renamed[3:] else ""
            message = f"{self._dialect.name} allows no such relations, so in the output {listed}"
            remedy = "use that name in your own facts and rules, or rename the predicate"
            self._context.warn("renamed-predicate", message, origins[renamed[0]], remedy)

    def pattern(self, predicate: Predicate, fields: Sequence[str], bound: Bound) -> str:
        name = predicate.name
        if name in self.templates:
            named = zip(map(self.spelling.relation, self.templates[name]), fields, strict=True)
            fields = [form_text(slot, field) for slot, field in named if field != "?"]
        prefix = POSSIBLE if is_apart(predicate, bound, self.iteration.graph) else ""
        return form_text(prefix + self.spelling.relation(name), *fields)

    def _facts(self, facts: Facts) -> str:
        name, constant = facts.predicate.name, self.spelling.constant
        relation = self.spelling.relation(name)

        def text(row: Row) -> str:
            if name in self.templates:
                return self.pattern(facts.predicate, list(map(constant, row)), Bound.LOWER)
            return form_text(relation, *map(constant, row))

        return "".join([f"  {text(row)}\n" for row in facts.rows])

    def _rule(self, rule: Rule) -> str:
        if unbound := unbound_variables(rule):
            names = ", ".join(map(str, unbound))
            message = f"{self._dialect.name} cannot load a rule whose body does not bind {names}"
            raise InexpressibleError("clips-unsafe", message, "add a condition that binds it")
        phase = self.iteration.phase(rule)
        salience = self.iteration.salience(rule.atom.predicate, phase)
        if salience - phase < -HIGHEST_SALIENCE:
            raise InexpressibleError("clips-strata", "there are more strata than saliences")
        writer = RuleWriter(rule, self, Bound.LOWER)
        lines = writer.lines()
        if writer.calls.may_overflow:
            message = (
                f"no bound is known for the integers that this computes, and {self._dialect.name}"
                f" wraps those past {self._dialect.largest_integer:,} without a word"
            )
            self._context.warn("clips-unbounded-integer", message, rule.origin)
        if writer.calls.computes_dates:
            self._first_on_dates = self._first_on_dates or rule.origin
        self._orders_dates |= writer.calls.orders_dates
        self._written.append(rule)
        builders = self._builders(writer, salience, rule.origin)
        text = self._defrule(self._rule_name(rule), salience, lines)
        if rule.atom.predicate in self.iteration.graph.three_valued:
            text = "\n" + copies.NOTE + text.lstrip("\n")
        return builders + text

    def helper_rule(
        self, rule: Rule, bound: Bound, salience: int, guard: Sequence[str] = ()
    ) -> str:
        writer = RuleWriter(rule, self, bound)
        lines = writer.lines()
        builders = self._builders(writer, salience, rule.origin)
        about = Symbol(f"possible_{stem(rule.atom.name)}") if guard else rule.atom.name
        return builders + self.defrule(about, salience, [*guard, *lines], rule.origin)

    def _builders(self, writer: RuleWriter, salience: int, origin: Origin) -> str:
        return "".join(
            self.defrule(STRUCTURE, salience, parts, origin) for parts in writer.builders
        )

    def defrule(self, about: Term, salience: int, lines: Sequence[str], origin: Origin) -> str:
        return self._defrule(self._made_name(about, origin), salience, lines)

    def _defrule(self, name: str, salience: int, lines: Sequence[str]) -> str:
        declared = [f"(declare (salience {salience}))"] if salience else []
        return "\n  ".join([f"\n(defrule {name}", *declared, *lines]) + ")\n"

    def _rule_name(self, rule: Rule) -> str:
        """A second rule of one name would replace the first."""
        label = _own_label(rule)
        is_usable = self._labels[label] == 1 and label != STRICT.name and label[:1] != UNNAMED
        own = is_usable and plain_word(Symbol(label))
        return own or self._made_name(rule.atom.name, rule.origin)

    def _made_name(self, about: Term, origin: Origin) -> str:
        """What a pass has added has no file of its own. Each file counts its names by itself."""
        source = origin.source if origin.source.location else self._last_file or origin.source
        first = made_name(about, 1, source)
        self._made_names[first] += 1
        return made_name(about, self._made_names[first], source)


def _own_label(rule: Rule) -> str:
    """In the plain form, a label names the rule that concludes, and none of its helpers."""
    is_arbitrated = Role.ARBITRATED in rule.origin.roles
    return "" if is_arbitrated and is_helper(rule.atom.name) else rule.origin.label
