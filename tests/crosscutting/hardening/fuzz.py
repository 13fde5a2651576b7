"""Mutated rule files, read, then written and run: nothing but a diagnostic may come out.

    python -m tests.crosscutting.hardening.fuzz --seconds 300 [--seed N] [FORMAT ...]

Each fault is printed once, with the shortest input found for it. Add that to test_fuzzing.py.
"""

import argparse
import random
import re
import sys
import time
import traceback
from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import sweethub
from sweethub.authoring.explanation import explain
from sweethub.authoring.lint import check
from sweethub.jobs.job import job
from tests.crosscutting.hardening import binary, samples
from tests.crosscutting.hardening.everything import FORMATS, READERS, WRITTEN
from tests.support import ROOT, ignore

TESTS = "tests"  # stands for the files of `sweethub test`
OPTIONS = {"on_warning": ignore, "timeout": 3, "limits": {"facts": 5000, "term_depth": 30}}

_TOKEN = re.compile(r"</?[\w:]+|\w+|\s+|.", re.DOTALL)
_ELEMENT = re.compile(r"<([\w:]+)(?:\s[^<>]*)?(?:/>|(?<!/)>.*?</\1>)", re.DOTALL)
_GROUP = re.compile(r'\([^()]*\)|\[[^][]*\]|\{[^{}]*\}|"[^"\n]*"|\s[\w:]+="[^"]*"')
_HOSTILE = [
    *["", "0", "-1", "1e999", "9" * 5000, "1/0", "0x", "0'", "1.", ".5", "²", "٣", "NaN", "ß"],
    *["\\", "\\u", "\\uD800", "\\U99999999", "\\x110000\\", "%", "%ff", "&#0;", "\0", "\u2028"],
    *["()", "[]", "{}", "<>", '""', "''"],
    *["_", "?", "$", "@", "^^", ":", "_:", "#", "|", "http://["],
]

_EVERY_KEY = """
rules = ["prices.swsl"]
semantics = "wfs"
given = ["member(cy)."]

[[test]]
tables.age = [["ann", 40], ["bo", 9.5]]
goal = "price(?Who,?Price)"
rows = [["ann", 12], { Who = "bo", Price = 5 }, ["cy", 0]]
false = "price(ann,5)"
undefined = []
violated = false
"""


def mutated(text, donor, rng):
    """One change: to a token, a line, a bracket or an element, with parts of the donor."""
    pattern = rng.choice([_TOKEN, _TOKEN, re.compile(r"\w+"), _GROUP, _ELEMENT, re.compile(".+\n")])
    spot = pattern.search(text, rng.randrange(len(text) + 1)) or _TOKEN.search(text)
    if spot is None:
        return donor
    part = pattern.search(donor, rng.randrange(len(donor) + 1))
    other = part[0] if part else ""
    new = rng.choice(["", spot[0] * 2, other, other, other + spot[0], rng.choice(_HOSTILE)])
    return text[: spot.start()] + new + text[spot.end() :]


def draw(texts, rng):
    text = rng.choice(texts)
    for _ in range(rng.choice([1, 1, 1, 2, 3, 6])):
        text = mutated(text, rng.choice([text, rng.choice(texts)]), rng)
    return text


@contextmanager
def refusable():
    """Let a diagnostic end the block, unless it stands for a stack that overflowed."""
    try:
        yield
    except sweethub.SweethubError as error:
        str(error)
        if isinstance(error.__context__, RecursionError):
            raise error.__context__ from None


def exercise(text, format, target):
    """Whether the text is valid. If so it is run, checked, explained, written and read back."""
    kb, loads = None, binary.loads if FORMATS[format].binary else sweethub.loads
    with refusable():
        kb = loads(text, format, lossy=True, **OPTIONS)
    if kb is None:
        return False
    with refusable():
        conclusions = sorted(map(str, sweethub.run(kb, backend="native", **OPTIONS).true))
        with job(OPTIONS) as context:
            check(kb, context)
            for conclusion in conclusions[-1:]:
                explain(kb, conclusion, context).render("json")
    with refusable():
        read_back(sweethub.dumps(kb, target, lossy=True, **OPTIONS), target)
    return True


def read_back(text, format):
    try:
        if format in READERS:
            sweethub.loads(text, format, **OPTIONS)
    except sweethub.InputError as error:
        raise AssertionError(f"{format} was written with {error.diagnostics[0].code}") from error


def exercise_tests(text, folder):
    """Whether the text is a valid file of tests."""
    (path := folder / "mutated.test.toml").write_text(text, "utf-8")
    with refusable():
        return bool(str(sweethub.run_tests(path, **OPTIONS)))
    return False


def fault_of(text, format, target):
    """Where an exception that is no diagnostic comes from, or else whether the text is valid."""
    try:
        return exercise_tests(text, target) if format == TESTS else exercise(text, format, target)
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)[-3:]
        places = " < ".join(f"{frame.filename}:{frame.lineno}" for frame in reversed(frames))
        kind = repr(error) if isinstance(error, AssertionError) else type(error).__name__
        return f"{kind} at {places}"


def shortened(text, still_fails):
    for pattern in (".*\n", _TOKEN):
        parts = re.findall(pattern, text + "\n")
        size = len(parts) // 2
        while size and len(parts) < 40 * size:
            for start in range(len(parts) - size, -1, -size):
                if still_fails("".join(shorter := parts[:start] + parts[start + size :])):
                    parts = shorter
            size //= 2
        text = "".join(parts) if still_fails("".join(parts)) else text
    return text


def trials(format, rng):
    """Without end: a text, a format to write it in, and its `fault_of`."""
    written = [binary.sample(format)] if FORMATS[format].binary else samples.written_in(format)
    translated = samples.translations(format)
    texts = translated + written * max(1, len(translated) // (len(written) or 1))
    while True:
        text, target = draw(texts, rng), rng.choice(WRITTEN)
        outcome = fault_of(text, format, target)
        if outcome is True and rng.random() < 0.2:
            texts.append(text)
        yield text, target, outcome


def trials_of_tests(folder, rng):
    """The same for the files of `sweethub test`. The target is the folder with their rules."""
    files = dict(samples.examples_in(ROOT / "docs/guides/testing.md"))
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    texts = [text for name, text in files.items() if name.endswith(".toml")] + [_EVERY_KEY]
    while True:
        text = draw(texts, rng)
        yield text, folder, fault_of(text, TESTS, folder)


def campaign(format, seconds, rng, faults, folder):
    counts, end = Counter(), time.process_time() + seconds
    drawn = trials_of_tests(folder, rng) if format == TESTS else trials(format, rng)
    for text, target, outcome in drawn:
        counts[outcome] += 1
        if isinstance(outcome, str) and outcome not in faults:
            faults.add(outcome)
            short = shortened(text, lambda t, o=outcome, w=target: fault_of(t, format, w) == o)
            print(f"FAULT {outcome}\n    {(format, target, short)!r}", flush=True)
        if time.process_time() > end:
            break
    print(f"{format}: {counts.total():,} inputs, {counts[True]:,} of them valid", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("formats", nargs="*", default=[*READERS, TESTS], metavar="FORMAT")
    parser.add_argument("--seconds", type=float, default=60, help="of processor time, per format")
    parser.add_argument("--seed", type=int, default=0)
    arguments, faults = parser.parse_args(), set()
    with TemporaryDirectory() as folder:
        for format in arguments.formats:
            campaign(format, arguments.seconds, random.Random(arguments.seed), faults, Path(folder))
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main())
