"""One way in: encodings, detection, includes, and the rule that a file is data."""

import pytest

import sweethub
from sweethub import InputError, LimitError
from tests.support import cli, conclusions, ignore

TEXT = "p('Zoë').\nq(?X) :- p(?X).\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_and_line_ends(folder, encoding, line_end):
    home = folder({"règles d'été.SWSL": TEXT.replace("\n", line_end).encode(encoding)})
    kb = sweethub.load(home / "règles d'été.SWSL", on_warning=ignore)
    assert kb == sweethub.loads(TEXT)
    assert kb.rules[0].origin.line == 2


def test_a_guessed_code_page_is_said_and_can_be_set(folder):
    folder({"a.swsl": "p('Łódź').".encode("cp1250")})
    assert "--encoding" in cli("run", "a.swsl").stderr
    assert cli("run", "a.swsl", "--encoding", "cp1250").stdout == "p('Łódź').\n"


def test_mixed_encodings_are_an_error(folder):
    folder({"a.swsl": "p('é').\n".encode() + "p('è').".encode("cp1252")})
    with pytest.raises(InputError, match=r"a\.swsl:2.*0xe8"):
        sweethub.load("a.swsl")


RULEML = "<RuleML><Assert><Atom><Rel>p</Rel><Ind>a</Ind></Atom></Assert></RuleML>"


@pytest.mark.parametrize(
    ("name", "text"),
    [("rules", "p(a)."), ("rules.txt", RULEML), ("rules.swsl", RULEML), ("x", "@[tag->t] p(a) ;")],
)
def test_content_decides_where_the_name_does_not(folder, name, text):
    assert conclusions(folder({name: text}) / name)[0] == {"p(a)"}


def test_standard_input():
    assert cli("run", "-", "--from", "prolog", input="p(X) :- X = a.").stdout == "p(a).\n"


def test_includes_across_formats_with_a_diamond_and_a_cycle(folder):
    home = folder({"sub dir/b.swsl": 'include "../a.swsl". include "../data.pl". q(?X) :- p(?X).'})
    url = (home / "sub dir/b.swsl").as_uri()
    folder({"a.swsl": f'include "{url}". include "data.pl". p(1).', "data.pl": "p(1).\np(2)."})
    kb = sweethub.load("a.swsl", "./a.swsl")
    assert sweethub.dumps(kb).split() == ["p(1).", "q(?X)", ":-", "p(?X).", "p(2)."]
    assert [s.origin.file for s in kb.statements] == ["a.swsl", "sub dir/b.swsl", "data.pl"]
    assert kb.facts[1].origin_of(0).line == 2


def test_one_prefix_name_for_two_namespaces(folder):
    folder({"a.swsl": 'prefix e = "urn:a:". p(e#x).', "b.swsl": 'prefix e = "urn:b:". p(e#x).'})
    merged = sweethub.loads(cli("merge", "a.swsl", "b.swsl").stdout)
    assert conclusions(merged)[0] == {'p(_"urn:a:x")', 'p(_"urn:b:x")'}


def test_the_errors_of_all_files_come_together(folder):
    folder({"a.swsl": "p(.\n", "b.swsl": '\ninclude "gone.swsl".'})
    result = cli("run", "a.swsl", "b.swsl", "c.swsl")
    assert result.exit_code == 2
    assert all(word in result.stderr for word in ["a.swsl:1", "b.swsl:2", "gone.swsl", "c.swsl"])


def test_a_map_and_a_catalog_resolve_iris(folder):
    catalog = '<catalog><uri name="http://e.org/b" uri="lib/other.swsl"/></catalog>'
    folder({"lib/a.swsl": "a.", "lib/other.swsl": "b.", "catalog-v001.xml": catalog})
    folder({"main.swsl": 'include "http://e.org/lib/a". include "http://e.org/b".'})
    assert cli("run", "main.swsl", "--map", "http://e.org/lib/=lib").stdout == "a.\nb.\n"


def test_includes_can_be_confined_to_a_folder(folder):
    home = folder({"private.swsl": "p.", "up/a.swsl": 'include "../private.swsl".'})
    folder(
        {"up/b.swsl": 'include "link.swsl".', "up/c.swsl": 'include "d.swsl".', "up/d.swsl": "d."}
    )
    (home / "up/link.swsl").symlink_to(home / "private.swsl")
    for name in ("up/a.swsl", "up/b.swsl"):
        with pytest.raises(InputError, match="include-root"):
            sweethub.load(name, include_root="up")
    assert cli("run", "up/c.swsl", "--include-root", "up").stdout == "d.\n"


@pytest.mark.parametrize("limit", ["file_size", "include_depth"])
def test_limits(folder, limit):
    folder({f"{n}.swsl": f'include "{n + 1}.swsl".' for n in range(4)} | {"4.swsl": "p."})
    with pytest.raises(LimitError, match=limit.replace("_", "-")):
        sweethub.load("0.swsl", limits={limit: 3})


def test_the_network_is_off_until_allowed(server):
    server.pages = {"/a.swsl": 'include "b.swsl". a.', "/b.swsl": "b."}
    text = f'include "{server.url}/a.swsl".'
    with pytest.raises(InputError, match="--allow-network"):
        sweethub.loads(text)
    assert server.asked == []
    assert conclusions(sweethub.loads(text, allow_network=True))[0] == {"a", "b"}


def test_a_remote_file_cannot_include_a_local_one(server, folder):
    local = folder({"p.swsl": "p."}) / "p.swsl"
    server.pages = {"/a.swsl": f'include "{local.as_uri()}".'}
    with pytest.raises(InputError, match="may not name local files"):
        sweethub.load(f"{server.url}/a.swsl", allow_network=True)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("k.psoa", "Document(Group(p(a)))"),
        ("query.PSOA", "p(?X ?Y)"),
        ("k.txt", "Document(Group(o#p(a->1)))"),
        ("k", "% notes\nRuleML (\n Assert (p(a+>1)))"),
    ],
)
def test_psoa_is_refused_by_name(folder, name, text):
    with pytest.raises(sweethub.UnsupportedError, match="PSOA"):
        sweethub.load(folder({name: text}) / name)
