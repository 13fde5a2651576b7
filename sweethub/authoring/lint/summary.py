"""What a knowledge base uses, how it is layered, and where it can go."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from sweethub.analysis.stratification import DependencyGraph
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Backend, Format
from sweethub.model import Facts, Feature, KnowledgeBase, Statement
from sweethub.model.errors import SweethubError
from sweethub.model.feature_detection import defined_predicates, statement_features
from sweethub.model.features import ANSWER_SET, STATE
from sweethub.model.notation import Printer
from sweethub.model.records import record
from sweethub.model.vocabulary import is_helper
from sweethub.reasoning.solving import BY_CALLING_BACK, lowered_program, program_of, rewritten
from sweethub.reasoning.user_relations import Relation
from sweethub.routing.registry import installed
from sweethub.routing.routes import writing_route
from sweethub.routing.translation import can_hold, lower, write

# Only a writer knows its finer limits, so each is tried, on this much of the knowledge base.
_STATEMENTS_TRIED = 300
_ROWS_TRIED = 20
_IDLE = {
    Feature.QUERIES,
    Feature.EFFECTORS,
    Feature.ONTOLOGY,
    Feature.NON_HORN,
    Feature.CONSTRAINTS,
}


@record()
class Summary:
    features: list[str]
    strata: list[list[str]]  # the predicates of each, from the bottom up
    stratified: bool
    formats: list[str]
    backends: list[str]
    sampled: bool  # the formats and backends were tried on a part, and judged by all its features


def summarise(kb: KnowledgeBase, program: KnowledgeBase | None, context: Context) -> Summary:
    """``program`` is ``kb`` with frames, HiLog and equality lowered, if that was possible."""
    rules = program or kb
    graph = DependencyGraph(rules.rules)
    levels = {facts.predicate: 0 for facts in rules.facts} | graph.strata
    printer = Printer(kb.prefixes)
    strata: dict[int, set[str]] = {}
    for predicate, level in levels.items():
        if not is_helper(predicate.name):
            strata.setdefault(level, set()).add(Relation(*predicate).text(printer))
    trial = _Trial(kb, context)
    registry = installed()
    return Summary(
        features=[feature.tag for feature in Feature if feature in kb.features],
        strata=[sorted(strata[level]) for level in sorted(strata)],
        stratified=not graph.three_valued,
        formats=sorted(f.name for f in registry.formats.values() if trial.is_written_by(f)),
        backends=sorted(b.name for b in registry.backends.values() if trial.is_held_by(b)),
        sampled=trial.is_sample,
    )


def _sampled(kb: KnowledgeBase) -> Iterator[Statement]:
    """The first statements, and each later one that brings a new feature."""
    defined = defined_predicates(kb.statements)
    lacking = set(kb.features)
    for number, statement in enumerate(kb.statements):
        if number >= _STATEMENTS_TRIED and not lacking:
            return
        if isinstance(statement, Facts) and statement.rows[_ROWS_TRIED:]:
            statement = statement.select(range(_ROWS_TRIED))
        features = statement_features(statement, defined)
        if number < _STATEMENTS_TRIED or features & lacking:
            yield statement
        lacking -= features


class _Trial:
    def __init__(self, kb: KnowledgeBase, context: Context) -> None:
        self._kb, self._context = kb, context
        self._sample = kb.with_statements(_sampled(kb))
        self.is_sample = self._sample != kb
        features = self._sample.features
        self._is_horn_ontology = Feature.ONTOLOGY in features and Feature.NON_HORN not in features
        self._rewritings: dict[bool, KnowledgeBase] = {}

    def is_written_by(self, format: Format) -> bool:
        def attempt(context: Context) -> bool:
            route = writing_route(self._kb.features, format)
            writer = next(step for step in route if isinstance(step, Format))
            is_rewritten = self._is_horn_ontology and Feature.ONTOLOGY not in writer.accepts
            sample = self._rewritten(context, for_output=True) if is_rewritten else self._sample
            "".join(write(sample, format.name, context))
            return self._fits(writer.accepts)

        return self._succeeds(attempt)

    def is_held_by(self, backend: Backend) -> bool:
        if self._kb.features & STATE:
            return backend.fire is not None
        accepts = backend.accepts | (BY_CALLING_BACK if backend.senses else set())

        def attempt(context: Context) -> bool:
            if "stable" in backend.semantics and self._kb.features & ANSWER_SET:
                context = context.changed(semantics="stable")
            program = program_of(self._rewritten(context, for_output=False), context)
            if Feature.SENSORS in program.features:  # they need not be at hand to be held
                lower(program, accepts, context, backend.name)
            else:
                lowered_program(program, backend, context)
            return self._fits(accepts | _IDLE)

        return self._succeeds(attempt)

    def _rewritten(self, context: Context, for_output: bool) -> KnowledgeBase:
        """An ontology's rules are slow to work out, and the same for every target."""
        if for_output not in self._rewritings:
            context = context.changed()
            context.for_output = for_output
            self._rewritings[for_output] = rewritten(self._sample, context)
        return self._rewritings[for_output]

    def _fits(self, accepts: frozenset[Feature]) -> bool:
        """Whether the features that the sample lacks are held too."""
        return can_hold(self._kb.features - self._sample.features, accepts)

    def _succeeds(self, attempt: Callable[[Context], bool]) -> bool:
        self._context.check_time()
        # A job of its own, so that no refusal or warning of a trial reaches the user's.
        quiet = replace(
            self._context.settings,
            lossy=False,
            on_warning=lambda _: None,
            timeout=self._context.seconds_left(),
        )
        try:
            return attempt(Context(quiet))
        except SweethubError:
            self._context.check_time()
            return False
