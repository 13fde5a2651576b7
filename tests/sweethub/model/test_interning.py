import weakref

from sweethub import Compound, Symbol


def test_terms_in_use_stay_one_object_while_unused_ones_are_let_go():
    kept = Compound(Symbol("kept"), (Symbol("part"),))
    part = weakref.ref(Compound(Symbol("f"), (Compound(Symbol("g"), (Symbol("unused"),)),)).args[0])
    for number in range(2 * Compound._sweep_at):
        Compound(Symbol("f"), (number,))
    assert part() is None
    assert Compound(Symbol("kept"), (Symbol("part"),)) is kept
