"""What is measured, and against whom."""

import subprocess
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks import rule_sets, workloads
from benchmarks.contenders import (
    RULE_ENGINES,
    US,
    Command,
    count_answers,
    on_backend,
    peer_script,
    sweethub,
)
from benchmarks.university import DERIVED_CLASS, write_university
from benchmarks.workloads import Workload, scaled

BACKENDS = ("clingo", "swipl")
GROWTH = 10


class Run(NamedTuple):
    """A command that prints its count, or writes each answer as a line in the folder ``answers``.

    A translation has ``recounts`` instead: two commands that count in its input and in its output.
    """

    timed: Command
    recounts: tuple[Command, ...] = ()
    answers: Path | None = None


Prepare = Callable[[str, Path, float], Run]  # from a contender, an empty folder and the scale


@dataclass(frozen=True)
class Case:
    name: str
    title: str
    prepare: Prepare
    peers: tuple[str, ...] = ()
    backends: tuple[str, ...] = ()
    items: int = 0  # facts or rules in the input at scale 1, for a rate

    @property
    def contenders(self) -> tuple[str, ...]:
        return (US, *self.peers, *map(on_backend, self.backends))


def _rules(generate: Callable[[float], Workload]) -> Prepare:
    return lambda contender, folder, scale: Run(RULE_ENGINES[contender](generate(scale), folder))


def _university(triples: int, contender: str, folder: Path, scale: float) -> Run:
    path = write_university(folder / "university.ttl", scaled(triples, scale))
    if contender == US:
        return Run(count_answers(path, f'?X:_"{DERIVED_CLASS}"'))
    return Run(peer_script(contender, path, DERIVED_CLASS))


def _policy(contender: str, folder: Path, scale: float) -> Run:
    workload = workloads.policy(scale)
    if contender == US:
        return Run(RULE_ENGINES[US](workload, folder))
    path = _written_as("lp", workload, folder)
    # Plain clingo is to show the goal alone, as it does in the other cases.
    lines = path.read_text("utf-8").splitlines(keepends=True)
    path.write_text("".join(line for line in lines if not line.startswith("#show")), "utf-8")
    return Run(peer_script("clingo", path, workload.signature))


def _written_as(extension: str, workload: Workload, folder: Path) -> Path:
    original, path = workload.write(folder / "kb.swsl"), folder / f"kb.{extension}"
    if path != original:
        subprocess.run(sweethub("translate", original, "-o", path), check=True)
    return path


def _translation(generate: Callable[[float], Workload], source: str, target: str) -> Prepare:
    def prepare(contender: str, folder: Path, scale: float) -> Run:
        workload, output = generate(scale), folder / f"translated.{target}"
        command = sweethub("translate", _written_as(source, workload, folder), "-o", output)
        paths = (folder / "kb.swsl", output)
        return Run(command, tuple(count_answers(path, workload.swsl_goal) for path in paths))

    return prepare


def _start_up(extension: str, command: str, *options: str) -> Prepare:
    def prepare(contender: str, folder: Path, scale: float) -> Run:
        if contender != US:
            return Run([sys.executable, "-c", "import clingo"])
        small = replace(workloads.chain_closure(), facts={"edge": workloads.chain_edges(10)})
        return Run(sweethub(command, _written_as(extension, small, folder), *options))

    return prepare


def _writing_outputs(path: Path, contender: str, shown: tuple[str, ...] = ()) -> Run:
    """A Datalog program's declared outputs. clingo gets our translation, which is not timed."""
    answers = path.with_name("answers")
    answers.mkdir()
    if contender == US:
        command = sweethub("run", path, "--facts", path.parent, "--outputs", answers)
    elif contender == "nemo":
        command = peer_script(contender, path, answers, job="write")
    else:
        asp = path.with_suffix(".lp")
        translating = sweethub("translate", path, "--facts", path.parent, "-o", asp)
        subprocess.run(translating, check=True, capture_output=True)
        command = peer_script(contender, asp, answers / "atoms", *shown, job="write")
    return Run(command, answers=answers)


def _writing_model(path: Path, contender: str) -> Run:
    answers = path.with_name("answers")
    answers.mkdir()
    if contender == US:
        return Run(sweethub("run", path, "-o", answers / "model.swsl"), answers=answers)
    return Run(peer_script(contender, path, answers / "model.lp", job="write"), answers=answers)


def _counting_model(path: Path, contender: str) -> Run:
    return Run(peer_script(contender, path))


def _twin(generate: Callable[[Path, float], Path], run: Callable[[Path, str], Run]) -> Prepare:
    return lambda contender, folder, scale: run(generate(folder, scale), contender)


def outside_cases(clones: Path) -> tuple[Case, ...]:
    """Those on other people's rule sets, whose repositories are cloned in this folder."""

    def using(lay_out: Callable[[Path, Path], Path], run: Callable[[Path, str], Run]) -> Prepare:
        return lambda contender, folder, scale: run(lay_out(clones, folder), contender)

    return (
        Case(
            "galen",
            "GALEN: 13 rules, 143,000 facts",
            using(rule_sets.galen, _writing_outputs),
            ("nemo",),
        ),
        Case(
            "deep",
            "Deep-100: 4,241 rules with function terms",
            using(rule_sets.deep, _writing_model),
            ("gringo",),
        ),
        Case(
            "deep-counted",
            "Deep-100, only counted",
            using(rule_sets.deep, _counting_model),
            ("clingo",),
        ),
        Case(
            "hmmer",
            "hmmer: a points-to analysis",
            using(rule_sets.hmmer, partial(_writing_outputs, shown=("cPtrLoad/2", "cPtrStore/2"))),
            ("clingo",),
        ),
    )


