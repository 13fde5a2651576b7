"""SQL for ``--dialect``: typed and named columns, for DuckDB, PostgreSQL or SQLite."""
