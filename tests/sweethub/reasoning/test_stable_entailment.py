import pytest

from tests.support import cli, needs


@pytest.mark.parametrize(("claim", "status"), [("a.", 1), ("b.", 1), ("c.", 0)])
def test_what_is_entailed_holds_in_every_stable_model(folder, claim, status):
    needs("clingo")
    folder({"kb.swsl": "a :- naf b. b :- naf a. c :- a or b.", "claim.swsl": claim})
    assert cli("entails", "kb.swsl", "claim.swsl", "--semantics", "stable").exit_code == status


@pytest.mark.parametrize(("semantics", "status"), [("stable", 0), ("cautious", 0), ("brave", 1)])
def test_premises_without_a_stable_model_are_reported(folder, semantics, status):
    needs("clingo")
    folder({"kb.swsl": "a :- naf a.", "claim.swsl": "z."})
    result = cli("entails", "kb.swsl", "claim.swsl", "--semantics", semantics)
    assert result.exit_code == status
    assert "no-stable-model" in result.stderr
