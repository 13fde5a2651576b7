"""Runs the public test suites and rewrites the page on conformance.

Run it as ``python -m docs.generators.conformance SUITES``.

SUITES is a folder with the suites wfs, ruleml, ontologies, owl2rl, n3 and rif. All but ontologies
have a MANIFEST.tsv. They are other people's data, and are not part of this project.
"""

import csv
import json
import re
import sys
import tempfile
import tomllib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from click.testing import CliRunner, Result

from docs.generators.tables import markdown
from sweethub.cli import commands

HERE = Path(__file__).resolve().parent
PAGE = HERE.parent / "reference" / "conformance.md"
BASE = ["--base", "http://example.org/test"]
RIF_CASES = "http://www.w3.org/2005/rules/test/repository/tc/"

Case = tuple[str, Callable[[], None]]


class Shortfall(Exception):
    """The case was refused, or a true claim was not proved."""


class Fault(Exception):
    """The result was wrong."""


def command(*arguments: object, verdicts: tuple[int, ...] = (0,)) -> Result:
    result = CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False)
    if result.exit_code in verdicts:
        return result
    first_error = re.search(r"error\[.*", result.stderr)
    cause = first_error[0] if first_error else f"exit status {result.exit_code}"
    raise (Shortfall if result.exit_code in (3, 4) else Fault)(cause)