def _asking(goal: str) -> Prepare:
    return _rules(lambda scale: replace(workloads.small_components(scale), goal=goal))


def _grown(case: Case, factor: int, title: str) -> Case:
    def prepare(contender: str, folder: Path, scale: float) -> Run:
        return case.prepare(contender, folder, factor * scale)

    return Case(f"{case.name}-x{factor}", title, prepare)


REASONING = (
    Case(
        "closure",
        "closure: 1,000 nodes, 50,000 random edges",
        _rules(workloads.closure),
        ("swipl", "clingo", "nemo"),
        BACKENDS,
    ),
    Case(
        "same-generation",
        "same generation: 1,000 nodes, 6,000 edges",
        _rules(workloads.same_generation),
        ("swipl", "clingo", "nemo"),
        BACKENDS,
    ),
    Case(
        "chain",
        "closure: a chain of 2,000",
        _rules(workloads.chain_closure),
        ("swipl", "clingo"),
        BACKENDS,
    ),
    Case(
        "game",
        "win-move: 200,000 nodes, 500,000 random moves",
        _rules(workloads.game),
        ("swipl",),
    ),
    Case(
        "chain-game",
        "win-move: a chain of 100,000",
        _rules(workloads.chain_game),
        ("swipl",),
    ),
    Case(
        "taxonomy",
        "taxonomy: 30,000 rules, 10,000 deep",
        _rules(workloads.taxonomy),
        ("clingo",),
    ),
    Case(
        "university-small",
        "university: 9,000 triples",
        partial(_university, 9000),
        ("reasonable", "owlrl"),
    ),
    Case(
        "university",
        "university: 130,000 triples",
        partial(_university, 130_000),
        ("reasonable",),
    ),
    Case(
        "university-large",
        "university: 1,000,000 triples",
        partial(_university, 1_000_000),
        ("reasonable",),
    ),
    Case(
        "policy",
        "courteous policy: 200 rules, 100,000 customers",
        _policy,
        ("clingo",),
    ),
)

TWINS = (
    Case(
        "twin-ontology",
        "subsumption among 20,000 classes",
        _twin(rule_sets.ontology, _writing_outputs),
        ("nemo",),
    ),
    Case(
        "twin-terms",
        "4,500 rules that build nested terms",
        _twin(rule_sets.nested_terms, _writing_model),
        ("gringo",),
    ),
    Case(
        "twin-points-to",
        "points-to analysis of 60,000 variables",
        _twin(rule_sets.points_to, partial(_writing_outputs, shown=("points/2",))),
        ("clingo",),
    ),
)

BOUND = (
    Case("bound-lookup", "`edge(n0,?Y)`, which needs no rule", _asking("edge(n0,Y)")),
    Case("bound", "`tc(n0,?Y)`", _rules(workloads.small_components), ("swipl",)),
)

START_UP = tuple(
    Case(
        f"start-{name}",
        title,
        prepare,
        ("import-clingo",),
    )
    for name, title, prepare in (
        ("query", "query SWSL", _start_up("swsl", "query", "-q", "tc(n0,?Y)")),
        ("query-prolog", "query Prolog", _start_up("pl", "query", "-q", "tc(n0,?Y)")),
        ("to-prolog", "translate SWSL to Prolog", _start_up("swsl", "translate", "--to", "prolog")),
        ("from-asp", "translate ASP to SWSL", _start_up("lp", "translate", "--to", "swsl")),
    )
)

_LANGUAGES = {"swsl": "SWSL", "pl": "Prolog", "lp": "ASP", "ruleml": "RuleML", "rif": "RIF XML"}
_DIRECTIONS = (
    ("swsl", "pl"),
    ("pl", "lp"),
    ("lp", "swsl"),
    ("swsl", "ruleml"),
    ("ruleml", "rif"),
    ("rif", "swsl"),
)
TRANSLATION = tuple(
    Case(
        f"{kind}-{source}-{target}",
        f"{items:,} {noun}, {_LANGUAGES[source]} to {_LANGUAGES[target]}",
        _translation(generate, source, target),
        items=items,
    )
    for kind, noun, generate, items, directions in (
        ("facts", "facts", workloads.many_facts, workloads.MANY_FACTS, _DIRECTIONS),
        ("rules", "rules", workloads.many_rules, workloads.MANY_RULES, _DIRECTIONS),
        (
            "arithmetic",
            "rules with arithmetic",
            workloads.arithmetic_rules,
            workloads.MANY_RULES,
            (("swsl", "lp"), ("lp", "swsl")),
        ),
        ("varied", "varied rules", workloads.varied_rules, workloads.MANY_RULES, (("swsl", "pl"),)),
    )
    for source, target in directions
)

_TENFOLD = {
    "closure": "closure: 3,162 nodes, 158,114 edges",
    "same-generation": "same generation: 3,162 nodes, 18,972 edges",
    "chain": "closure: a chain of 6,325",
    "game": "win-move: 2,000,000 nodes, 5,000,000 moves",
    "chain-game": "win-move: a chain of 1,000,000",
    "taxonomy": "taxonomy: 300,000 rules",
    "university": "university: 1,300,000 triples",
    "policy": "courteous policy: 1,000,000 customers",
}
# Each case at ten times the work, with the case that it grows from. That runs again just before it,
# since a shared machine's speed drifts.
GROWN = {
    _grown(case, GROWTH, _TENFOLD[case.name]): _grown(case, 1, case.title)
    for case in REASONING
    if case.name in _TENFOLD
}
_PAIRS = (case for large, small in GROWN.items() for case in (small, large))

CASES = (*START_UP, *TWINS, *REASONING, *BOUND, *TRANSLATION, *_PAIRS)
