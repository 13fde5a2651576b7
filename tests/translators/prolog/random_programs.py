"""Seeded Prolog programs with cuts, conditions, negation, lists of solutions and closures.

Each predicate calls only earlier ones, or itself on the tail of a list, so every search ends.
Goals stand in any order, whatever is bound, since that is where a reading can go wrong.
"""

import random

_VALUES = ("1", "2", "3")
_VARIABLES = ("X", "Y", "Z", "W")


class RandomProgram:
    def __init__(self, seed, size=5):
        self._random = random.Random(seed)
        self._callable = [("e", 2), ("f", 2), ("n", 1)]
        clauses = [
            f"{name}({', '.join(self._random.choices(_VALUES, k=arity))})."
            for name, arity in self._callable
            for _ in range(self._random.randint(2, 4))
        ]
        self.goals = []
        for number in range(size):
            clauses += self._predicate(f"p{number}")
        clauses += self._recursion()
        self.text = "\n".join(clauses) + "\n"

    def _predicate(self, name):
        arity, choose = self._random.randint(1, 2), self._random.choice
        clauses = []
        for _ in range(self._random.randint(1, 3)):
            head = [choose([v, v, v, v, choose(_VALUES)]) for v in _VARIABLES[:arity]]
            goals = [self._goal(2) for _ in range(self._random.randint(0, 2))]
            for variable in head:
                if variable in _VARIABLES and self._random.random() < 0.9:
                    goals.insert(self._random.randint(0, len(goals)), self._call(variable))
            if self._random.random() < 0.45:
                cut = choose(["!", "!", "!", "!, fail", f"( {self._call()}, ! ; fail )"])
                goals.insert(self._random.randint(0, len(goals)), cut)
            clauses.append(f"{name}({', '.join(head)}) :- {', '.join(goals) or 'true'}.")
        self._callable.append((name, arity))
        for bound in range(2**arity):
            args = (choose(_VALUES) if bound >> n & 1 else _VARIABLES[n] for n in range(arity))
            self.goals.append(f"{name}({','.join(args)})")
        self.goals.append(f"all_{name}(L)")
        variables = ", ".join(_VARIABLES[:arity])
        return [*clauses, f"all_{name}(L) :- findall([{variables}], {name}({variables}), L)."]

    def _recursion(self):
        choose = self._random.choice
        self.goals += ["walk([2,1,3,2],L)", f"walk([3,1],[{choose(_VALUES)}])"]
        return [
            "walk([], []).",
            f"walk([X|T], [Y|R]) :- {self._call('X')}, {self._call('Y')}, "
            + choose(["!, walk(T, R).", "walk(T, R), !.", "Y >= X, !, walk(T, R)."]),
            "walk([_|T], R) :- walk(T, R).",
        ]

    def _term(self):
        return self._random.choice([*_VARIABLES[:3] * 3, *_VALUES, "W", "_"])

    def _call(self, including=None):
        name, arity = self._random.choice(self._callable)
        args = [self._term() for _ in range(arity)]
        if including:
            args[self._random.randrange(arity)] = including
        return f"{name}({', '.join(args)})"

    def _goal(self, depth):
        choose, a, b = self._random.choice, self._term(), self._term()
        if not depth or self._random.random() < 0.35:
            tests = [f"{a} {sign} {b}" for sign in ("=", "\\=", "==", "\\==")]
            tests += [f"{test}({a})" for test in ("var", "nonvar", "integer")]
            return choose([self._call(), self._call(), f"member({a}, [3, 1, 3])", choose(tests)])
        first, second, third = (self._goal(depth - 1) for _ in range(3))
        items, item = f"L{self._random.randrange(10**6)}", choose(_VARIABLES)
        source = f"( {self._call(item)}, {first} )"
        using = choose([f"length({items}, {a})", f"{items} = [{a}|_]", f"last({items}, {a})"])
        summary = choose(["count", f"sum({item})", f"max({item})"])
        closure, _ = choose([("e", 2), ("f", 2), *(p for p in self._callable if p[1] == 2)])
        return choose(
            [
                f"\\+ ( {first} )",
                f"( {first} ; {second} )",
                f"( {first} -> {second} ; {third} )",
                f"( {first} *-> {second} ; {third} )",
                f"once(( {first}, {second} ))",
                f"call(( {first}, !, {second} ; {third} ))",
                f"forall(( {first} ), ( {second} ))",
                f"{choose(['findall', 'bagof', 'setof'])}({item}, {source}, {items}), {using}",
                f"aggregate_all({summary}, {source}, {a})",
                f"maplist({closure}, [{choose(_VALUES)}, 1], [{a}, {b}])",
                f"include([V]>>{closure}(V, {a}), [1, 2, 3], {items}), {using}",
            ]
        )
