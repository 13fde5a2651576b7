"""A plain CLIPS, with nothing of ours in it."""

import tempfile
from itertools import takewhile
from pathlib import Path

import sweethub
from sweethub.model import Compound
from sweethub.translators.clips.function_terms import STRUCTURE
from sweethub.translators.clips.iteration import POSSIBLE
from sweethub.translators.common.sexpressions.words import escaped_word
from tests.support import conclusions, ignore, needs


def header(text):
    """The comments at the top, which say how to read decimals and dates."""
    return "\n".join(takewhile(lambda line: line.startswith(";"), text.splitlines()))


def plain_facts(text, strategy="DEPTH", may_halt=False):
    """The facts that CLIPS holds after it has run a program, each as CLIPS text."""
    needs("clips")
    import clips

    engine = clips.Environment()
    engine.strategy = clips.Strategy[strategy]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "program.clp")
        path.write_text(text, encoding="utf-8")
        engine.load(str(path))
    engine.reset()
    engine.run()
    assert may_halt or not any(engine.activations()), "an error has stopped the engine"

    def term(value):
        if isinstance(value, clips.Symbol) and value in built:
            functor, *args = map(term, built[value])
            return Compound(functor, tuple(args))
        return (
            sweethub.loads(f"{header(text)}\n(assert (p {field(value)}))", "clips")
            .facts[0]
            .rows[0][0]
        )

    facts = [fact for fact in engine.facts() if fact.template.name != STRUCTURE.text]
    described = [tuple(fact) for fact in engine.facts() if fact.template.name == STRUCTURE.text]
    built = {row[0]: row[1:] for row in described if row[0].startswith("gen")}

    def field(value):
        if isinstance(value, clips.Symbol) and value in built:
            return escaped_word(term(value))
        if isinstance(value, tuple):
            return " ".join(map(field, value))
        if type(value) is str:
            return '"' + value.replace("\\", "\\\\").replace('"', '\\"') + '"'
        return str(value)

    def fields(fact):
        if isinstance(fact, clips.ImpliedFact):
            return field(tuple(fact))
        return " ".join(f"({slot} {field(value)})" for slot, value in fact)

    templates = [
        f"(deftemplate {t.name} "
        + " ".join(f"({'multi' * s.multifield}slot {s.name})" for s in t.slots)
        + ")"
        for t in engine.templates()
        if not t.implied
    ]
    return templates, [f"({fact.template.name} {fields(fact)})" for fact in facts]


def plain_conclusions(text, strategy="DEPTH", may_halt=False):
    """Those facts, in the form that `conclusions` gives."""
    templates, facts = plain_facts(text, strategy, may_halt)

    def read(facts):
        own = [template for template in templates if POSSIBLE not in template]
        return conclusions("\n".join([header(text), *own, "(deffacts all", *facts, ")"]), "clips")[
            0
        ]

    true = read(fact for fact in facts if POSSIBLE not in fact)
    if not any(POSSIBLE in fact for fact in facts):
        return true, set()
    return true, read(fact.replace(POSSIBLE, "") for fact in facts) - true


def written(text, format="clips", **options):
    return sweethub.dumps(sweethub.loads(text), format, **{"on_warning": ignore, **options})
