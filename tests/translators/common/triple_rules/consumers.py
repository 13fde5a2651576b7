"""The outside engines that run what we write. Each gives its triples as our literals."""

import re
import shutil
import subprocess
import zipfile
from itertools import groupby
from pathlib import Path

import pyoxigraph as ox

from tests.support import conclusions, require

JARS = Path("/usr/share/java")
JENA_JARS = "jena-core jena-base jena-iri slf4j-api slf4j-nop guava".split()
JENA_JARS += [f"commons-{name}" for name in "lang3 io codec cli csv compress".split()]


def triples(text, format="turtle"):
    """Without our encodings, which are no conclusions."""
    true, _ = conclusions(text, format, entailment="none")
    return {literal for literal in true if "urn:sweethub:" not in literal}


def run(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)


def eye(text, folder):
    command = shutil.which("eye.pvm")
    require(command, "EYE is not installed")
    (folder / "rules.n3").write_text(text, "utf-8")
    done = run(command, "--nope", "--quiet", "--pass", folder / "rules.n3")
    assert "ERROR" not in done.stderr, done.stderr
    return triples(done.stdout, "n3")


def oxigraph(text, data=""):
    """Each stratum's queries are repeated until they find nothing new."""
    store = ox.Store()
    store.load(data, ox.RdfFormat.TURTLE)
    queries = re.findall(r"(?ms)^# Query \d+, stratum (\d+)$(.*?)(?=^# Query|\Z)", text)
    for _, stratum in groupby(queries, key=lambda query: query[0]):
        texts, size = [query for _, query in stratum], -1
        while size < (size := len(store)):
            for query in texts:
                store.extend([ox.Quad(*triple) for triple in store.query(query)])
    return triples(store.dump(format=ox.RdfFormat.N_TRIPLES, from_graph=ox.DefaultGraph()).decode())


def jena(texts, folder):
    """The N-Triples that Jena derives from each text, with one start of the JVM."""
    core = JARS / "jena-core.jar"
    require(shutil.which("javac") and core.exists(), "Jena or a JDK is not installed")
    with zipfile.ZipFile(core) as jar:  # Debian's jar keeps these in the wrong package
        jar.extractall(folder, [name for name in jar.namelist() if name.endswith(".properties")])
    paths = [folder / "org/apache/jena/ext", *(JARS / f"{name}.jar" for name in JENA_JARS)]
    files = {name: folder / f"{number}.rules" for number, name in enumerate(texts)}
    for name, file in files.items():
        file.write_text(texts[name], "utf-8")
    source = Path(__file__).with_name("Closure.java")
    run(
        "java", "-XX:TieredStopAtLevel=1", "-cp", ":".join(map(str, paths)), source, *files.values()
    )
    return {name: Path(f"{file}.nt").read_text("utf-8") for name, file in files.items()}
