"""The examples in the README and in docs/ run, and print what the page says.

A fence with ``file=NAME`` in its info string writes that file. A ``console`` fence runs its
``$`` lines in a shell, where ``...`` in the output matches anything. A ``pycon`` fence is a
doctest. A fence with ``needs=NAME`` is for a backend that may be missing. A command
``sweethub serve ... &`` gets a free port, which stands for 8000 in the rest of the page.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sysconfig
from contextlib import ExitStack

import pytest

from docs.generators import tables
from tests.support import ROOT, needs, require
from tests.sweethub.server.serving import serving

PAGES = tables.pages()
FENCE = re.compile(r"^```(\S*)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
SOURCE_PATH = re.compile(
    r"[`\s]((?:sweethub|translators|backends|tests|benchmarks|docs|demo_kbs|\.ci)/[\w./-]*)`"
)
USUAL_URL = "http://127.0.0.1:8000/"
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def page_id(page):
    return str(page.relative_to(ROOT))


def has_examples(page):
    return any(
        fence[1] in ("console", "pycon") for fence in FENCE.finditer(page.read_text("utf-8"))
    )


class Console(ExitStack):
    """The shell of one page. Its servers stop when it is left."""

    url = USUAL_URL

    def run(self, session):
        for step in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
            command, expected = re.split(r"(?<!\\)\n", step, maxsplit=1)
            printed = self._output(command.replace(USUAL_URL, self.url))
            matches = doctest.OutputChecker().check_output(expected, printed, FLAGS)
            assert matches, f"$ {command}\n{printed}"

    def _output(self, command):
        if served := re.fullmatch(r"sweethub serve(.*)&", command):
            require(shutil.which("curl"), "curl is not installed")
            server = self.enter_context(serving(*shlex.split(served[1]), "--timeout", 120))
            self.url = server.url
            return server.greeting.replace(self.url, USUAL_URL)
        path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])
        return subprocess.run(
            command,
            shell=True,
            env={**os.environ, "PATH": path, "no_proxy": "127.0.0.1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            timeout=300,
        ).stdout


@pytest.fixture
def console():
    with Console() as opened:
        yield opened


def run_python(session, names):
    test = doctest.DocTestParser().get_doctest(session, names, "example", None, 0)
    failed, _ = doctest.DocTestRunner(optionflags=FLAGS).run(test, clear_globs=False)
    names.update(test.globs)
    assert not failed


@pytest.mark.parametrize("page", list(filter(has_examples, PAGES)), ids=page_id)
def test_examples(page, folder, console):
    shutil.copytree(ROOT / "demo_kbs", "demo_kbs")
    names = {}
    for language, info, text in FENCE.findall(page.read_text("utf-8")):
        for backend in re.findall(r"needs=(\S+)", info):
            needs(backend)
        if named := re.search(r"file=(\S+)", info):
            folder({named[1]: text})
        elif language == "console":
            console.run(text)
        elif language == "pycon":
            run_python(text, names)


def test_generated_tables_are_current():
    texts = {page_id(page): page.read_text("utf-8") for page in PAGES}
    stale = [name for name, text in texts.items() if tables.refreshed(text) != text]
    assert not stale, "run `make docs`"


def prose(page):
    return FENCE.sub("", page.read_text("utf-8"))


def links(page):
    """The file and the anchor of each link that stays inside the project."""
    for path, anchor in re.findall(r"\]\(([\w./-]*)(?:#([^)]+))?\)", prose(page)):
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    headings = re.findall(r"^#+ (.+)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    broken = [
        f"{page_id(page)}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert not broken


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    listed = {target for target, _ in links(index)} | {index, ROOT / "README.md"}
    assert [page_id(page) for page in PAGES if page not in listed] == []


def test_source_paths_exist():
    missing = [
        f"{page_id(page)}: {path}"
        for page in PAGES
        for path in SOURCE_PATH.findall(prose(page))
        if not (ROOT / path).exists()
    ]
    assert not missing


def test_the_readme_quotes_the_measured_times():
    measured = "".join(
        prose(ROOT / "docs" / "reference" / name) for name in ("performance.md", "scale.md")
    )
    quoted, known = (
        set(re.findall(r"[\d.]+ s\b", text)) for text in (prose(ROOT / "README.md"), measured)
    )
    assert quoted
    assert quoted <= known
