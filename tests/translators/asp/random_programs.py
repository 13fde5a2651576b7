"""Small random programs that use all of clingo's language, and are safe by construction."""

ORDERS = ["<", "<=", "=", "!=", ">", ">="]
SIGNS = ["", "", "", "not ", "not ", "not not "]


class Generator:
    """Every rule binds X by ``d(X)``, and every element binds Y by a first condition."""

    def __init__(self, rng):
        self.rng, self.pick = rng, rng.choice

    def program(self):
        rules = [self.rule() for _ in range(self.rng.randint(2, 4))]
        directives = [self.directive() for _ in range(self.rng.randint(0, 2))]
        start = f"#const k = {self.pick(['1', '2', 'a'])}. d({self.pick(['1;2', '1;2', '0;2;a'])})."
        return "\n".join(
            [start, self.pick(["{c(1..2)}.", "c(1).", "c(1) ; c(2)."]), *rules, *directives]
        )

    def some(self, make, most, separator):
        return separator.join(make() for _ in range(self.rng.randint(1, most)))

    def term(self, v):
        odd = ["1", "2", "k", f"{v}+1", f"3-{v}", f"f({v})", "1..2", "(1;2)", f"-{v}", f"{v}/2"]
        return self.pick([v, v, v, v, self.pick(odd), self.pick(odd)])

    def atom(self, v, names=("p", "p", "q", "-p", "c")):
        return self.pick([f"{self.pick(names)}({self.term(v)})"] * 4 + ["r", "s"])

    def comparison(self, v):
        links = self.some(lambda: f"{self.pick(ORDERS)} {self.term(self.pick([v, 'X']))}", 2, " ")
        return f"{self.term(v)} {links}"

    def literal(self, v):
        return self.pick(SIGNS) + self.pick([self.atom] * 4 + [self.comparison])(v)

    def condition(self):
        return ", ".join(
            [self.pick(["d(Y)", "d(Y)", "c(Y)"]), *[self.literal("Y")][: self.pick([0, 0, 1])]]
        )

    def conditional(self, literal):
        return self.pick([f"{literal('Y')} : {self.condition()}", literal("X")])

    def tuple(self):
        return self.pick(["Y", "Y", "1,Y", "Y,X", "1", "-1,Y", "2-Y,a", "k"])

    def guarded(self, text):
        limit = lambda: self.pick(["0", "1", "1", "2", "X", "X+1", "k"])  # noqa: E731
        left = self.pick(["", "", f"{limit()} {self.pick(ORDERS)} "])
        return left + text + self.pick(["", *[f" {self.pick(ORDERS)} {limit()}"] * 3])

    def function(self):
        return self.pick(["#count", "#sum", "#sum+", "#min", "#max"])

    def body_literal(self):
        kind = self.pick(["plain"] * 4 + ["conditional", "set", "aggregate", "aggregate"])
        if kind == "plain":
            return self.literal("X")
        if kind == "conditional":
            return f"{self.literal('Y')} : {self.condition()}"
        if kind == "set":
            elements = "{" + self.some(lambda: self.conditional(self.literal), 2, "; ") + "}"
        else:
            inside = self.some(
                lambda: f"{self.tuple()} : {self.condition()}, {self.literal('Y')}", 2, "; "
            )
            elements = f"{self.function()}{{{inside}}}"
        return self.pick(SIGNS) + self.guarded(elements)

    def body(self):
        return "; ".join(["d(X)", *(self.body_literal() for _ in range(self.rng.randint(0, 2)))])

    def head_literal(self, v):
        literal = self.pick([self.atom] * 5 + [self.literal])(v)
        return literal.replace("c(", "q(") if v == "Y" else literal  # c binds Y, so it may not grow

    def disjunct(self):
        """A comparison gets no condition: clingo misjudges that where the condition is a fact."""
        conditional = f"{self.pick(SIGNS)}{self.atom('Y', 'pq')} : {self.condition()}"
        return self.pick([conditional, self.head_literal("X"), self.atom("X")])

    def head(self):
        kind = self.pick(["atom"] * 3 + ["choice", "choice", "disjunction", "disjunction", "other"])
        if kind == "atom":
            return self.atom("X")
        if kind == "disjunction":
            return self.some(self.disjunct, 3, " ; ")
        if kind == "choice":
            choice = "{" + self.some(lambda: self.conditional(self.head_literal), 2, "; ") + "}"
            return self.pick([choice, self.guarded(choice)])
        inside = self.some(
            lambda: f"{self.tuple()} : {self.head_literal('Y')} : {self.condition()}", 2, "; "
        )
        return self.pick([self.literal("X"), self.guarded(f"{self.function()}{{{inside}}}")])

    def rule(self):
        text = f"{self.head()} :- {self.body()}."
        if self.rng.random() < 0.1:
            aggregate = f"{self.function()}{{{self.tuple()} : {self.condition()}}}"
            return f"n(X,N) :- d(X), N = {aggregate}. {text}"
        return text

    def directive(self):
        weight = f"{self.pick(['X', '1', '-2', 'X+1'])}@{self.pick(['0', '1', 'X'])}"
        value = self.pick(["true", "false", "free"])
        return self.pick(
            [
                f":~ {self.body()}; {self.atom('X')}. [{weight}{self.pick(['', ',X'])}]",
                f"#{self.pick(['min', 'max'])}imize {{{weight},X : d(X), {self.literal('X')}}}.",
                f"#external {value}(X) : d(X). [{value}] p(X) :- {value}(X).",
                f"#heuristic {self.atom('X')} : d(X). [1,{self.pick(['sign', 'level', 'true'])}]",
                f"#edge (X,{self.term('X')}) : d(X), {self.atom('X')}.",
                f"#show {self.pick(['g(X)', 'X', 'p(X+1)'])} : {self.body()}. #show p/1.",
                "#project p/1.",
                "#program step(t). p(t) ; q(t-1). #program base.",
            ]
        )
