"""The Python surface: the functions, and the `Session`."""

from .functions import (
    classify,
    compare,
    dumps,
    export,
    load,
    loads,
    query,
    run,
    save,
    translate,
    verify,
)

__all__ = [
    "classify",
    "compare",
    "dumps",
    "export",
    "load",
    "loads",
    "query",
    "run",
    "save",
    "translate",
    "verify",
]
