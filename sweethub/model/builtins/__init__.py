"""Built-in functions and relations. Every backend takes their meaning from here."""

from .aggregates import aggregate
from .evaluation import assignment, evaluate
from .spellings import builtin_for, flatten, spell
from .table import find_function, find_relation

__all__ = [
    "aggregate",
    "assignment",
    "builtin_for",
    "evaluate",
    "find_function",
    "find_relation",
    "flatten",
    "spell",
]
