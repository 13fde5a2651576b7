"""The Python surface: the functions, and the `Session`."""

from .functions import compare, dumps, export, load, loads, query, run, translate, verify

__all__ = ["compare", "dumps", "export", "load", "loads", "query", "run", "translate", "verify"]
