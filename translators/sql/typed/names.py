"""Names as their author spelled them, kept apart although SQL folds and shortens them."""

import re
from collections.abc import Iterable

from sweethub.model import Predicate, Symbol, Var
from sweethub.model.names import stem, unnegated_name
from sweethub.model.vocabulary import is_helper

# The words that at least one of the three databases does not take as a plain name.
_KEYWORDS = """
    add all alter analyse analyze and anti any array as asc asof asymmetric at authorization
    autoincrement between bigint binary bit boolean both by case cast char character check
    coalesce collate collation column columns commit concurrently constraint create cross
    current_catalog current_date current_role current_schema current_time current_timestamp
    current_user dec decimal default deferrable delete desc describe distinct do drop else end
    escape except exists extract false fetch filter float for foreign freeze from full generated
    glob grant greatest group grouping grouping_id having if ilike in index indexed initially
    inner inout insert int integer intersect interval into is isnull join lambda lateral leading
    least left like limit localtime localtimestamp map match national natural nchar none
    normalize not nothing notnull null nullif numeric offset on only or order out outer over
    overlaps overlay pivot pivot_longer pivot_wider placing position positional precision
    primary qualify raise real recurring recursive references regexp returning right row select
    semi session_user set setof show similar smallint some struct substring summarize symmetric
    system_user table tablesample then time timestamp to trailing transaction treat trim true
    try_cast tuple union unique unpack unpivot update user using values varchar variadic verbose
    when where window with without xmlattributes xmlconcat xmlelement xmlexists xmlforest
    xmlnamespaces xmlparse xmlpi xmlroot xmlserialize xmltable
"""
_RESERVED = frozenset(_KEYWORDS.split())
_PLAIN = re.compile("[A-Za-z_][A-Za-z0-9_]*")
_SYSTEM_TABLE = re.compile("duckdb_|sqlite_|pragma_|pg_", re.IGNORECASE)
_DIGEST = re.compile("_[0-9a-f]{6,}$")
_MOST_BYTES = 58  # PostgreSQL keeps 63, and a number may follow

# PostgreSQL has the first six in every table. In SQLite the last two would hide the constants.
SYSTEM_COLUMNS = ("tableoid", "xmin", "cmin", "xmax", "cmax", "ctid", "true", "false")


class Namespace:
    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)

    def fresh(self, wish: str, joint: str = "_") -> str:
        """A name that nothing has yet, in quotes only if it needs them."""
        printable = "".join(c if c.isprintable() else "_" for c in wish)
        name = wish = printable.encode()[:_MOST_BYTES].decode(errors="ignore")
        number = 1
        while name.lower() in self._taken:
            number += 1
            name = f"{wish}{joint}{number}"
        self._taken.add(name.lower())
        if name.lower() in _RESERVED:
            return f'"{name.lower()}"'
        return name if _PLAIN.fullmatch(name) else '"' + name.replace('"', '""') + '"'


def unquoted(name: str) -> str:
    return name[1:-1].replace('""', '"') if name.startswith('"') else name


def relation_name(predicate: Predicate) -> str:
    positive = unnegated_name(predicate.name)
    name = positive or predicate.name
    wish = name.name if isinstance(name, Symbol) and name.name else stem(name)
    if is_helper(name):
        wish = _DIGEST.sub("", wish)
    if positive:
        return f"not_{wish}"
    return f"p_{wish}" if _SYSTEM_TABLE.match(wish) else wish


def column_name(variable: Var) -> str:
    """``?Who`` gives ``who``. A variable that is not reported gives nothing."""
    name = variable.name
    if name.startswith("_"):
        return ""
    return name.lower() if name.isupper() else name[0].lower() + name[1:]


def is_telling(name: str) -> bool:
    """Whether a name says more than a letter and a number do."""
    return len(name.rstrip("0123456789")) > 1


def initials(name: str) -> str:
    """An alias for a table. Most helpers start with one word, which tells none apart."""
    name = name.removeprefix("applies_")
    letters = "".join(re.findall("(?<![A-Za-z])[A-Za-z]|(?<=[a-z])[A-Z]", name)).lower()[:3]
    return letters[:1] if letters in _RESERVED else letters or "t"
