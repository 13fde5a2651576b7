"""Where KIF and CLIF differ."""

from collections.abc import Mapping
from dataclasses import field

from sweethub.model import Builtin, Compound, Iri, Operation, Symbol
from sweethub.model.builtins import arithmetic, comparison
from sweethub.model.procedures import Function, Relation
from sweethub.model.records import record

from ..common.parsing import Lexer
from ..common.sexpressions.forms import BLOCK_COMMENT, DOUBLE_QUOTED, LINE_COMMENT, lexicon

LIST, CELL = "listof", "cons"
_SHARED = frozenset({"and", "or", "not", "forall", "exists", "=", "true", "false", LIST, CELL})


def is_numeric_equation(builtin: Builtin) -> bool:
    """Whether ``=`` between these sides computes a number. If not, it equates two names."""
    kinds = set(map(type, builtin.args))
    is_numeric = Operation in kinds and kinds.isdisjoint((Symbol, Iri, Compound))
    return is_numeric and builtin.relation is comparison.UNIFY


@record()
class Dialect:
    tokens: Lexer
    header: str
    quote: str
    implies: str
    operators: frozenset[str]
    functions: Mapping[str, Function] = field(default_factory=dict)
    relations: Mapping[str, Relation] = field(default_factory=dict)

    def operator(self, word: str) -> str:
        """The word as an operator, or nothing if it is a name. KIF's may be in any case."""
        word = word.lower() if self is KIF else word.replace("cl:", "cl-", 1)
        is_known = word in self.operators or word in self.functions or word in self.relations
        return word if is_known else ""


KIF = Dialect(
    lexicon(LINE_COMMENT, string=DOUBLE_QUOTED, word=r"""[^\s()";\x00-\x1f\x7f]++"""),
    header="; First-order axioms in KIF\n",
    quote='"',
    implies="=>",
    operators=_SHARED
    | {"=>", "<=", "<=>", "/=", "quote", "if", "cond", "kappa", "lambda", "setofall", "the"}
    | {"defrelation", "deffunction", "defobject", "deflogical", ":=", ":=>", ":<="},
    functions={
        "+": arithmetic.ADD,
        "-": arithmetic.SUBTRACT,
        "*": arithmetic.MULTIPLY,
        "/": arithmetic.DIVIDE,
    },
    relations={
        "<": comparison.LESS,
        "=<": comparison.LESS_OR_EQUAL,
        ">": comparison.GREATER,
        ">=": comparison.GREATER_OR_EQUAL,
    },
)
CLIF = Dialect(
    lexicon(
        rf"{BLOCK_COMMENT}|//[^\n]*+",
        string=DOUBLE_QUOTED.replace('"', "'"),
        name=DOUBLE_QUOTED,
        word=r"""(?!/\*)[^\s()"'\x00-\x1f\x7f]++""",
    ),
    header="(cl-comment 'First-order axioms in Common Logic')\n",
    quote="'",
    implies="if",
    operators=_SHARED
    | {"if", "iff", "roleset:", "that"}
    | {f"cl-{word}" for word in "text ttl comment imports module excludes prefix".split()}
    | {f"cl-{word}" for word in "restrict indiscourse outdiscourse".split()},
)
