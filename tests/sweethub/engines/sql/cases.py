"""Programs on which every SQL engine must agree with the native one, or must refuse."""

from fractions import Fraction

from sweethub.model import Compound, Double, Iri, Symbol, datatypes
from sweethub.model.terms import make_list
from tests.strategies import AWKWARD

GRAPH = "e(a,b). e(b,c). e(c,a). e(c,d). e(d,f). n(a). n(b). n(d). n(f). n(z). "
NUMBERS = 'n(0). n(1). n(-8). n(2.5). n(-0.04). n(1000). n(a). n("1"). '
OPERATORS = "".join(
    f"r({name},?X,?Y,?Z) :- n(?X), n(?Y), ?Z is ?X {sign} ?Y. "
    for name, sign in {"plus": "+", "minus": "-", "times": "*", "over": "/"}.items()
)

AGREED = {
    "linear": GRAPH + "t(?X,?Y) :- e(?X,?Y). t(?X,?Y) :- t(?X,?Z), e(?Z,?Y).",
    "non-linear": GRAPH + "t(?X,?Y) :- e(?X,?Y). t(?X,?Y) :- t(?X,?Z), t(?Z,?Y).",
    "mutual": GRAPH + "even(a). odd(?Y,k) :- even(?X), e(?X,?Y). even(?Y) :- odd(?X,k), e(?X,?Y).",
    "negation": GRAPH + "sink(?X) :- n(?X), naf e(?X,?_). some :- sink(?_). none :- naf some.",
    "arithmetic": NUMBERS + OPERATORS,
    "counting": "c(0). c(?Y) :- c(?X), ?X < 1, ?Y is ?X + 0.25.",
    "order": 'v(2). v(10). v(-1.5). v(2.0e0). v(_double("NaN")). v("b"). v("B"). v("é"). v(a). '
    "v(_date(2024,2,29)). v(_date(999,12,1)). v(_dateTime(2024,1,1,0,0,0)). "
    "v(9007199254740993). v(9007199254740992). "
    "lt(?X,?Y) :- v(?X), v(?Y), ?X < ?Y. no(?X,?Y) :- v(?X), v(?Y), naf ?X >= ?Y.",
    "aggregates": "g(a). g(b). g(c). g(d). v(a,1,1.5). v(a,2,1.5). v(a,3,-10). v(b,1,x). v(d,1,7). "
    "s(?G,?S) :- g(?G), ?S = sum{?V, ?K | v(?G,?K,?V)}. "
    "m(?G,?L,?H) :- g(?G), ?L = min{?V | v(?G,?_,?V)}, ?H = max{?W | v(?G,?_,?W)}. "
    "k(?N) :- ?N = count{?G | g(?G), 0 = count{?K | v(?G,?K,?_)}}.",
    "times and truths": "v(d,_date(2024,3,9)). v(d,_date(2024,3,9,60)). v(d,_date(-44,3,15)). "
    "v(t,_time(24,0,0)). v(t,_time(9,30,0.5,-90)). v(x,_date(2023,2,29)). v(b,_boolean(true)). "
    'v(m,_dateTime(2024,2,29,23,0,0,-120)). v(m,_dateTime(2024,3,1,0,0,0)). v(s,"b"). '
    "v(p,_duration(0,0,-1,0,0,-0.5)). v(p,_duration(0,0,30,0,0,0)). v(q,_duration(0,1,0,0,0,0)). "
    "v(q,_duration(0,0,30,0,0,0)). v(n,2). v(n,2.0e0). v(n,_rational(1,3)). "
    "lt(?X,?Y) :- v(?_,?X), v(?_,?Y), ?X < ?Y. "
    "m(?G,?L,?H) :- v(?G,?_), ?L = min{?V | v(?G,?V)}, ?H = max{?W | v(?G,?W)}.",
    "terms": "p(f('a,b',g('%2C'),[1,2])). p(f(a)). p(h(a,b,c)). "
    "q(?X,?Y,?T) :- p(f(?X,g(?Y),[1|?T])). r(k(?X,[?Y|?T]),?X) :- q(?X,?Y,?T). "
    "s(?A) :- r(?K,?_), ?K = k(?A,?_), naf p(f(?A)).",
    "alike": "".join(f"d(?C,r{n},k) :- s(?C,{n % 4}), naf x(?C,{n % 3}). " for n in range(12))
    + "s(a,1). s(b,2). x(a,0).",
}
THREE_VALUED = {
    "game": GRAPH + "e(g,h). e(h,g). w(?X) :- e(?X,?Y), naf w(?Y). "
    "above(?X) :- w(?X). above(?Y) :- above(?X), e(?X,?Y). below(?X) :- e(?X,?_), naf above(?X).",
    "aggregate beside": "u(a) :- naf u(a). u(b). g(b). c(?N) :- g(?G), ?N = count{?G | u(?G)}.",
}
REFUSED = {
    "thirds": ("sql-inexact", "n(3).\np(?S) :- ?S = sum{?Y | n(?X), ?Y is 1 / ?X}."),
    "ratio": ("sql-inexact", "n(_rational(1,3)).\np(?Y) :- n(?X), ?Y is ?X + 1."),
    "tie": ("sql-inexact", "n(0.1).\np :- n(?X), ?X < 1.0e-1."),
    "product": ("sql-overflow", f"n({10**20}).\np(?Y) :- n(?X), ?Y is ?X * ?X."),
    "sum": ("sql-overflow", f"n({10**40}).\np(?Y) :- ?Y = sum{{?X | n(?X)}}."),
    "built-in": (
        "unsupported-builtin",
        'n(4).\np(?Y) :- n(?X), _"urn:sweethub:builtin:sin"(?X,?Y).',
    ),
    "times": ("sql-overflow", "n(_time(1,2,0.0000000000001)).\np :- n(?X), ?X =< ?X."),
    "one time twice": (
        "unsupported-builtin",
        "n(_time(1,0,0,0)). n(_time(2,0,0,60)).\np(?M) :- ?M = max{?X | n(?X)}.",
    ),
    "date pattern": ("unsupported-term", "n(_date(2024,1,1)).\np(?Y) :- n(_date(?Y,1,1))."),
    "undefined": ("aggregate-undefined", "u(a) :- naf u(a).\nc(?N) :- ?N = count{?X | u(?X)}."),
}

_TEXTS = [*AWKWARD, "\0", "\ud800", "%;", "%2C", "a,b", "${env:HOME}", ":data", "$data", "\\'"]
VALUES = [
    *(kind(text) for text in _TEXTS for kind in (Symbol, str, Iri)),
    *(1, -1, 10**50, Fraction(3, 2), Fraction(-1, 3), Double(1.0), Double(-0.0), Double(0.0)),
    *(datatypes.TRUE_VALUE, datatypes.literal("a,\ud800", language="en"), make_list([1, "1"])),
    *(Compound(Symbol("_date"), (2024, month, 30)) for month in (1, 2)),
    Compound(Symbol("f"), (Compound(Symbol("g"), ()), Compound(Symbol(","), ()))),
]
