"""The hub's results as the messages that carry them."""

from collections.abc import Iterable, Iterator
from itertools import islice

from sweethub.authoring.explanation import Depth, Explanation
from sweethub.jobs.results import Answers, Conclusions, Outcome, sorted_rows
from sweethub.model import Predicate, Query, Row, Term, Var
from sweethub.model.errors import Diagnostic, UnsupportedError
from sweethub.model.notation import Printer
from sweethub.model.traversal import substitute
from sweethub.model.vocabulary import MOLECULE_ARITIES
from sweethub.reasoning.prepared.json_values import json_value

from . import messages

# The usual remedies for these name flags that would change nothing here.
_CALLS_NOTHING = "a server calls procedures only for the goal that it was started with"
_REMEDIES = {
    "unknown-procedure": _CALLS_NOTHING,
    "network-off": _CALLS_NOTHING,
    "limit-memory": "raise it with --job-memory",
}


def diagnostics(found: Iterable[Diagnostic]) -> list[messages.Diagnostic]:
    return [
        messages.Diagnostic(
            code=each.code,
            message=each.message,
            severity=each.severity,
            remedy=_REMEDIES.get(each.code, each.remedy),
            file=each.origin.file if each.origin else "",
            line=each.origin.line if each.origin else 0,
            column=each.origin.column if each.origin else 0,
        )
        for each in found
    ]


def costs(result: Answers | Conclusions) -> list[dict[int, int]]:
    return [dict(model.cost) for model in result.models]


def table(result: Answers, limit: int | None) -> messages.Table:
    goal, printer = result.goal, Printer(result._prefixes)
    found = (
        messages.Answer(
            values={name: json_value(term) for name, term in answer.bindings.items()},
            terms={name: printer.term(term) for name, term in answer.bindings.items()},
            truth=answer.truth,
            model=number,
            goal=_instance(goal, {Var(name): term for name, term in answer.bindings.items()}),
        )
        for number, model in enumerate(result.models, 1)
        for answer in model
    )
    return messages.Table(
        title=str(goal.origin) if goal.modifiers else printer.statement(goal),
        variables=list(result.variables),
        answers=list(islice(found, limit)),
        total=sum(model.count() + model.count("undefined") for model in result.models),
    )


def _instance(goal: Query, bindings: dict[Var, Term]) -> str | None:
    """A row of SPARQL may be grouped or computed, and is then no instance of the goal."""
    if goal.modifiers:
        return None
    body = tuple(substitute(formula, bindings) for formula in goal.body)
    return Printer().statement(Query(body)).removeprefix("?- ").removesuffix(".")


def predicates(result: Conclusions, limit: int | None) -> list[messages.Predicate]:
    return [
        messages.Predicate(
            name=_title(predicate, title),
            conclusions=list(islice(_conclusions(result, predicate), limit)),
            total=sum(len(rows) for _, _, rows in _parts(result, predicate)),
        )
        for predicate, title in result._titles().items()
    ]


def _title(predicate: Predicate, title: str) -> str:
    """The predicate of a frame has a reserved name, so its shape stands for it."""
    if predicate.name not in MOLECULE_ARITIES:
        return title
    return Printer().atom(predicate.atom((Var("X"),) * predicate.arity)).replace("?X", "…")


def _parts(
    result: Conclusions, predicate: Predicate
) -> Iterator[tuple[int, messages.Truth, list[Row]]]:
    for number, model in enumerate(result.models, 1):
        yield number, "true", list(model._true.get(predicate, ()))
        yield number, "undefined", list(model._undefined.get(predicate, ()))


def _conclusions(result: Conclusions, predicate: Predicate) -> Iterator[messages.Conclusion]:
    short, full = Printer(result._prefixes), Printer()
    for number, truth, rows in _parts(result, predicate):
        for atom in map(predicate.atom, sorted_rows(rows)):
            yield messages.Conclusion(
                text=short.atom(atom), goal=full.atom(atom), truth=truth, model=number
            )


def reason(explanation: Explanation, depth: Depth) -> messages.Reason:
    return messages.Reason(**explanation.as_dict(depth), has_sentences=explanation.has_sentences)


def outcome(found: Outcome) -> messages.Outcome:
    backend, seconds = found.backend, round(found.seconds, 3)
    if found.result is None:
        assert found.error is not None
        return messages.Outcome(
            backend=backend,
            seconds=seconds,
            state="refused" if isinstance(found.error, UnsupportedError) else "failed",
            reason=found.error.diagnostics[0].message,
        )
    return messages.Outcome(
        backend=backend,
        seconds=seconds,
        state="answered",
        true=found.result.count(),
        undefined=found.result.count("undefined"),
    )
