"""What the checks share."""

from sweethub.model import Expression, Origin, Statement
from sweethub.model.errors import Diagnostic
from sweethub.model.traversal import atoms, body_of, head_of, label_of, own_terms, subformulas
from sweethub.model.vocabulary import is_helper


def warning(code: str, message: str, origin: Origin | None, remedy: str = "") -> Diagnostic:
    return Diagnostic(code, message, origin, remedy, "warning")


def is_generated(statement: Statement) -> bool:
    """Whether a statement came from an axiom or a compiler, and so cannot have typing mistakes."""
    if statement.origin.cited or statement.origin.implied:
        return True
    return any(is_helper(atom.name) for atom in atoms((*head_of(statement), *body_of(statement))))


def written_terms(statement: Statement) -> list[Expression]:
    """The outermost terms of a statement, including its label. It must not be a table of facts."""
    formulas = subformulas((*head_of(statement), *body_of(statement)))
    terms = [term for formula in formulas for term in own_terms(formula)]
    label = label_of(statement)
    return terms if label is None else [*terms, label]
