"""Finding the entry points of the installed packages.

``importlib.metadata`` does this too, but importing it takes an eighth of a short run. So the usual
case, ``.dist-info`` folders on the path, is read here, and any other is left to it.
"""

import os
import re
import sys
from collections.abc import Iterator
from importlib.machinery import PathFinder
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple


class EntryPoint(NamedTuple):
    name: str
    target: str  # module:attribute

    def load(self) -> Any:
        return resolve_name(self.target.partition("[")[0].replace(" ", ""))


def entry_points(group: str) -> list[EntryPoint]:
    if _has_only_folders():
        return [point for folder in _packages() for point in _declared(folder, group)]
    from importlib import metadata

    return [EntryPoint(point.name, point.value) for point in metadata.entry_points(group=group)]


def _has_only_folders() -> bool:
    """Whether no package can lie in an archive, or behind a finder of its own."""
    finders = [finder for finder in sys.meta_path if hasattr(finder, "find_distributions")]
    return finders == [PathFinder] and not any(
        Path(entry).suffix == ".egg" or Path(entry).is_file() for entry in sys.path
    )


def _packages() -> list[Path]:
    """Each package's metadata. One that is installed twice counts where it is first on the path."""
    found: dict[str, Path] = {}
    for entry in sys.path:
        try:
            names = os.listdir(entry or ".")  # noqa: PTH208 (a Path for each name would be slow)
        except OSError:
            continue
        for name in sorted(names):
            if name.endswith((".dist-info", ".egg-info")):
                package = name.rpartition(".")[0].partition("-")[0]
                found.setdefault(re.sub(r"[_.]+", "_", package).lower(), Path(entry, name))
    return list(found.values())


def _declared(folder: Path, group: str) -> Iterator[EntryPoint]:
    try:
        text = (folder / "entry_points.txt").read_text("utf-8", "replace")
    except OSError:
        return
    section = ""
    for line in map(str.strip, text.splitlines() if group in text else ()):
        if line.startswith("["):
            section = line.strip("[]")
        elif section == group and line and not line.startswith("#"):
            name, _, target = line.partition("=")
            yield EntryPoint(name.strip(), target.strip())
