"""Reading a file of tests, and checking its shape."""

import os
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.records import record
from sweethub.model.tables import suggestion
from sweethub.reading import sources
from sweethub.reading.data_limits import bounded_decimal, check_nesting, too_deep
from sweethub.reading.decoding import with_plain_spaces
from sweethub.reading.loading import read_source

TRUTHS = ("true", "false", "undefined")
SEMANTICS = ("wfs", "stable")

_TEXTS = "a string or a list of strings"
_KINDS: dict[str, tuple[type, ...]] = {
    "a string": (str,),
    "a list": (list,),
    "a table": (dict,),
    _TEXTS: (str, list),
    f"true, false, {_TEXTS}": (bool, str, list),
}
_OF_DATA = {"given": _TEXTS, "files": _TEXTS, "tables": "a table"}
_OF_FILE = {"rules": _TEXTS, "semantics": "a string", "test": "a list", **_OF_DATA}
_OF_TEST = {
    **dict.fromkeys(("name", "goal", "cases", "table"), "a string"),
    **dict.fromkeys(TRUTHS, _TEXTS),
    "rows": "a list",
    "violated": f"true, false, {_TEXTS}",
    **_OF_DATA,
}
_HEADER = re.compile(r"\s*\[\[\s*test\s*\]\]")
_TEXT = "|".join(
    (r"#[^\n]*", r'"""(?:[^\\]|\\.)*?"{3,5}', "'''.*?'{3,5}", r'"(?:[^"\\\n]|\\.)*"', r"'[^'\n]*'")
)  # a comment or a string
_PLACE_OF_ERROR = re.compile(r"(.*) \(at line (\d+), column (\d+)\)")


@record()
class Entry:
    """A ``[[test]]`` table, or the top of the file, with the lines that `tomllib` omits."""

    values: Mapping[str, Any]
    source: Source
    lines: range

    def texts(self, key: str) -> list[str]:
        value = self.values.get(key, [])
        return [value] if isinstance(value, str) else value

    def origin(self, key: str = "", text: str = "") -> Origin:
        """The line of a key, or the line from there on at which this text of its value starts."""
        is_key = re.compile(rf"\s*(\[test\.|\[+)?[\"']?{re.escape(key)}\b").match
        start = next((n for n in self.lines if key and is_key(self.source.line(n))), self.lines[0])
        first = text.strip().partition("\n")[0]
        later = range(start, self.lines.stop)
        return Origin(self.source, next((n for n in later if first in self.source.line(n)), start))

    def path(self, name: str) -> str:
        """A file that the entry names, which lies beside the file of tests."""
        return os.path.normpath(Path(self.source.name).parent / name)

    def mistake(self, key: str, message: str, remedy: str = "") -> InputError:
        return InputError(Diagnostic("bad-test", message, self.origin(key), remedy))


@record()
class Suite:
    rules: tuple[str, ...]
    semantics: str
    common: Entry
    tests: tuple[Entry, ...]


def find_suites(paths: Iterable[str | os.PathLike[str]]) -> Iterator[str]:
    """A folder stands for the files named ``*.test.toml`` below it."""
    for path in map(Path, paths):
        found = sorted(path.rglob("*.test.toml")) if path.is_dir() else [path]
        found = [f for f in found if f == path or not _is_hidden(f.relative_to(path))]
        if not found:
            raise InputError(Diagnostic("unreachable", f"{path} has no file named *.test.toml"))
        yield from map(str, found)


def _is_hidden(path: Path) -> bool:
    return any(part.startswith(".") for part in path.parts)


def read_suite(path: str, context: Context) -> Suite:
    source = read_source(path, sources.locate_input(path), None, None, context)
    values = _parsed(source, context)
    check_nesting(values, Origin(source), context)
    lines = source.text.split("\n")
    starts = [number for number, line in enumerate(lines, 1) if _HEADER.match(line)]
    whole = range(1, len(lines) + 1)
    common = Entry(values, source, whole)
    _check_keys(common, _OF_FILE)
    tests = values.get("test", [])
    if not common.texts("rules"):
        raise common.mistake("rules", "no rules are named", 'start with rules = ["policy.swsl"]')
    semantics = values.get("semantics", context.settings.semantics)
    if semantics not in SEMANTICS:
        raise common.mistake("semantics", f"tests run under wfs or stable, and not {semantics}")
    if not tests or not all(isinstance(test, dict) for test in tests):
        raise common.mistake("test", "there are no tests", "start each with a line [[test]]")
    spans = list(map(range, starts, [*starts[1:], whole.stop]))
    spans = spans if len(spans) == len(tests) else [whole] * len(tests)
    entries = tuple(Entry(test, source, span) for test, span in zip(tests, spans, strict=True))
    for entry in entries:
        _check_keys(entry, _OF_TEST)
        _check_expectations(entry)
    return Suite(tuple(map(common.path, common.texts("rules"))), semantics, common, entries)


def _parsed(source: Source, context: Context) -> dict[str, Any]:
    number = partial(bounded_decimal, origin=Origin(source), context=context)
    try:
        return tomllib.loads(with_plain_spaces(source.text, _TEXT), parse_float=number)
    except RecursionError:
        raise too_deep(Origin(source), context) from None
    except tomllib.TOMLDecodeError as error:
        place = _PLACE_OF_ERROR.fullmatch(str(error))
        origin = Origin(source, int(place[2]), int(place[3])) if place else Origin(source)
        message = f"this is no TOML: {place[1] if place else error}"
        remedy = _remedy(origin)
        raise InputError(Diagnostic("syntax", message, origin, remedy)) from None
    except ValueError:  # Python reads whole numbers of only a few thousand digits
        message, remedy = "a whole number here is too long for TOML", "put it into a given fact"
        raise InputError(Diagnostic("syntax", message, Origin(source), remedy)) from None


def _remedy(place: Origin) -> str:
    if not place.file.endswith(".toml"):
        return "give a file of tests, which names the rules"
    line = place.source.line(place.line) if place.line else ""
    if set(line) & set("“”„‘’"):
        return "use straight quotes, and not those of a word processor"
    return "write a path with /, or put it between single quotes" if "\\" in line else ""


def _check_keys(entry: Entry, known: Mapping[str, str]) -> None:
    for key, value in entry.values.items():
        if key not in known:
            raise entry.mistake(key, f"{key} is no key here", suggestion(key, list(known)))
        kind = known[key]
        has_texts = not isinstance(value, list) or all(isinstance(item, str) for item in value)
        if not isinstance(value, _KINDS[kind]) or (kind.endswith(_TEXTS) and not has_texts):
            raise entry.mistake(key, f"{key} must be {kind}")
    for name, rows in entry.values.get("tables", {}).items():
        if not isinstance(rows, str | list):
            raise entry.mistake("tables", f"{name} must be a list of rows, or the name of a file")


def _check_expectations(entry: Entry) -> None:
    values = entry.values
    if "rows" in values and "goal" not in values:
        raise entry.mistake("rows", "these rows are of no goal", 'add goal = "p(?X)"')
    if "goal" in values and "rows" not in values and "cases" not in values:
        raise entry.mistake(
            "goal", "nothing is expected of this goal", "add its rows, or rows = []"
        )
    if "table" in values and "cases" not in values:
        raise entry.mistake("table", "table is for the rows of cases", "write tables.NAME = [...]")
    if not any(values.get(key) for key in (*TRUTHS, "goal")) and "violated" not in values:
        remedy = "give it true, false or undefined literals, or a goal and its rows"
        raise entry.mistake("", "this test expects nothing", remedy)
