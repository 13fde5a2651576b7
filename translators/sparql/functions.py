"""What the IRI of an extension function stands for."""

from sweethub.jobs.context import Context
from sweethub.model import Formula, Iri, Origin, Statement, Term, Var
from sweethub.model.names import FreshVariables

from ..common.supplied_builtins import SuppliedBuiltins
from .syntax import Definition


class Functions:
    """Those that the host supplies."""

    def __init__(self, context: Context) -> None:
        self._supplied = SuppliedBuiltins(context)

    def find(self, name: Iri, origin: Origin) -> Definition | None:
        return _Supplied(name, self._supplied, origin) if name in self._supplied else None

    def statements(self) -> list[Statement]:
        """What the calls so far need beside their own rules."""
        return list(self._supplied.declarations)


class _Supplied:
    def __init__(self, name: Iri, supplied: SuppliedBuiltins, origin: Origin) -> None:
        self._name, self._supplied, self._origin = name, supplied, origin

    def is_optional(self, place: int) -> bool:
        return False

    def gives(self, args: list[Var | None], result: Var, fresh: FreshVariables) -> Formula:
        given: list[Term] = [arg for arg in args if arg is not None]
        return self._supplied.sensed(self._name, (*given, result), len(given), self._origin)
