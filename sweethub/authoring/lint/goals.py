"""Why a goal may have no answers, when that is a slip in writing it."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, takewhile

from sweethub.jobs.context import Context
from sweethub.model import Compound, Facts, Iri, KnowledgeBase, Query, Symbol, Term
from sweethub.model.errors import Diagnostic
from sweethub.model.notation import Printer
from sweethub.model.stored import StoredRows
from sweethub.model.traversal import atoms, subterms
from sweethub.passes.columns import by_position
from sweethub.reasoning.user_relations import Relations

from .findings import written_terms
from .foreign_idioms import turtle_names
from .names import undefined_predicates

_PROLOG_VARIABLE = re.compile(r"[A-Z_]\w*")


def goal_notes(goal: Query, kb: KnowledgeBase, context: Context) -> list[Diagnostic]:
    """Hints for a goal that has no answers. They are not warnings, since any goal may be asked."""
    if any(isinstance(facts.rows, StoredRows) for facts in kb.facts):
        return []  # too many to look through
    found = list(turtle_names(atoms(goal.body), kb, None)) or [
        *_unknown_constants(goal, kb),
        *_undefined(goal, kb, context),
    ]
    return [replace(finding, origin=None, severity="note") for finding in found]


def _unknown_constants(goal: Query, kb: KnowledgeBase) -> Iterator[Diagnostic]:
    """Those that look like an IRI without its prefix, or like a Prolog variable."""
    arguments = subterms(arg for atom in atoms(goal.body) for arg in atom.args)
    suspects = dict.fromkeys(
        term
        for term in arguments
        if isinstance(term, Symbol) and (kb.prefixes or _PROLOG_VARIABLE.fullmatch(term.name))
    )
    known = _mentioned(kb) if suspects else set()
    for symbol in (symbol for symbol in suspects if symbol not in known):
        message = f"{symbol.name} is read as a constant, which the files do not mention"
        iris = (Iri(namespace + symbol.name) for _, namespace in kb.prefixes)
        if meant := next((iri for iri in iris if iri in known), None):
            remedy = f"did you mean {Printer(kb.prefixes).term(meant)}?"
            yield Diagnostic("unknown-constant", message, remedy=remedy)
        elif _PROLOG_VARIABLE.fullmatch(symbol.name):
            remedy = f"a variable is written ?{symbol.name}"
            yield Diagnostic("unknown-constant", message, remedy=remedy)


def _mentioned(kb: KnowledgeBase) -> set[Term]:
    found: set[Term] = set()
    for statement in kb.statements:
        if isinstance(statement, Facts):
            found.update(chain.from_iterable(statement.rows))
        elif not isinstance(statement, Query):
            found.update(subterms(written_terms(statement)))
    found.update(subterms([term for term in found if isinstance(term, Compound)]))
    return found


def _undefined(goal: Query, kb: KnowledgeBase, context: Context) -> Iterator[Diagnostic]:
    asked = by_position(kb.with_statements((goal, *kb.statements)), context)
    findings = undefined_predicates(asked, Relations(asked), context)
    return takewhile(lambda finding: finding.origin is goal.origin, findings)
