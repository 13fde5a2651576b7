"""The child process that runs a script in an SQLite database in memory."""

import sqlite3
from contextlib import closing
from typing import Any


def serve(job: tuple[list[str], list[str]], ask: object) -> tuple[dict[str, Any], list[str]]:
    """The rows of each of the named relations, and the errors."""
    scripts, names = job
    tables = {}
    with closing(sqlite3.connect(":memory:")) as connection:
        try:
            connection.executescript("\n".join(scripts))
            for name in names:
                tables[name] = connection.execute(f"SELECT * FROM {name}").fetchall()
        except sqlite3.Error as error:
            return tables, [str(error)]
    return tables, []
