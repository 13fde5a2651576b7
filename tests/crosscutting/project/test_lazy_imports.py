"""No checker reads the names that `lazy` is given, so a renamed module would only fail on use."""

import ast
from importlib import import_module
from importlib.util import find_spec

from tests.support import ROOT


def lazy_targets():
    """The module that each call of `lazy` names, with the place of the call."""
    for folder in ("sweethub", "translators", "backends"):
        for path in (ROOT / folder).rglob("*.py"):
            text = path.read_text()
            if "lazy(" not in text:
                continue
            parts = path.relative_to(ROOT).with_suffix("").parts
            name = ".".join(parts if folder == "sweethub" else ("sweethub", *parts))
            names = vars(import_module(name.removesuffix(".__init__")))
            for node in ast.walk(ast.parse(text)):
                if isinstance(node, ast.Call) and ast.unparse(node.func) == "lazy":
                    yield eval(ast.unparse(node.args[0]), names), f"{path}:{node.lineno}"


def test_every_lazily_imported_module_exists():
    targets = list(lazy_targets())
    assert targets
    assert [place for module, place in targets if find_spec(module) is None] == []
