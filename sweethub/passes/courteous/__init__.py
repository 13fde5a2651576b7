"""The courteous compiler: neg, labels, mutexes and defeaters to an ordinary program with naf."""

from typing import TYPE_CHECKING

from sweethub.jobs.lazy_imports import deferred_names

if TYPE_CHECKING:
    from .batch import compile_courteous
    from .incremental import Compiler, Delta
else:
    __getattr__ = deferred_names(
        __name__,
        {"Compiler": ".incremental", "Delta": ".incremental", "compile_courteous": ".batch"},
    )

__all__ = ["Compiler", "Delta", "compile_courteous"]
