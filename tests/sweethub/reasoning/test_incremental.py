"""Any sequence of updates gives what a fresh run gives."""

import random

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import sweethub
from sweethub.backends.native.maintenance import materialization
from tests import support
from tests.crosscutting.semantics import programs

RULES = [
    "path(?X,?Y) :- edge(?X,?Y).",
    "path(?X,?Z) :- path(?X,?Y), edge(?Y,?Z).",
    "path(?X,?Z) :- path(?X,?Y), path(?Y,?Z).",
    "edge(?X,?Y) :- path(?Y,?X), red(?X).",
    "same(?X,?Y) :- edge(?X,?Y).",
    "sink(?X) :- red(?X), naf edge(?X,?Y).",
    "apart(?X,?Y) :- red(?X), red(?Y), naf path(?X,?Y).",
    "win(?X) :- edge(?X,?Y), naf win(?Y).",
    "happy(?X) :- win(?X) or sink(?X).",
    "degree(?X,?N) :- red(?X), ?N = count{?Y | path(?X,?Y)}.",
    "load(?X,?S) :- red(?X), ?S = sum{?W,?Y | edge(?X,?Y), weight(?Y,?W), naf red(?Y)}.",
    "top(?M) :- ?M = max{?N | red(?X), ?N = count{?Y | edge(?X,?Y)}}.",
    "next(f(?X),?V) :- weight(?X,?W), ?V is ?W + 1.",
    "closed(?X) :- red(?X), forall ?Y (edge(?X,?Y) ==> red(?Y)).",
    "heavier(?X) :- weight(?X,?W), naf (weight(?Y,?V) and ?V > ?W).",
    "many :- ?N = count{?X | red(?X)}, ?N > 1.",
    "others(?X,?N) :- red(?X), ?N = count{?Y | red(?Y), naf edge(?X,?Y), many}.",
    "{base} rate(?X,1) :- red(?X).",
    "{heavy} rate(?X,?W) :- weight(?X,?W).",
    "{ban} neg rate(?X,1) :- sink(?X).",
    "!- rate(?X,?A), rate(?X,?B) | ?A != ?B.",
    "overrides(heavy,base).",
    "overrides(ban,base) :- edge(a,a).",
    "forall ?Z (red(a) and weight(a,2)).",  # a second reason for two of the facts
    "{strict} neg red(b).",
    "false :- edge(?X,?X).",
    "light(?X) :- weight(?X,?W), lessThan(?W,2).",
    "lessThan(2,2).",
    "{either} red(?X) or sink(?X) :- weight(?X,?W).",
    "free(?X) :- naf red(?X), edge(c,c).",
]
LAYERED = [
    "?X:node :- red(?X).",
    "node::thing.",
    "node[size *-> 1].",
    "a[size -> 2].",
    "a :=: b.",
    "back(?P)(?X,?Y) :- binary(?P), ?P(?Y,?X).",
    "binary(edge).",
]
FACTS = [
    *(f"edge({x},{y})." for x in "abc" for y in "abc"),
    *(f"red({x})." for x in "abc"),
    *(f"weight({x},{w})." for x in "abc" for w in (1, 2)),
    "path(a,c).",
    "same(c,b).",
    "{heavy} rate(a,3).",
    "neg rate(b,1).",
]
GOALS = [
    "path(a,?X)",
    "edge(?X,?Y)",
    "neg rate(?X,?R) or rate(?X,?R)",
    "win(?X), naf (edge(?X,?Y) and red(?Y))",
    "weight(?X,?W), naf (weight(?Y,?V) and lessThan(?V,?W))",
    "?N = count{?X | red(?X)}",
    "?X:thing",
    "?X[size -> ?S], naf ?X:?C",
    "?P(a,?Y)",
    "red(?X), ?X :=: b",
]


def literals(conclusions):
    found = {(str(atom), "true") for atom in conclusions.true}
    return found | {(str(atom), "undefined") for atom in conclusions.undefined}


def fresh(statements, **options):
    """The literals of a fresh run, or None if it is refused."""
    try:
        kb = support.as_kb("\n".join(statements))
        result = sweethub.run(kb, backend="native", on_warning=support.ignore, **options)
        return None if result.unlisted else literals(result)
    except sweethub.UnsupportedError:
        return None


