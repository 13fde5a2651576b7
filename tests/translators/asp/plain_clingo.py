"""clingo by itself: the judge of what an ASP text means."""

import clingo

import sweethub
from tests.support import as_kb, ignore


def answer_sets(text):
    control = clingo.Control(["0", "--warn=none"])
    control.add(text)
    control.ground()
    found = set()
    control.solve(
        on_model=lambda model: found.add(frozenset(map(str, model.symbols(shown=True)))) or True
    )
    return found


def as_asp(literal):
    text = sweethub.dumps(sweethub.loads(f"{literal}."), "asp").strip().removesuffix(".")
    return str(clingo.parse_term(text))


def our_answer_sets(given, format="asp"):
    """Our stable models, in clingo's notation."""
    result = sweethub.run(as_kb(given, format), semantics="stable", models=0, on_warning=ignore)
    return {frozenset(as_asp(literal) for literal in model.true) for model in result.models}
