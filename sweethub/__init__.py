"""The pandoc of rule languages. What `__all__` lists is public, as far as docs/ describes it."""

from typing import TYPE_CHECKING

from .api.functions import compare, dumps, export, load, loads, query, run, translate, verify
from .jobs.context import Context
from .jobs.lazy_imports import deferred_names
from .jobs.plugins import (
    Backend,
    Converter,
    Engine,
    Findings,
    Format,
    MaintainedModel,
    Model,
    Pass,
    Sink,
    Task,
    Trial,
    lazy,
)
from .jobs.results import Action, Answer, Answers, Comparison, Conclusions, Outcome, Verification
from .model import (
    Aggregate,
    And,
    Atom,
    Axiom,
    Builtin,
    Compound,
    Constraint,
    Double,
    Effector,
    Exists,
    Facts,
    Feature,
    Forall,
    Implies,
    Iri,
    KnowledgeBase,
    Mutex,
    Naf,
    Neg,
    Operation,
    Or,
    Origin,
    Predicate,
    Query,
    Rule,
    Scoped,
    Sensor,
    Source,
    Symbol,
    Typed,
    Var,
)
from .model.errors import (
    Diagnostic,
    EngineError,
    InputError,
    LimitError,
    SweethubError,
    SweethubWarning,
    UnsupportedError,
)

if TYPE_CHECKING:
    from .api.session import Change, Session
    from .authoring.explanation import Explanation
    from .reasoning.situated.databases import SqlSource
    from .reasoning.situated.endpoints import SparqlSource
else:
    __getattr__ = deferred_names(
        __name__,
        {
            "Change": ".reasoning.incremental.change",
            "Explanation": ".authoring.explanation",
            "Session": ".api.session",
            "SparqlSource": ".reasoning.situated.endpoints",
            "SqlSource": ".reasoning.situated.databases",
        },
    )


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


__all__ = [
    "Action",
    "Aggregate",
    "And",
    "Answer",
    "Answers",
    "Atom",
    "Axiom",
    "Backend",
    "Builtin",
    "Change",
    "Comparison",
    "Compound",
    "Conclusions",
    "Constraint",
    "Context",
    "Converter",
    "Diagnostic",
    "Double",
    "Effector",
    "Engine",
    "EngineError",
    "Exists",
    "Explanation",
    "Facts",
    "Feature",
    "Findings",
    "Forall",
    "Format",
    "Implies",
    "InputError",
    "Iri",
    "KnowledgeBase",
    "LimitError",
    "MaintainedModel",
    "Model",
    "Mutex",
    "Naf",
    "Neg",
    "Operation",
    "Or",
    "Origin",
    "Outcome",
    "Pass",
    "Predicate",
    "Query",
    "Rule",
    "Scoped",
    "Sensor",
    "Session",
    "Sink",
    "Source",
    "SparqlSource",
    "SqlSource",
    "SweethubError",
    "SweethubWarning",
    "Symbol",
    "Task",
    "Trial",
    "Typed",
    "UnsupportedError",
    "Var",
    "Verification",
    "compare",
    "dumps",
    "export",
    "lazy",
    "load",
    "loads",
    "query",
    "run",
    "translate",
    "verify",
]