def manifest(folder: Path) -> list[dict[str, str]]:
    text = (folder / "MANIFEST.tsv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines(), delimiter="\t"))


def entailment(holds: bool, *arguments: object) -> None:
    proved = command("entails", *arguments, "--timeout", 60, verdicts=(0, 1)).exit_code == 0
    if proved and not holds:
        raise Fault("a false conclusion was claimed")
    if holds and not proved:
        raise Shortfall("no proof was found")


def validity(is_valid: bool, rejections: tuple[int, ...], *arguments: object) -> None:
    result = command("check", *arguments, verdicts=(0,) if is_valid else (0, *rejections))
    if not is_valid and result.exit_code == 0:
        raise Shortfall("the fault in the input was not found")


def round_trip(path: Path, via: str, *options: str) -> None:
    def statements(file: Path, *flags: str) -> list[str]:
        lines = command("translate", file, "--to", "swsl", *flags).stdout.splitlines()
        return sorted(line for line in lines if line and not line.startswith(("//", "prefix ")))

    with tempfile.TemporaryDirectory() as scratch:
        translated = Path(scratch, f"translated.{via}")
        command("translate", path, "-o", translated, *options)
        before = statements(path, *options)
        if not before:
            raise Shortfall("the file has no statement that we read")
        if statements(translated) != before:
            raise Fault("the statements changed")


def well_founded(path: Path, expected: str, backend: str) -> None:
    """XSB's tests state their result in a first clause, which is no part of the program."""
    program = re.sub(r"^query\(.*?\)\.", "", path.read_text("utf-8"), count=1, flags=re.M | re.S)
    with tempfile.TemporaryDirectory() as scratch:
        file = Path(scratch, path.name)
        file.write_text(program, "utf-8")
        options = ["--backend", backend, "--format", "json", "--timeout", 10]
        found = json.loads(command("run", file, *options).stdout)
    for truth, listed in re.findall(r"(\w+)=\[(.*?)\](?= |$)", expected):
        for atom in split_atoms(listed):
            if truth != next((t for t in ("true", "undefined") if atom in found[t]), "false"):
                raise Fault(f"{atom} is not {truth}")


def split_atoms(listed: str) -> Iterator[str]:
    atom = ""
    for piece in listed.split(",") if listed else ():
        atom += piece
        if atom.count("(") == atom.count(")"):
            yield atom
            atom = ""
        else:
            atom += ","


def wfs(folder: Path) -> Iterator[Case]:
    for row in manifest(folder):
        for backend in ("native", "clingo", "swipl"):
            check = partial(well_founded, folder / row["files"], row["expected"], backend)
            yield f"{row['case']} on {backend}", check


def ruleml(folder: Path) -> Iterator[Case]:
    for row in manifest(folder):
        yield row["case"], partial(round_trip, folder / row["files"], "ruleml")


def ontologies(folder: Path) -> Iterator[Case]:
    for path in sorted(folder.glob("*/*")):
        yield f"{path.parent.name}/{path.name}", partial(round_trip, path, "swsl", "--lossy")


def owl2rl(folder: Path) -> Iterator[Case]:
    options = ["--entailment", "owl-rl", *BASE]
    for row in manifest(folder):
        home, expected = folder / row["case"], row["expected"].split(",")
        premise = home / "premise.rdf"
        if "entailed" in expected:
            check = partial(entailment, True, premise, home / "conclusion.rdf", *options)
        elif "not-entailed" in expected:
            check = partial(entailment, False, premise, home / "nonconclusion.rdf", *options)
        else:
            check = partial(validity, "inconsistent" not in expected, (1,), premise, *options)
        yield home.name, check


def n3(folder: Path) -> Iterator[Case]:
    for row in manifest(folder):
        files = [folder / row["case"] / name for name in row["files"].split(",")]
        base = BASE if row["base"] == "-" else ["--base", row["base"]]
        expected = folder / row["case"] / row["expected"]
        yield row["case"], partial(entailment, True, *files, expected, *base)


def rif(folder: Path) -> Iterator[Case]:
    for row in manifest(folder):
        home, expected = folder / row["case"], row["expected"]
        imports = ["--map", f"{RIF_CASES}{home.name}/={home}"]
        if expected.endswith("entailed"):
            files = [*home.glob("*-premise.rif"), *home.glob("*conclusion.rif")]
            check = partial(entailment, expected == "entailed", *files, *imports)
        else:
            options = ["--dialect", row["case"].split("/")[0].lower(), *imports]
            check = partial(
                validity, expected == "accept", (1, 2, 3), *home.glob("*-input.rif"), *options
            )
        yield row["case"], check


SUITES = (wfs, ruleml, ontologies, owl2rl, n3, rif)


def page(root: Path) -> str:
    notes = tomllib.loads((HERE / "conformance.toml").read_text("utf-8"))
    totals, sections = [], []
    for suite in SUITES:
        name, about = suite.__name__, notes[suite.__name__]
        cases = list(suite(root / name))
        missed = [(case, miss) for case, check in cases if (miss := outcome(check))]
        wrong = sum(isinstance(miss, Fault) for _, miss in missed)
        counts = [len(cases), len(cases) - len(missed), len(missed) - wrong, wrong]
        totals.append([f"[{name}](#{name})", about["by"], *map(str, counts)])
        rows = [[case, reason(case, miss, about.get("reasons", {}), root)] for case, miss in missed]
        table = markdown(["case", "why it does not pass"], rows) if rows else "All pass.\n"
        sections.append(f"\n## {name}\n\n{about['method']}\n\n{table}")
    header = ["suite", "by", "cases", "passed", "short", "wrong"]
    sections.append(pellet_section(notes["pellet"]["method"]))
    sections.append(notes["appendix"])
    return (
        f"# Conformance\n\n{notes['introduction']}\n{markdown(header, totals)}{''.join(sections)}"
    )


def pellet_section(method: str) -> str:
    """From the counts that `docs.generators.pellet` has stored."""
    counts = json.loads((HERE / "pellet.json").read_text("utf-8"))
    columns = ("pellet", "found", "false")
    counts["all"] = {key: sum(row[key] for row in counts.values()) for key in columns}
    rows = [
        [name, *(f"{row[key]:,}" for key in columns), f"{row['found'] / row['pellet']:.1%}"]
        for name, row in counts.items()
    ]
    header = ["ontology", "Pellet's facts", "found", "false", "share"]
    return f"\n## pellet\n\n{method}\n{markdown(header, rows)}"


def outcome(check: Callable[[], None]) -> Exception | None:
    try:
        check()
    except (Shortfall, Fault) as miss:
        return miss
    return None


def reason(case: str, miss: Exception, reasons: dict[str, str], root: Path) -> str:
    """Our note on the case if there is one, and otherwise what sweethub said."""
    said = "`" + str(miss).replace(f"{root}/", "").replace("|", "\\|").replace("`", "'")[:160] + "`"
    if isinstance(miss, Fault):
        return f"**wrong**: {said}"
    return next((note for name, note in reasons.items() if name in case), said)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    PAGE.write_text(page(Path(sys.argv[1]).resolve()), "utf-8")
