"""Small programs with the answers that each layer, and each mix of layers, must give."""

from typing import NamedTuple

WEB = (
    'prefix e = "http://e.org/". prefix rdf = "http://www.w3.org/1999/02/22-rdf-syntax-ns#".\n'
    'prefix rdfs = "http://www.w3.org/2000/01/rdf-schema#".\n'
    'prefix owl = "http://www.w3.org/2002/07/owl#".\n'
)


class Case(NamedTuple):
    """``goals`` gives each goal's true answers, apart by spaces; ``yes`` answers a ground goal."""

    name: str
    program: str
    goals: dict
    finite: bool = True  # whether the whole model can be listed


FRAMES = [
    Case(
        "classes",
        "a::b. b::c. x:a. y:b. 7:c.",
        {"?X:c": "x y 7", "x:?C": "a b c", "a::?C": "b c", "a::a": ""},
    ),
    Case(
        "derived subclasses",
        "?A::?B :- kind(?A,?B), naf old(?A). kind(a,b). kind(b,c). kind(z,c). old(z). x:a. y:z.",
        {"?X:c": "x", "?A::c": "a b"},
    ),
    Case(
        "kinds of method",
        'o[pay(2020) -> 5, pay(2021) -> 6, pay -> 1, "full name" -> n, 3 -> three]. '
        "o[busy, at(home)].",
        {
            "o[pay(?Y) -> ?V]": "2020,5 2021,6",
            "o[?M -> ?_], naf ?M = pay(?_Y), naf o[?M -> n]": "pay 3",
            'o["full name" -> ?V]': "n",
            "o[?M]": "busy at(home)",
            "o[?F(2020) -> ?V]": "pay,5",
        },
    ),
    Case(
        "a count over one method feeds another",
        "a:team[member -> {x, y}]. team::group. "
        "?T[size -> ?N] :- ?T:group, ?N = count{?M | ?T[member -> ?M]}. "
        "all:big :- ?N = count{?T | ?T:group}, ?N > 0.",
        {"a[size -> ?N]": "2", "?X:big": "all"},
    ),
    Case(
        "a variable method in a head",
        "?Y[?Q -> ?X] :- ?X[?P -> ?Y], ?P[inverse -> ?Q]. boss[inverse -> staff]. al[boss -> bo].",
        {"?X[staff -> ?Y]": "bo,al", "bo[?M -> ?V]": "staff,al", "al[staff -> ?_]": ""},
    ),
    Case(
        "priorities over frames",
        "{low} ?X[rate -> 1] :- ?X:client. {high} ?X[rate -> 2] :- ?X:gold. gold::client. "
        "!- ?X[rate -> ?A] and ?X[rate -> ?B] | ?A != ?B. overrides(high,low). a:client. b:gold.",
        {"?X[rate -> ?R]": "a,1 b,2"},
    ),
    Case(
        "a mutex over every single-valued method",
        "!- ?X[?M -> ?A] and ?X[?M -> ?B] | ?M:single, ?A != ?B. age:single. "
        "{new} a[age -> 2]. {old} a[age -> 1]. overrides(new,old). a[pet -> {x, y}].",
        {"a[?M -> ?V]": "age,2 pet,x pet,y"},
    ),
    Case(
        "a denied membership does not block the classes above",
        "a::b. b::c. x:a. {no} neg x:b. overrides(no,emptyLabel).",
        {"x:?C": "a c", "neg x:?C": "b"},
    ),
    Case(
        "overriding",
        "bird[legs *-> 2, moves *-> {fly, walk}]. kiwi::bird[moves *-> walk]. k:kiwi. t:bird. "
        "peg:kiwi[legs -> 1]. brown::kiwi.",
        {
            "?X[moves -> ?V]": "k,walk t,fly t,walk peg,walk",
            "?X[legs -> ?V]": "k,2 t,2 peg,1",
            "brown[?M *-> ?V]": "legs,2 moves,walk",
            "bird[legs -> ?_]": "",
        },
    ),
    Case(
        "conflict cancels, and a diamond is no conflict",
        "top[a *-> 1]. l::top[b *-> 1]. r::top[b *-> 2]. x:l. x:r. both::l. both::r. y:both.",
        {"x[?M -> ?V]": "a,1", "y[?M -> ?V]": "a,1", "both[?M *-> ?V]": "a,1"},
    ),
    Case(
        "Boolean methods",
        "bird[*flies]. kiwi::bird. neg kiwi[*flies]. jet::kiwi. jet[*flies]. "
        "t:bird. k:kiwi. j:jet. hurt:bird. neg hurt[flies].",
        {"?X[flies]": "t j", "neg ?X[flies]": "hurt"},
    ),
    Case(
        "inheritance by argument, and by rule",
        "c[fee(1) *-> 10, fee(2) *-> 20]. x:c. x[fee(?N) -> 0] :- free(?N). free(2).",
        {"x[fee(?N) -> ?V]": "1,10 2,0"},
    ),
    Case(
        "a defeated value overrides nothing",
        "c[m *-> 0]. x:c. {a} x[m -> 1]. {b} neg x[m -> 1]. overrides(b,a).",
        {"x[m -> ?V]": "0"},
    ),
    Case(
        "signatures are inherited without overriding",
        "a[m *=> t]. b::a[m *=> u]. x:b. a[f *=>].",
        {"x[m => ?T]": "t u", "b[m *=> ?T]": "t u", "x[?M =>]": "f"},
    ),
]

