"""clingo by itself: the judge of what an ASP text means."""

from functools import cache

import clingo

import sweethub
from tests.support import as_kb, ignore


def optimal_models(text, *options):
    """The answer sets, and their cost. A level whose sum is 0 is left out."""
    control = clingo.Control(
        ["0", "--warn=none", "--opt-mode=optN", *options], logger=lambda *_: None
    )
    control.add(text)
    control.ground()
    found, cost = set(), {}
    with control.solve(yield_=True) as models:
        for model in models:
            if model.optimality_proven or not model.cost:
                found.add(frozenset(map(_shown, model.symbols(shown=True))))
                cost = dict(zip(model.priority, model.cost, strict=True))
    return found, {level: total for level, total in cost.items() if total}


def _shown(symbol):
    is_atom = symbol.type == clingo.SymbolType.Function and symbol.name
    return str(symbol) if is_atom else f"shown({symbol})"


def answer_sets(text):
    return optimal_models(text)[0]


@cache
def as_asp(literal):
    text = sweethub.dumps(sweethub.loads(f"{literal}."), "asp").strip().removesuffix(".")
    return str(clingo.parse_term(text))


def our_optimal_models(given, format="asp", semantics="stable", models=0):
    """Our stable models in clingo's notation, and their cost."""
    kb = as_kb(given, format)
    result = sweethub.run(kb, semantics=semantics, models=models, on_warning=ignore)
    found = {frozenset(as_asp(str(literal)) for literal in model.true) for model in result.models}
    return found, {level: total for level, total in result.cost.items() if total}


def our_answer_sets(given, format="asp"):
    return our_optimal_models(given, format)[0]
