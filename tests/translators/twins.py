"""What the tests of twins in RIF and RuleML share: random statements, and all that is read."""

import re
import warnings

import sweethub
from sweethub.model import Facts
from sweethub.model.comments import comment_of


def filled(pattern, leaves, rng):
    """Most leaves are among the first few of their kind, so that there are many twins."""

    def leaf(found):
        choices = leaves[found[1]]
        return rng.choice(choices if rng.random() < 0.15 else choices[:3])

    return re.sub(r"\{(\w)\}", leaf, pattern)


def reading(text, format):
    """The statements with their origins and comments, and the diagnostics."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            statements = sweethub.loads(text, format, lossy=True).statements
        except sweethub.InputError as error:
            return [], list(map(str, error.diagnostics))
    found = []
    for statement in statements:
        is_table = isinstance(statement, Facts)
        rows = list(statement.rows) if is_table else [statement]
        for index, row in enumerate(rows):
            origin = statement.origin_of(index) if is_table else statement.origin
            table = (statement.predicate, statement.label) if is_table else None
            found.append((table, row, origin.line, origin.column, comment_of(origin)))
    return found, [str(warning.message) for warning in caught]