WEB_OF_DATA = [
    Case(
        "one statement in every form",
        WEB
        + "e#p(e#a,1). e#b[e#p -> 2]. e#C(e#a). e#b:e#C. e#c[rdf#type -> e#C]. rdf#type(e#d,e#C).",
        {
            "?_[e#p -> ?V]": "1 2",
            "e#p(?_,?V)": "1 2",
            "?N = count{?X | ?X:e#C}": "4",
            "?N = count{?X | e#C(?X)}": "4",
            "?N = count{?X, ?C | rdf#type(?X,?C)}": "4",
            "?N = count{?P, ?O | e#a[?P -> ?O]}": "2",
            "?N = count{?P | ?P(e#b,2)}": "1",
            "?N = count{?C | ?C(e#c)}": "1",
        },
    ),
    Case(
        "symbols are not on the web",
        WEB + "x:c. x:e#C. x[m -> 1]. m(x,2). c(y).",
        {
            "?N = count{?C | x:?C}": "2",
            "?N = count{?C | x[rdf#type -> ?C]}": "1",
            "x[m -> ?V]": "1",
            "y:?C": "",
        },
    ),
    Case(
        "a variable class in a head may be either",
        WEB + "?X:?C :- isa(?X,?C). isa(?X,?C) :- say(?X,?C). say(x,c). say(y,e#C).",
        {"?X:c": "x", "e#C(?X)": "y", "?X[rdf#type -> ?_]": "y"},
    ),
    Case(
        "rules over triples",
        WEB + "?X:?D :- ?X:?C, rdfs#subClassOf(?C,?D). ?S[?Q -> ?O] :- ?S[?P -> ?O], e#sub(?P,?Q). "
        "e#A(1). rdfs#subClassOf(e#A,e#B). e#sub(e#p,e#q). e#p(1,2). e#sub(e#is,rdf#type). "
        "e#is(3,e#A). e#lone(?X) :- e#B(?X), naf e#q(?X,?_).",
        {"e#B(?X)": "1 3", "e#q(?X,?Y)": "1,2", "e#lone(?X)": "3"},
    ),
    Case(
        "conflict across forms",
        WEB + "{a} e#p(1,2). {b} neg 1[e#p -> 2]. {a} 1:e#C. {b} neg ?C(1) :- ban(?C). "
        "overrides(b,a). ban(?C) :- list(?C). list(e#C).",
        {"e#p(1,2)": "", "neg e#p(1,2)": "yes", "1:e#C": "", "neg 1:e#C": "yes"},
    ),
    Case(
        "subclassing implies rdfs:subClassOf only",
        WEB + "e#A::e#B. rdfs#subClassOf(e#B,e#C). e#A(1). a::b. "
        "links(?N) :- ?N = count{?X, ?Y | rdfs#subClassOf(?X,?Y)}.",
        {"links(?N)": "2", "e#B::e#C": "", "e#B(?X)": "1"},
    ),
    Case(
        "a triple overrides an inherited value",
        WEB + "e#C[e#p *-> 0]. e#C(1). e#C(2). e#p(2,9).",
        {"e#p(?X,?V)": "1,0 2,9"},
    ),
    Case(
        "sameAs is equality, also when a variable concludes it",
        WEB + "?S[?Q -> ?O] :- ?S[?P -> ?O], e#sub(?P,?Q). e#sub(e#alias,owl#sameAs). "
        "e#alias(a,b). owl#sameAs(b,c). e#C(a).",
        {"e#C(?X)": "a b c", "a :=: c": "yes", "c[owl#sameAs -> a]": "yes"},
    ),
]

