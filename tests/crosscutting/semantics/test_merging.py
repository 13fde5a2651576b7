"""Merging is not special: one text, cut into several files, gives the same answers."""

import os
import random
from itertools import pairwise

import pytest

import sweethub
from sweethub.routing.registry import installed
from tests.crosscutting.semantics.cut_texts import PLAIN_RULES, SAMPLES
from tests.support import ignore

CUTS = 6 * int(os.environ.get("SWEETHUB_PROOF", "1"))
ALSO_WRITTEN = {"silk", "ruleml", "sclp", "kif", "clif", "sparql-update"}
READERS = sorted(
    {f.name for f in installed().formats.values() if f.link} | {*SAMPLES, *ALSO_WRITTEN}
)


def cut(statements, in_order, rng):
    """Some or all of the statements, and the same ones in several parts."""
    kept = [s for s in statements if in_order or rng.random() < 0.9]
    dealt = kept if in_order else rng.sample(kept, len(kept))
    places = rng.sample(range(1, len(kept)), rng.randint(1, len(kept) - 1))
    return kept, [dealt[start:end] for start, end in pairwise([0, *sorted(places), len(kept)])]


def text_of(statements, format):
    sample = SAMPLES.get(format, PLAIN_RULES)
    text = "\n".join([sample.opening, *statements, sample.closing, ""])
    return text if format in SAMPLES else sweethub.dumps(sweethub.loads(text, "swsl"), format)


def outcome(parts, format, directory):
    """Each model's literals, and the violations."""
    paths = [directory / f"part{number}" for number in range(len(parts))]
    for path, part in zip(paths, parts, strict=True):
        path.write_text(text_of(part, format))
    kb = sweethub.load(*paths, format=format, on_warning=ignore)
    semantics, warnings = SAMPLES.get(format, PLAIN_RULES).semantics, []
    result = sweethub.run(kb, semantics=semantics, on_warning=warnings.append)
    models = [result] if semantics == "wfs" else result.models
    literals = sorted((sorted(map(str, m.true)), sorted(map(str, m.undefined))) for m in models)
    return literals, any(warning.code == "constraint-violated" for warning in warnings)


def verdict(parts, format, directory):
    """A text that lacks some of its statements may be refused, and then its parts must be too."""
    try:
        return outcome(parts, format, directory)
    except sweethub.SweethubError as error:
        return {diagnostic.code for diagnostic in error.diagnostics}


@pytest.mark.parametrize("format", READERS)
def test_a_text_in_several_files_gives_the_same_answers(format, tmp_path):
    sample = SAMPLES.get(format, PLAIN_RULES)
    statements = [line.strip() for line in sample.statements.strip().splitlines()]
    literals, _ = outcome([statements], format, tmp_path)
    assert all(true for true, _ in literals)
    cuts = [cut(statements, sample.in_order, random.Random(seed)) for seed in range(CUTS)]
    for whole, parts in [(statements, [[s] for s in statements]), *cuts]:
        assert verdict(parts, format, tmp_path) == verdict([whole], format, tmp_path), parts


def test_an_ontology_beside_n3_rules_is_said_to_be_triples(folder):
    prefixes = SAMPLES["n3"].opening
    folder(
        {
            "schema.n3": f"{prefixes} :Cat rdfs:subClassOf :Pet . :tom a :Cat .",
            "rules.n3": f"{prefixes} {{ ?x a :Pet }} => {{ ?x a :Fed }} .",
        }
    )
    warnings = []
    sweethub.load("schema.n3", "rules.n3", on_warning=warnings.append)
    assert [warning.code for warning in warnings] == ["n3-schema-triples"]
