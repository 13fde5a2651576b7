"""The child process of `engine`: clingo, with nothing of ours in it."""

from functools import cache
from typing import Any

import clingo


def serve(job: tuple[list[str], str, int], ask: object) -> tuple[list[list[Any]], list[str]]:
    """The shown symbols of each optimal model, and the errors."""
    texts, semantics, most = job
    messages: list[str] = []
    mode = ["--project=show"] if semantics == "stable" else [f"--enum-mode={semantics}"]
    control = clingo.Control(
        [str(most if semantics == "stable" else 0), "--warn=none", "--opt-mode=optN", *mode],
        logger=lambda _, message: messages.append(" ".join(message.split())),
    )
    try:
        for text in texts:
            control.add(text)
        control.ground()
    except RuntimeError as error:
        return [], messages or [str(error)]
    models = []
    with control.solve(yield_=True) as found:
        for model in found:
            if model.optimality_proven or not model.cost:
                models.append(model.symbols(shown=True))
                if semantics != "stable":  # each estimate of the consequences replaces the last
                    del models[:-1]

    @cache
    def plain(symbol: clingo.Symbol) -> Any:
        match symbol.type:
            case clingo.SymbolType.Number:
                return symbol.number
            case clingo.SymbolType.String:
                return symbol.string
            case clingo.SymbolType.Function:
                return symbol.name, tuple(map(plain, symbol.arguments)), symbol.negative
        return (str(symbol),)

    return [list(map(plain, model)) for model in models], []