HILOG = [
    Case(
        "a variable predicate sees the user's predicates alone",
        "p(a,b). q(a,c). r(?X,?Y) :- p(?X,?Y), naf (q(?X,?Z), q(?Z,?Y)). a[m -> b]. neg s(a,d).",
        {"?P(a,?Y)": "p,b q,c r,b", "neg ?P(a,?Y)": "s,d"},
    ),
    Case(
        "predicates listed by facts",
        "?P(?X,?Z) :- chain(?P), ?P(?X,?Y), ?P(?Y,?Z). chain(up). "
        "up(1,2). up(2,3). to(1,2). to(2,3).",
        {"up(1,?X)": "2 3", "to(1,?X)": "2"},
    ),
    Case(
        "predicates given by rules",
        "?Q(?Y,?X) :- flip(?P,?Q), ?P(?X,?Y). flip(?P,?Q) :- pair(?P,?Q). pair(up,down). up(1,2).",
        {"down(?X,?Y)": "2,1", "up(?X,?Y)": "1,2", "naf down(1,2)": "yes"},
    ),
    Case(
        "compound predicates",
        "star(?P)(?X,?Y) :- ?P(?X,?Y). star(?P)(?X,?Z) :- ?P(?X,?Y), star(?P)(?Y,?Z). "
        "e(1,2). e(2,3).",
        {"star(e)(1,?Y)": "2 3", "star(star(e))(?X,3)": "1 2"},
        finite=False,
    ),
    Case(
        "variable functions",
        "t(f(a)). t(g(b)). t(h(a,b)). t(k(a)(c)). t([a]). named(?F) :- t(?F(?_)).",
        {"named(?F)": "f g k(a)", "t(f(?X))": "a", "t(?X), ?X = ?_(a,b)": "h(a,b)"},
    ),
    Case(
        "priorities over HiLog",
        "{rule} ?P(?X) :- grant(?P,?X). grant(?P,?X) :- ask(?P,?X). ask(read,al). ask(read,bo). "
        "{ban} neg read(bo). overrides(ban,rule).",
        {"read(?X)": "al", "neg read(?X)": "bo"},
    ),
    Case(
        "a variable concludes a priority",
        "?P(a,b) :- rel(?P). rel(?P) :- it(?P). it(overrides). it(other). {a} p. {b} neg p.",
        {"p": "yes", "?P(a,b)": "overrides other"},
    ),
    Case(
        "a variable as a formula",
        "p(a). ok. o[m -> 1]. neg p(c). says(1,p(a)). says(2,p(b)). says(3,${p(a) and ok}). "
        "says(4,${naf p(b)}). says(5,${o[m -> 1]}). says(6,${neg p(c)}). says(7,${p(b) or ok}). "
        "says(8,${1 > 2}). says(9,ok). says(10,42). right(?N) :- says(?N,?F), ?F.",
        {
            "right(?N)": "1 3 4 5 6 7 9",
            "says(?N,?_F), naf ?_F": "2 8 10",
            "says(?N,?_F), neg ?_F": "",
        },
    ),
    Case(
        "formulas that rules build",
        "a. b. f(a). f(b). f(c). both(${?X and ?Y}) :- f(?X), f(?Y), ?X != ?Y. "
        "good(?X,?Y) :- both(?F), ?F, ?F = ${?X and ?Y}.",
        {"good(?X,?Y)": "a,b b,a"},
    ),
    Case(
        "call",
        "call(?G) :- ?G. p(1). q(2).",
        {"call(p(1))": "yes", "call(q(1))": "", "call(call(q(2)))": "yes"},
        finite=False,
    ),
    Case(
        "a variable as a head",
        "?F :- says(?W,?F), trusted(?W). trusted(al). says(al,p(1)). says(bo,p(2)). "
        "says(al,${o[m -> 1] and neg q}). says(al,${r :- p(1)}).",
        {"p(?X)": "1", "o[m -> ?V]": "1", "neg q": "yes", "r": "yes"},
    ),
]

