"""A real `sweethub serve` on a free port of the loopback, and a client for it."""

import json
import re
import subprocess
import sys
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from importlib.util import find_spec
from typing import NamedTuple

from tests.support import require


class Reply(NamedTuple):
    status: int
    body: object
    headers: object

    @property
    def codes(self):
        return [diagnostic["code"] for diagnostic in self.body["diagnostics"]]


class Server:
    def __init__(self, process):
        self.process = process
        self.greeting = process.stdout.readline()
        self.url = re.search(r"http://\S+", self.greeting)[0]
        self.port = int(self.url.rstrip("/").rpartition(":")[2])

    def connection(self):
        return closing(HTTPConnection("127.0.0.1", self.port, timeout=120))

    def request(self, method, path, body=None, **headers):
        with self.connection() as connection:
            connection.request(method, path, body, {"Content-Type": "application/json", **headers})
            response = connection.getresponse()
            data = response.read()
        is_json = response.headers["Content-Type"] == "application/json"
        return Reply(response.status, json.loads(data) if is_json else data, response.headers)

    def get(self, path, **headers):
        return self.request("GET", path, **headers)

    def post(self, route, files=None, **fields):
        return self.request("POST", f"/api/{route}", body_of(files, **fields))


def body_of(files, **fields):
    """``files`` may be the text of one SWSL file, or texts by their names."""
    files = {"a.swsl": files} if isinstance(files, str) else files
    if isinstance(files, dict):
        files = [{"name": name, "text": text} for name, text in files.items()]
    return json.dumps(fields if files is None else {"files": files, **fields})


@contextmanager
def serving(*arguments, cwd=None, command=(sys.executable, "-m", "sweethub")):
    require(find_spec("fastapi"), "the extra serve is not installed")
    command = [*command, "serve", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=cwd) as process:
        try:
            yield Server(process)
        finally:
            process.terminate()
