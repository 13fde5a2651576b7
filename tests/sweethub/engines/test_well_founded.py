import random

import pytest

from sweethub.engines.well_founded import well_founded_model


def least_model(rules, assumed, given):
    """What follows when `naf a` holds exactly for the atoms that are not assumed."""
    found = set(given)
    while True:
        heads = {
            head
            for head, body in rules
            if all(a in found if a > 0 else -a not in assumed for a in body)
        }
        if heads <= found:
            return found
        found |= heads


def alternating_fixpoint(rules, undefined):
    true = set()
    while True:
        possible = least_model(rules, true, undefined)
        more = least_model(rules, possible, ())
        if more == true:
            return sorted(true), sorted(possible - true)
        true = more


def random_program(rng):
    size, negative = rng.randint(1, 12), rng.choice([0.1, 0.3, 0.6])

    def literal():
        return rng.randint(1, size) * (-1 if rng.random() < negative else 1)

    rules = [
        (rng.randint(1, size), [literal() for _ in range(rng.choice([0, 1, 1, 1, 1, 2, 2, 2, 3]))])
        for _ in range(rng.randint(0, 3 * size))
    ]
    return rules, [rng.randint(1, size) for _ in range(rng.choice([0, 0, 1, 2]))]


def test_agrees_with_the_alternating_fixpoint():
    rng = random.Random(1)
    for _ in range(5000):
        rules, undefined = random_program(rng)
        assert well_founded_model(rules, undefined) == alternating_fixpoint(rules, undefined), rules


def test_a_long_chain_of_negations():
    model = well_founded_model((atom, (-atom - 1,)) for atom in range(1, 100_000))
    assert model == (list(range(1, 100_000, 2)), [])


def test_a_long_chain_of_unfounded_loops():
    # Each loop becomes unfounded only once the one before it has been found so.
    rules = [(1, (1,))]
    for loop in range(3, 40_000, 2):
        rules += [(loop - 1, (2 - loop,)), (loop, (loop,)), (loop, (1 - loop,))]
    assert well_founded_model(rules) == (list(range(2, 40_000, 2)), [])


def test_the_caller_can_stop_it():
    def stop():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        well_founded_model([(1, (1,))], check_time=stop)
