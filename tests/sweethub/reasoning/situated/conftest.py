import os
import shutil
import socket
import subprocess
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.support import require


def postgresql_programs():
    """Debian keeps the server's programs off the path."""
    debian = max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    initdb = shutil.which("initdb") or debian
    require(initdb, "PostgreSQL is not installed")
    return Path(initdb).resolve().parent


@pytest.fixture(scope="session")
def postgresql():
    """The URL of a throw-away cluster on loopback. Each process of pytest-xdist has its own."""
    require(find_spec("psycopg"), "psycopg is not installed")
    programs = postgresql_programs()
    user = "postgres" if os.geteuid() == 0 else None  # the server refuses to run as root
    # That user cannot enter pytest's own temporary folders.
    with tempfile.TemporaryDirectory(prefix="sweethub-postgresql-") as folder:
        data, log, password = (Path(folder, name) for name in ("data", "log", "password"))
        password.write_text(secret := os.urandom(16).hex())
        if user:
            shutil.chown(folder, user)
            shutil.chown(password, user)

        def run(program, *arguments):
            command = [programs / program, "-D", data, *arguments]
            done = subprocess.run(command, user=user, cwd=folder, capture_output=True, text=True)
            assert done.returncode == 0, done.stderr + (log.read_text() if log.exists() else "")

        login = ["-U", "tester", "-A", "password", "--pwfile", password]
        run("initdb", *login, "-E", "UTF8", "--no-locale", "--no-sync")
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        options = f"-h 127.0.0.1 -p {port} -F -c unix_socket_directories=''"
        run("pg_ctl", "start", "--wait", "-l", log, "-o", options)
        try:
            yield f"postgresql+psycopg://tester:{secret}@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "stop", "--wait", "-m", "immediate")
