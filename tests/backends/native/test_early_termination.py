import pytest

from sweethub.model.errors import LimitError
from tests.support import answers

COUNTING = "n(0). n(?Y) :- n(?X) and ?Y is ?X + 1."


def test_a_yes_is_found_in_an_endless_model():
    assert answers(COUNTING, "n(500)", timeout=20)[0] == {""}
    assert answers("n(0). n(?X) :- ?Y is ?X - 1 and n(?Y).", "n(40)", timeout=20)[0] == {""}


def test_a_partial_model_never_gives_a_no():
    with pytest.raises(LimitError):
        answers(COUNTING, "n(-1)", limits={"facts": 5000})
    finite = "n(0). n(?Y) :- n(?X) and ?X < 3000 and ?Y is ?X + 1."
    assert answers(finite, "n(3000)")[0] == {""}
    assert answers(finite, "n(3001)")[0] == set()
    assert answers(finite, "naf n(3000)")[0] == set()