def answers(ask, goal):
    try:
        return [(answer.bindings, answer.truth) for answer in ask(goal)]
    except sweethub.UnsupportedError:
        return None


class Mirror:
    """A session, beside the texts that it should hold."""

    def __init__(self, **options):
        self.session = sweethub.Session(backend="native", on_warning=support.ignore, **options)
        self.stated = set()
        self.expected = set()

    def toggle(self, texts):
        add, remove = sorted(texts - self.stated), sorted(texts & self.stated)
        after = fresh(sorted(self.stated ^ texts))
        if after is None:
            with pytest.raises(sweethub.UnsupportedError):
                self.session.update(add=add, remove=remove)
            return
        change = self.session.update(add=add, remove=remove)
        assert literals(change.gained) == after - self.expected
        assert literals(change.lost) == self.expected - after
        self.stated, self.expected = self.stated ^ texts, after

    def check(self):
        assert literals(self.session.conclusions()) == self.expected


class Updates(RuleBasedStateMachine):
    @initialize(
        form=st.sampled_from(["compact", "textbook", "plain"]),
        texts=st.sets(st.sampled_from(RULES + FACTS), min_size=15),
    )
    def load(self, form, texts):
        self.mirror = Mirror(form=form)
        self.blocks = []
        self.mirror.toggle(texts)

    @rule(texts=st.sets(st.sampled_from(FACTS), min_size=1, max_size=4))
    def change_facts(self, texts):
        self.mirror.toggle(texts)

    @rule(texts=st.sets(st.sampled_from(RULES + FACTS + LAYERED), min_size=1, max_size=3))
    def change_anything(self, texts):
        self.mirror.toggle(texts)

    @rule(goal=st.sampled_from(GOALS))
    def ask(self, goal):
        kb = support.as_kb("\n".join(sorted(self.mirror.stated)))
        options = {"backend": "native", "on_warning": support.ignore}
        expected = answers(lambda text: sweethub.query(kb, text, **options), goal)
        assert answers(self.mirror.session.query, goal) == expected

    @rule()
    def assume(self):
        mirror = self.mirror
        block = mirror.session.assuming()
        self.blocks.append((block, mirror.stated, mirror.expected, mirror.session.knowledge_base))
        block.__enter__()

    @precondition(lambda self: self.blocks)
    @rule()
    def stop_assuming(self):
        block, self.mirror.stated, self.mirror.expected, kb = self.blocks.pop()
        block.__exit__(None, None, None)
        assert self.mirror.session.knowledge_base == kb

    @invariant()
    def agrees_with_a_fresh_run(self):
        self.mirror.check()

    def teardown(self):
        while getattr(self, "blocks", None):
            self.stop_assuming()


TestUpdates = Updates.TestCase
TestUpdates.settings = settings(
    max_examples=20,
    stateful_step_count=20,
    deadline=None,
    derandomize=True,
    suppress_health_check=list(HealthCheck),
)


@pytest.mark.parametrize("seed", range(3))
def test_dense_graphs_whose_tables_are_held_as_groups(seed, monkeypatch):
    monkeypatch.setattr(materialization, "_WORTH_PREPARING", 1)
    draw, mirror = random.Random(seed), Mirror()
    nodes = [*"abc", *(f"n{number}" for number in range(14))]
    facts = [f"edge({x},{y})." for x in nodes for y in nodes if x < y and draw.random() < 0.6]
    facts += [f"{fact}." for x in nodes for fact in (f"red({x})", f"weight({x},2)")]
    mirror.toggle({*draw.sample(facts, len(facts) * 2 // 3), *RULES[:3], *RULES[4:7], *RULES[9:15]})
    for _ in range(8):
        mirror.toggle(set(draw.sample(facts, 4)))
    mirror.check()


@pytest.mark.parametrize("seed", programs.seeds(12))
def test_random_programs_a_statement_at_a_time(seed):
    texts = sorted(set(map(programs.statement_text, programs.mixed_program(seed))))
    draw, mirror = random.Random(seed), Mirror()
    mirror.toggle(set(texts))
    for _ in range(8):
        mirror.toggle({draw.choice(texts)})
    mirror.check()
