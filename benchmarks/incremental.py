"""What a session's updates cost against a fresh run: ``python -m benchmarks.incremental``."""

import argparse
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial

import sweethub
from benchmarks import workloads

_REPEATS = 21


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def move_customer(session: sweethub.Session, customer: str, old: str) -> None:
    new = "g0" if old != "g0" else "g1"
    session.update(remove=f"region({customer},{old})", add=f"region({customer},{new})")
    if session.query(f"discount({customer},?D)").count() != 1:
        raise AssertionError(f"{customer} does not have exactly one discount")


def add_rule(session: sweethub.Session, number: int) -> None:
    body = f"segment(?C,s{number}), region(?C,g{number % 7}), discount(?C,?D)"
    change = session.add(f"mailing{number}(?C,?D) :- {body}")
    if change.gained is None or change.lost is None or change.lost.count():
        raise AssertionError("a rule that nothing depends on took conclusions away")


def report(scale: float) -> Iterator[str]:
    policy = workloads.policy(scale)
    kb = sweethub.loads(policy.swsl_rules + "".join(policy.fact_lines()))
    fresh = min(cpu_seconds(partial(sweethub.run, kb, backend="native")) for _ in range(2))
    yield f"{len(policy.facts['customer']):,} customers; a fresh run: {fresh:.2f} s"
    start = time.process_time()
    session = sweethub.Session(kb, backend="native")
    yield f"opening the session: {time.process_time() - start:.2f} s"
    moved = policy.facts["region"][:_REPEATS]
    updates = {
        "change a fact and query": [partial(move_customer, session, *row) for row in moved],
        "add a rule": [partial(add_rule, session, number) for number in range(_REPEATS)],
    }
    for name, steps in updates.items():
        times = list(map(cpu_seconds, steps))
        figures = {"first": times[0], "median": statistics.median(times), "worst": max(times)}
        parts = (f"{kind} {t * 1000:.1f} ms ({fresh / t:,.0f}x)" for kind, t in figures.items())
        yield f"{name}: {', '.join(parts)}"
    again = sweethub.run(session.knowledge_base, backend="native")
    if again.as_facts() != session.conclusions().as_facts():
        raise AssertionError("the session and a fresh run disagree")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="1 is 100,000 customers")
    for line in report(parser.parse_args().scale):
        print(line, flush=True)


if __name__ == "__main__":
    main()
