"""The child process of `engine`: a DuckDB in memory that can reach no file and no network."""

from typing import Any

import duckdb


def serve(job: tuple[list[str], list[str]], ask: object) -> tuple[dict[str, Any], list[str]]:
    """The rows of each of the named relations, and the errors."""
    scripts, names = job
    tables = {}
    with duckdb.connect(config={"enable_external_access": False}) as connection:
        try:
            for script in filter(None, scripts):
                connection.execute(script)
            for name in names:
                tables[name] = connection.execute(f"SELECT * FROM {name}").fetchall()
        except duckdb.Error as error:
            return tables, [str(error).partition("\n")[0]]
    return tables, []
