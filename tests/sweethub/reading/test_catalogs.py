"""Which file a catalog gives for an IRI."""

import pytest

from tests.support import cli

RIGHT, WRONG = "sub/é b.swsl", "é b.swsl"
IRI = "http://e.org/lib/é%20b.swsl"
FOUND = f'<uri name="{IRI}" uri="{RIGHT}"/>'
MISLEADING = f'<uri name="{IRI}" uri="{WRONG}"/>'


def catalog(entries):
    return f'<catalog xmlns="urn:oasis:names:tc:entity:xmlns:xml:catalog">{entries}</catalog>'


def run(folder, entries, **files):
    others = {
        "right.xml": catalog(FOUND),
        "wrong.xml": catalog(MISLEADING),
        "empty.xml": catalog(""),
        "onward.xml": catalog('<nextCatalog catalog="right.xml"/>'),
        "sub/own.xml": catalog(MISLEADING),
    }
    folder({RIGHT: "right.", WRONG: "wrong.", "main.swsl": f'include "{IRI}".', **others})
    folder({"catalog-v001.xml": catalog(entries), **files})
    return cli("run", "main.swsl")


def rewrite(start, prefix):
    return f'<rewriteURI uriStartString="http://e.org/{start}" rewritePrefix="{prefix}"/>'


def delegate(start, name):
    return f'<delegateURI uriStartString="http://e.org/{start}" catalog="{name}.xml"/>'


def following(*names):
    return "".join(f'<nextCatalog catalog="{name}.xml"/>' for name in names)


CASES = {
    "the first entry": FOUND + MISLEADING,
    "a group's base": f'<group xml:base="sub/">{MISLEADING}</group>',
    "an empty base": f'<group xml:base="">{FOUND}</group>',
    "nested bases": f'<group xml:base="x/"><uri xml:base="../sub/" name="{IRI}" uri="{WRONG}"/>'
    "</group>",
    "an encoded name": FOUND.replace("lib/é", "lib/%C3%A9"),
    "the longest rewrite": rewrite("", "./") + rewrite("lib/", "sub/"),
    "an entry before a rewrite": rewrite("lib/", "./") + FOUND,
    "the longest suffix": f'<uriSuffix uriSuffix=".swsl" uri="{WRONG}"/>'
    f'<uriSuffix uriSuffix="b.swsl" uri="{RIGHT}"/>',
    "the longest delegate": delegate("", "wrong") + delegate("lib/", "right"),
    "the next catalog comes last": following("wrong") + FOUND,
    "the next catalog has its own base": following("sub/own"),
    "depth first": following("onward", "wrong"),
    "a circle": following("catalog-v001", "right"),
    "another namespace": f'<x:group xmlns:x="urn:x">{MISLEADING}</x:group>{FOUND}',
}


@pytest.mark.parametrize("name", CASES)
def test_the_entry_that_applies(folder, name):
    result = run(folder, CASES[name])
    assert (result.stdout, result.stderr) == ("right.\n", "")


def test_a_delegation_does_not_come_back(folder):
    assert "the network is off" in run(folder, delegate("", "empty") + following("wrong")).stderr


def test_a_missing_or_broken_catalog_is_passed_over(folder):
    result = run(folder, following("gone", "broken", "right"), **{"broken.xml": "<catalog>"})
    assert result.stdout == "right.\n"
    assert "gone.xml" in result.stderr and "broken.xml:1" in result.stderr


def test_a_catalog_serves_the_imports_of_imports(folder):
    folder({"imports/inner.swsl": f'include "{IRI}".'})
    assert run(folder, FOUND, **{"main.swsl": 'include "imports/inner.swsl".'}).stdout == "right.\n"
