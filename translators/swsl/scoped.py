"""The notation of Polleres, Feier and Harth: ``bad(X) :- film(X), not good(X)@http://e.org``."""

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Source, Var

from ..common.parsing import Token
from .reader import FileReader
from .statements import StatementParser
from .tokens import STRING, Lexicon


def read_scoped(source: Source, sink: Sink, context: Context) -> None:
    FileReader(_ScopedParser(source, context), sink).read()


class _ScopedLexicon(Lexicon):
    def table(self) -> dict[str, str]:
        inherited = super().table()
        first = {
            "iri": rf"{self.iri}|(?<=@)[^\s,()\"]*[^\s,()\".]",
            "variable": r"[A-Z_]\w*",
        }
        return first | {kind: text for kind, text in inherited.items() if kind not in first}

    def statement(self, text: str, start: int = 0) -> list[Token]:
        tokens = super().statement(text, start)
        return [Token("naf", t.text, t.start) if t.text == "not" else t for t in tokens]


class _ScopedParser(StatementParser):
    lexicon = _ScopedLexicon(
        end=r"\.(?=\s|\Z|%)",
        prefix_mark="#",
        iri=f"_{STRING}",
        skolem=r"_\#[0-9]*",
        initial="[a-z]",
        line_comment="%",
    )

    def variable(self) -> Var:
        name = self.expect("variable", "a variable").text
        if name == "_":
            return self.fresh()
        # The anonymous variables are named _1, _2 and so on, so a user's _1 must differ.
        return Var(f"_{name}" if name.startswith("_") else name)
