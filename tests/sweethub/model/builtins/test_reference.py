"""The table in docs/reference/builtins.md is the code's. Run this module to rewrite it."""

from sweethub.model import Symbol
from sweethub.model.builtins.namespaces import RIF_FUNCTION, RIF_PREDICATE, SWAP, SWRLB, SWRLM
from sweethub.model.builtins.spellings import SYMBOLS
from sweethub.model.builtins.table import families
from sweethub.model.builtins.vocabularies import N3, RIF, SWRL
from sweethub.model.procedures import Function
from sweethub.translators.jena.vocabulary import JENA
from tests.support import ROOT

PAGE = ROOT / "docs" / "reference" / "builtins.md"
MARK = "<!-- The rest is written by: python -m tests.sweethub.model.builtins.test_reference -->\n"
PREFIXES = {
    RIF_FUNCTION: "func:",
    RIF_PREDICATE: "pred:",
    SWRLB: "swrlb:",
    SWRLM: "swrlm:",
    SWAP: "",
}


def short(name):
    if isinstance(name, Symbol):
        return f"Jena {name.name}"
    namespace = next(namespace for namespace in PREFIXES if name.text.startswith(namespace))
    return PREFIXES[namespace] + name.text.removeprefix(namespace).replace("#", ":")


def row(builtin):
    least, most = builtin.arities[0], builtin.arities[-1]
    count = least if least == most else f"{least} or more" if most > 99 else f"{least} to {most}"
    kind = "function" if isinstance(builtin, Function) else "relation"
    modes = [
        " and ".join(str(n + 1) for n in mode.outputs) for mode in getattr(builtin, "modes", ())
    ]
    names = [symbol.name for symbol, ours in SYMBOLS.items() if ours == builtin.name]
    for vocabulary in (RIF, SWRL, N3, JENA):
        names += [
            short(s.name) for s in vocabulary.spellings if s.builtin is builtin and not s.implied
        ]
    return f"| `{builtin.name}` | {kind} | {count} | {'; '.join(modes)} | {', '.join(names)} |\n"


def table():
    head = "| name | kind | arguments | can find argument | also spelled |\n|---|---|---|---|---|\n"
    return "".join(
        f"\n### {title}\n\n{head}{''.join(map(row, family))}"
        for title, family in families().items()
    )


def test_the_page_lists_every_built_in():
    assert PAGE.read_text().partition(MARK)[2] == table()


if __name__ == "__main__":
    PAGE.write_text(PAGE.read_text().partition(MARK)[0] + MARK + table())
