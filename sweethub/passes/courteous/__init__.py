"""The courteous compiler: neg, labels, mutexes and defeaters to an ordinary program with naf."""

from typing import TYPE_CHECKING

from sweethub.jobs.deferred import deferred_names

if TYPE_CHECKING:
    from .incremental import Compiler, Delta
    from .whole import compile_courteous
else:
    __getattr__ = deferred_names(
        __name__,
        {"Compiler": ".incremental", "Delta": ".incremental", "compile_courteous": ".whole"},
    )

__all__ = ["Compiler", "Delta", "compile_courteous"]
