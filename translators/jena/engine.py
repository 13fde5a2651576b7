"""Running written rules in Jena's general-purpose reasoner, with Closure.java."""

import os
import re
import shutil
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote, unquote_plus

import pyoxigraph as ox

from sweethub.engines.commands import failure, run_command, scratch_folder
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Findings, Trial
from sweethub.model import Atom, Compound, Iri, Symbol, Term

from ..common.rdf.terms import read_iri, read_literal
from ..common.triple_rules.findings import atom_of, blank_node, model_of
from ..common.triple_rules.vocabulary import HOLDS

_DRIVER = Path(__file__).with_name("Closure.java")
_DEBIAN = Path("/usr/share/java")
_DEBIAN_JARS = [
    *"jena-core jena-base jena-iri slf4j-api slf4j-nop guava".split(),
    *(f"commons-{name}" for name in "lang3 io codec cli csv compress".split()),
]
_INCLUDE = re.compile(r"^\s*@include", re.MULTILINE)


def missing() -> str | None:
    if shutil.which("java") and shutil.which("javac") and _jars():
        return None
    return (
        "install a JDK and Jena with `apt install default-jdk-headless libapache-jena-java`, or "
        "set JENA_HOME to a release from https://jena.apache.org/download/"
    )


def _jars() -> list[Path]:
    if home := os.environ.get("JENA_HOME"):
        return sorted(Path(home, "lib").absolute().glob("*.jar"))
    is_installed = (_DEBIAN / "jena-core.jar").exists()
    return [_DEBIAN / f"{name}.jar" for name in _DEBIAN_JARS] if is_installed else []


def run(trial: Trial, context: Context) -> Findings:
    return run_all([trial], context)[0]


def run_all(trials: Sequence[Trial], context: Context) -> list[Findings]:
    """Java starts once for them all."""
    names = [str(number) for number in range(len(trials))]
    files: dict[str, str] = {}
    for name, trial in zip(names, trials, strict=True):
        if _INCLUDE.search(trial.text):  # the one way in which rules can reach a file or a host
            raise failure("Jena", "rules with an @include are not run")
        files |= {f"{name}.rules": trial.text, f"{name}.data": "".join(_lines(trial.data))}
    with scratch_folder(files) as folder:
        command = ["java", "-XX:TieredStopAtLevel=1", "-cp", _class_path(folder), str(_DRIVER)]
        status, messages = run_command("Jena", [*command, *names], folder, context)
        if status:
            raise failure("Jena", messages)
        return [_findings(folder / name) for name in names]


def _class_path(folder: Path) -> str:
    """Debian's jar has its message files in the wrong package, so they are unpacked."""
    jars = _jars()
    if (core := _DEBIAN / "jena-core.jar") in jars:
        with zipfile.ZipFile(core) as jar:
            jar.extractall(folder, [n for n in jar.namelist() if n.endswith(".properties")])
    return os.pathsep.join(map(str, [folder / "org/apache/jena/ext", *jars]))


def _lines(turtle: str) -> Iterator[str]:
    for quad in ox.parse(turtle, ox.RdfFormat.TURTLE):
        yield " ".join(map(_node_text, (quad.subject, quad.predicate, quad.object))) + "\n"


def _node_text(node: object) -> str:
    if isinstance(node, ox.Literal):
        parts = ["literal", node.value, node.datatype.value, node.language or ""]
    else:
        assert isinstance(node, ox.NamedNode | ox.BlankNode)
        parts = ["iri" if isinstance(node, ox.NamedNode) else "blank", node.value]
    return ",".join(quote(part, safe="") for part in parts)


def _findings(stem: Path) -> Findings:
    if (error := stem.with_suffix(".error")).exists():
        return Findings([], [error.read_text("utf-8").partition("\n")[0]])
    lines = stem.with_suffix(".out").read_text("utf-8").splitlines()
    return Findings([model_of(_atom(iter(line.split())) for line in lines)])


def _atom(nodes: Iterator[str]) -> Atom:
    subject, link, value = _term(nodes), _term(nodes), _term(nodes)
    if link is HOLDS and isinstance(value, Compound):
        return Atom(subject, value.args)
    return atom_of((subject, link, value))


def _term(nodes: Iterator[str]) -> Term:
    kind, text, *rest = map(unquote_plus, next(nodes).split(","))
    if kind == "functor":
        return Compound(Symbol(text), tuple([_term(nodes) for _ in range(int(rest[0]))]))
    if kind == "literal":
        return read_literal(text, Iri(rest[0]), rest[1])
    return read_iri(text) if kind == "iri" else blank_node(text)
