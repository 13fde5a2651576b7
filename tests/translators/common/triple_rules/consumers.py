"""The outside engines that run what we write. Each gives its triples as our literals."""

from sweethub import Context, KnowledgeBase, Trial
from sweethub.model.encoding import EQUAL, SAME_AS
from sweethub.reasoning.running import presented
from sweethub.translators.jena.engine import run_all
from tests.support import conclusions, engine_of


def triples(text, format="turtle"):
    true, _ = conclusions(text, format, entailment="none")
    return _without_encodings(true)


def _without_encodings(literals):
    return {literal for literal in literals if "urn:sweethub:" not in literal}


def _triples_in(findings):
    assert not findings.errors, findings.errors
    [model] = findings.models
    true = {p._replace(name=EQUAL) if p.name is SAME_AS else p: r for p, r in model.true.items()}
    tables = presented(KnowledgeBase(), true).items()
    return _without_encodings(str(p.atom(row)) for p, rows in tables for row in rows)


def _context():
    return Context().restarted(timeout=120)


def eye(text):
    return _triples_in(engine_of("n3").run(Trial(text), _context()))


def oxigraph(text, data="", format="sparql"):
    return _triples_in(engine_of(format).run(Trial(text, data), _context()))


def jena(texts):
    """The triples that Jena derives from each text, with one start of Java. None is an error."""
    engine_of("jena")
    found = run_all(list(map(Trial, texts.values())), _context())
    return {
        name: None if findings.errors else _triples_in(findings)
        for name, findings in zip(texts, found, strict=True)
    }
