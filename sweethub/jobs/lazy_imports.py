"""Names that a package offers, but imports only on first use, to keep start-up short."""

from collections.abc import Callable, Mapping
from importlib import import_module


def deferred_names(package: str, module_of: Mapping[str, str]) -> Callable[[str], object]:
    """A ``__getattr__`` for the package. The modules are named relative to it."""

    def find(name: str) -> object:
        if name not in module_of:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(module_of[name], package), name)

    return find
