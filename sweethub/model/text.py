"""The text of a term or an atom, for the modules that lie below its printer."""

from functools import singledispatch


@singledispatch
def as_text(value: object) -> str:
    """SWSL text. The printer needs the whole model, so `notation` registers it here."""
    raise TypeError(f"no notation is registered for {type(value).__name__}")
