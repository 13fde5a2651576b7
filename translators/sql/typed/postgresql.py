"""Running a script on PostgreSQL by psql: in a database that the user names, or a throw-away one.

Everything happens in a schema of its own, within a transaction that is never committed.
"""

import json
import os
import re
import secrets
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

from sweethub.engines.commands import failure, run_command, scratch_folder
from sweethub.jobs.context import Context
from sweethub.model.errors import Diagnostic, EngineError

DATABASE_VARIABLE = "SWEETHUB_POSTGRESQL"
_UNPRIVILEGED = "nobody"  # the server refuses to run as root
_ERROR_IN_SCRIPT = 3  # psql's exit status


def _program(name: str) -> str | None:
    """Debian keeps the server's programs off the PATH."""
    installed = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    return shutil.which(name) or (str(installed[-1]) if installed else None)


def missing() -> str | None:
    needed = ["psql"] if os.environ.get(DATABASE_VARIABLE) else ["psql", "initdb", "pg_ctl"]
    if all(map(_program, needed)) and (len(needed) == 1 or os.name == "posix"):
        return None
    return f"install its server; or install psql, and put a database's URL in {DATABASE_VARIABLE}"


def run(
    scripts: Sequence[str], names: Sequence[str], context: Context
) -> tuple[dict[str, list[list[Any]]], list[str]]:
    """The rows of each of the named relations, and the errors."""
    schema = f"sweethub_{secrets.token_hex(6)}"
    statements = [
        "SET client_encoding = 'UTF8'; SET standard_conforming_strings = on; SET jit = off;",
        f"BEGIN; CREATE SCHEMA {schema}; SET search_path = {schema};",
        # A script's own BEGIN then only gives a warning, but its COMMIT would end ours.
        *(script.removesuffix("COMMIT;\n") for script in scripts),
        *(f"SELECT coalesce(json_agg(t.*), '[]') FROM {name} AS t;" for name in names),
        "ROLLBACK;",
    ]
    with (
        _database(context) as database,
        scratch_folder({"in.sql": "\n".join(statements)}) as folder,
    ):
        options = ["-XAtqw0", "-vON_ERROR_STOP=1", "-fin.sql", "-oout", f"--dbname={database}"]
        status, log = run_command("PostgreSQL", [_program("psql") or "", *options], folder, context)
        if status not in (0, _ERROR_IN_SCRIPT):
            raise failure("PostgreSQL", log)
        results = (folder / "out").read_text("utf-8").split("\0")[:-1]
    tables = {
        name: [list(row.values()) for row in json.loads(result, parse_float=Decimal)]
        for name, result in zip(names, results, strict=False)
    }
    return tables, re.findall("ERROR: +(.*)", log)[:1] or [log.strip()] if status else []


@contextmanager
def _database(context: Context) -> Iterator[str]:
    if not (named := os.environ.get(DATABASE_VARIABLE)):
        with _throw_away_server() as database:
            yield database
    elif context.settings.allow_network:
        yield named
    else:
        message = f"{DATABASE_VARIABLE} names a database, which may be on the network"
        raise EngineError(Diagnostic("missing-engine", message, remedy="pass --allow-network"))


@contextmanager
def _throw_away_server() -> Iterator[str]:
    """It listens on no port, only on a socket in a private folder."""
    with scratch_folder({}) as folder:
        user = _UNPRIVILEGED if os.geteuid() == 0 else None
        if user:
            shutil.chown(folder, user)

        def call(program: str, *arguments: str, check: bool = True) -> None:
            command = [_program(program) or program, "-Ddata", *arguments]
            done = subprocess.run(command, cwd=folder, user=user, capture_output=True, check=False)
            if done.returncode and check:
                raise failure("PostgreSQL", done.stderr.decode(errors="replace"))

        call("initdb", "-Usweethub", "-Atrust", "-EUTF8", "--no-locale", "--no-sync")
        try:
            call("pg_ctl", "-llog", f"-o-F -c listen_addresses= -k '{folder}' -p 5432", "start")
            yield f"host='{folder}' port=5432 user=sweethub dbname=postgres"
        finally:
            call("pg_ctl", "-mimmediate", "stop", check=False)
