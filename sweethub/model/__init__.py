"""The one model that every reader, pass, writer and backend shares."""

from . import notation
from .features import Feature
from .formulas import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Exists,
    Expression,
    Forall,
    Formula,
    Implies,
    Naf,
    Neg,
    Operation,
    Or,
    Predicate,
    Scoped,
)
from .knowledge_base import KnowledgeBase
from .origin import Origin, Source
from .statements import Axiom, Constraint, Effector, Facts, Mutex, Query, Rule, Sensor, Statement
from .terms import Compound, Double, Iri, Row, Symbol, Term, Typed, Var

__all__ = [
    "Aggregate",
    "And",
    "Atom",
    "Axiom",
    "Body",
    "Builtin",
    "Compound",
    "Constraint",
    "Double",
    "Effector",
    "Exists",
    "Expression",
    "Facts",
    "Feature",
    "Forall",
    "Formula",
    "Implies",
    "Iri",
    "KnowledgeBase",
    "Mutex",
    "Naf",
    "Neg",
    "Operation",
    "Or",
    "Origin",
    "Predicate",
    "Query",
    "Row",
    "Rule",
    "Scoped",
    "Sensor",
    "Source",
    "Statement",
    "Symbol",
    "Term",
    "Typed",
    "Var",
    "notation",
]