EQUALITY = [
    Case(
        "an equivalence",
        "a :=: b. c :=: b. p(a). q(c,d). r(?X) :- p(?X), naf q(?X,d).",
        {"p(?X)": "a b c", "c :=: ?X": "a b c", "r(?X)": "", "z :=: z": "yes", "a :=: d": ""},
    ),
    Case(
        "congruence",
        "a :=: b. p(f(a)). q(f(b)). n(b). both(?T) :- p(?T), q(?T). deep(g(f(a),k)).",
        {
            "both(?T)": "f(a) f(b)",
            "f(a) :=: f(b)": "yes",
            "n(?X), deep(g(f(?X),?Y))": "a,k b,k",
            "n(?X), naf deep(g(f(?X),k))": "",
        },
    ),
    Case(
        "a variable that asks an equation",
        "says(${a :=: b}). ?F :- says(?F). claim(one, ${b :=: a}). claim(two, ${b :=: c}). "
        "right(?N) :- claim(?N,?F), ?F.",
        {"right(?N)": "one"},
    ),
    Case(
        "equal named arguments",
        "a :=: b. pair(left -> a, right -> c).",
        {"pair(left -> ?X, right -> c)": "a b"},
    ),
    Case(
        "a cycle stays finite",
        "a :=: f(a). p(a). q(f(f(a))).",
        {"q(a)": "yes", "p(f(f(a)))": "yes"},
    ),
    Case(
        "a function defined by a rule stays finite",
        "mate(?X) :=: ?Y :- wed(?X,?Y). wed(al,bo). wed(bo,al). rich(al).",
        {"rich(mate(bo))": "yes", "rich(mate(al))": "", "mate(?X) :=: bo, ?X = al": "al"},
    ),
    Case(
        "an equation with free variables",
        "twice(?X) :=: plus(?X,?X). p(twice(a)). q(plus(b,b)).",
        {"p(plus(a,a))": "yes", "q(twice(?X))": "b"},
    ),
    Case(
        "a key",
        "?X :=: ?Y :- ?X[id -> ?K], ?Y[id -> ?K]. a[id -> 1, age -> 9]. b[id -> 1]:c. z[id -> 2].",
        {"?X:c[age -> 9]": "a b", "z :=: ?X": "z"},
    ),
    Case(
        "equal names",
        "big :=: large. big(x). o[large -> 1]. y:big.",
        {"large(?X)": "x", "o[big -> ?V]": "1", "?X:large": "y", "?P(x)": "big large"},
    ),
    Case(
        "priorities across equal terms",
        "{a} p(x). {b} neg p(y). x :=: y. overrides(a,b).",
        {"p(?X)": "x y", "neg p(?X)": ""},
    ),
    Case(
        "an equality that is defeated",
        "{a} x :=: y. {b} neg y :=: x. {a} u :=: v. overrides(b,a). p(x). p(u).",
        {"p(?X)": "x u v", "neg x :=: y": "yes"},
    ),
    Case(
        "equal classes are one source",
        "c :=: d. c[m *-> 1]. x:d. y:c. z :=: y. z[m -> 2].",
        {"?X[m -> ?V]": "x,1 y,2 z,2"},
    ),
    Case(
        "a method overrides under an equal name",
        "m :=: n. c[m *-> 1]. x:c. y:c[n -> 2].",
        {"?X[m -> ?V]": "x,1 y,2"},
    ),
    Case("skolems", "owns(al,_#1) and _#1:car. ?C :=: red :- owns(al,?C).", {"red:?C": "car"}),
]

REST_ARGUMENTS = [
    Case(
        "positional",
        "p(a). p(a,b). p(a,b,c). p(z,b). t(f(1,2)).",
        {"p(a,*?R)": "[] [b] [b,c]", "t(f(*?R))": "[1,2]", "naf p(y,*?_)": "yes"},
    ),
    Case(
        "joined under a name like that of a wildcard",
        "l(a,b). k([a,b]). k([c]). p(?L) :- l(*?_2), k(?_2), ?L = ?_2.",
        {"p(?L)": "[a,b]"},
    ),
    Case(
        "slots",
        "car(make -> vw, year -> 1999). car(make -> kia). car(7, make -> bmw).",
        {"car(make -> ?M, **?_)": "vw kia", "car(*?_, make -> ?M, **?_)": "vw kia bmw"},
    ),
    Case(
        "passed on to a head",
        "p(1). p(1,2). p(3, k -> v). q(x,*?R,**?M) :- p(*?R,**?M). r(*?L) :- l(?L). l([a,b]).",
        {"q(x,?A)": "1", "q(x,?A,?B), ?A = 1": "1,2", "q(x,3,k -> ?V)": "v", "r(?A,?B)": "a,b"},
    ),
]

CASES = FRAMES + WEB_OF_DATA + HILOG + EQUALITY + REST_ARGUMENTS
