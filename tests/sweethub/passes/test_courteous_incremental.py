"""The compiler that takes one statement at a time. The first tests follow the thesis, chapter 6."""

import random

import pytest

from sweethub import loads
from sweethub.model import Facts, KnowledgeBase, Mutex, Rule
from sweethub.passes.courteous import Compiler, Delta
from sweethub.passes.heads import tabled
from tests.crosscutting.semantics import programs
from tests.crosscutting.semantics.reference import meaning
from tests.support import conclusions


def parse(text):
    (statement,) = loads(text).statements
    return statement


FERRY = parse("{scenic} crossing(ferry,?Day) :- dry(?Day).")
BRIDGE = parse("{habit} crossing(bridge,?Day) :- open(?Day).")
ONE_WAY = parse("!- crossing(ferry,?Day) and crossing(bridge,?Day) | busy(?Day).")
FACTS = loads("dry(monday). open(monday). busy(monday).").statements
EVERYTHING = [FERRY, BRIDGE, ONE_WAY, *FACTS]


@pytest.fixture(params=["compact", "textbook"])
def form(request):
    return request.param


class Program:
    """An ordinary program that is known only through the compiler's reports."""

    def __init__(self, form, statements=()):
        self.compiler = Compiler(form)
        self.rules = {}
        self.apply(self.compiler.update(add=statements))

    def apply(self, delta):
        for rule in one_by_one(delta.removed):
            del self.rules[rule]
        for rule in one_by_one(delta.added):
            assert rule not in self.rules
            self.rules[rule] = None
        return delta

    def conclusions(self):
        return conclusions(KnowledgeBase(tabled(self.rules)))


def one_by_one(statements):
    return [r for s in statements for r in (s.as_rules() if isinstance(s, Facts) else [s])]


def unlabelled(*statements):
    return {Rule(s.head, s.body) for s in one_by_one(statements) if not isinstance(s, Mutex)}


@pytest.mark.parametrize("missing", [FERRY, BRIDGE, ONE_WAY])
def test_without_a_rule_or_the_mutex_all_is_copied(form, missing):
    others = [statement for statement in EVERYTHING if statement is not missing]
    assert set(Program(form, others).rules) == unlabelled(*others)


def test_adding_a_rule_gives_five_transforms_for_it_and_for_its_rival():
    program = Program("textbook", [FERRY, ONE_WAY, *FACTS])
    delta = program.apply(program.compiler.add(BRIDGE))
    assert set(delta.removed) == unlabelled(FERRY)
    assert len(delta.added) == 10
    assert program.conclusions() == ({"dry(monday)", "open(monday)", "busy(monday)"}, set())


def test_adding_the_mutex_replaces_both_rules():
    program = Program("textbook", [FERRY, BRIDGE, *FACTS])
    delta = program.compiler.add(ONE_WAY)
    assert set(delta.removed) == unlabelled(FERRY, BRIDGE)
    assert len(delta.added) == 10


@pytest.mark.parametrize("gone", [FERRY, BRIDGE, ONE_WAY])
def test_removing_a_rule_or_the_mutex_brings_the_plain_rules_back(form, gone):
    program = Program(form, EVERYTHING)
    program.apply(program.compiler.remove(gone))
    assert set(program.rules) == unlabelled(*(s for s in EVERYTHING if s is not gone))


def test_a_further_rule_adds_one_rule_to_the_compact_form():
    delta = Program("compact", EVERYTHING).compiler.add(parse("{x} crossing(ferry,?D) :- fog(?D)."))
    assert (len(delta.added), delta.removed) == (1, ())


def test_a_fact_among_many_opposed_ones_is_one_row(form):
    known = " ".join(f"member(c{n})." for n in range(500))
    program = Program(form, loads(known + " {d} neg member(?X) :- left(?X).").statements)
    (added,) = program.compiler.add(parse("member(new).")).added
    assert len(added.rows) == 1
    assert program.compiler.remove(parse("member(new).")) == Delta(removed=(added,))


def test_a_fact_under_two_labels_stays_until_both_are_gone(form):
    first, second = parse("{a} p(x)."), parse("{b} p(x).")
    compiler = Program(form, [first, second]).compiler
    assert compiler.remove(first) == Delta()
    assert compiler.remove(second) == Delta(removed=(parse("p(x)."),))


def test_repeating_an_update_changes_nothing(form):
    compiler = Program(form, EVERYTHING).compiler
    assert compiler.update(add=EVERYTHING) == Delta()
    compiler.remove(FERRY)
    assert compiler.remove(FERRY) == Delta()


def test_any_sequence_of_updates_means_what_the_statements_left_mean(form):
    for seed in programs.seeds(15):
        statements = list(dict.fromkeys(programs.courteous_program(seed)))
        order, program, held = random.Random(seed), Program(form), []
        for step, statement in enumerate(statements + order.choices(statements, k=12)):
            parsed = parse(programs.statement_text(statement))
            if statement in held:
                held.remove(statement)
                program.apply(program.compiler.remove(parsed))
            else:
                held.append(statement)
                program.apply(program.compiler.add(parsed))
            if step % 5 == 4:
                assert program.conclusions() == meaning(held), (
                    f"seed {seed}:\n{programs.text(held)}"
                )
