"""What the backend takes from ASP's own package: its operators, and its order of terms."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The checkers know `sweethub.translators` by the name of its folder.
    from translators.asp import builtins, operators
else:
    from sweethub.translators.asp import builtins, operators

__all__ = ["builtins", "operators"]
