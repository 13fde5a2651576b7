"""Every demo gives its expected conclusions, on each backend and after each translation."""

import json
import tomllib

import pytest

from sweethub.routing.registry import installed
from tests.support import CORE_BACKENDS, ROOT, cli, needs

DEMOS = {
    path.parent.name: tomllib.loads(path.read_text("utf-8"))
    for path in sorted(ROOT.glob("demo_kbs/*/demo.toml"))
}


def reason(demo, files, *options):
    command = ["query", "-q", demo["goal"]] if "goal" in demo else ["run"]
    result = cli(*command, *files, *demo.get("options", []), *options)
    assert result.exit_code == 0, result.stderr
    return result.stdout


@pytest.mark.parametrize(
    ("name", "backend"),
    [(name, b) for name, demo in DEMOS.items() for b in demo.get("backends", CORE_BACKENDS)],
)
def test_expected_conclusions(name, backend, monkeypatch):
    needs(backend)
    demo, home = DEMOS[name], ROOT / "demo_kbs" / name
    monkeypatch.chdir(home)
    printed = reason(demo, demo["files"], "--backend", backend)
    assert printed == (home / "expected.txt").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "via"), [(name, via) for name, demo in DEMOS.items() for via in demo.get("via", [])]
)
def test_translation_keeps_the_conclusions(name, via, monkeypatch, tmp_path):
    demo = DEMOS[name]
    monkeypatch.chdir(ROOT / "demo_kbs" / name)
    translated = tmp_path / f"translated{''.join(installed().format(via).extensions[:1])}"
    result = cli("translate", *demo["files"], "--to", via, "-o", translated)
    assert result.exit_code == 0, result.stderr
    after = reason(demo, [translated], "--format", "json")
    assert json.loads(after) == json.loads(reason(demo, demo["files"], "--format", "json"))
