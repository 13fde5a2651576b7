"""What the page can open: the demos, and the files that the server was started with."""

import os
import tomllib
from base64 import b64encode
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.resources import files as package_files
from pathlib import Path
from typing import Any

from sweethub.jobs.context import Context
from sweethub.jobs.settings import Settings
from sweethub.reading.decoding import decode
from sweethub.reading.detection import binary_format, formats_for

from . import messages
from .configuration import Policy

_GZIP = b"\x1f\x8b"


@cache
def _demo_folders() -> dict[str, Path]:
    root = Path(str(package_files("sweethub.demos")))
    return {path.parent.name: path.parent for path in sorted(root.glob("*/demo.toml"))}


def _description(folder: Path) -> dict[str, Any]:
    return tomllib.loads((folder / "demo.toml").read_text("utf-8"))


def demos() -> dict[str, str]:
    return {name: _description(folder)["about"] for name, folder in _demo_folders().items()}


def demo(name: str) -> messages.Project | None:
    if (folder := _demo_folders().get(name)) is None:
        return None
    description = _description(folder)
    inputs = [folder / file for file in description["files"]]
    # The files that the inputs name are those in some format, and those in a folder of facts.
    others = [path for path in sorted(folder.iterdir()) if formats_for(path.name)]
    others += sorted(folder.glob("facts/*"))
    contents = {path: path.read_bytes() for path in (*inputs, *others)}
    flags = _flags(description.get("options", []))
    options: dict[str, Any] = {
        name: values[-1] for name, values in flags.items() if name in messages.Options.model_fields
    }
    return messages.Project(
        files=_files(contents, inputs, folder),
        options=messages.Options(**options),
        goal=description.get("goal", ""),
        show=flags.get("show", []),
        derived="derived" in flags,
        to=description.get("to"),
    )


def _flags(arguments: Sequence[str]) -> dict[str, list[str]]:
    """The values of each flag of a command line. One that is followed by none is "true"."""
    flags: dict[str, list[str]] = {}
    for argument, following in zip(arguments, [*arguments[1:], "--"], strict=False):
        if argument.startswith("--"):
            value = "true" if following.startswith("--") else following
            flags.setdefault(argument[2:].replace("-", "_"), []).append(value)
    return flags


def started(policy: Policy) -> messages.Project:
    """Names start from the nearest folder that holds all, so that includes still find theirs."""
    if not policy.files:
        return messages.Project()
    folder = Path(os.path.commonpath([path.parent for path in policy.files]))

    def relative(path: str) -> str:
        return Path(os.path.relpath(os.path.realpath(path), folder)).as_posix()

    options = {k: v for k, v in policy.options.items() if k in messages.Options.model_fields}
    for name in ("iri_map", "tables"):
        options[name] = {key: relative(path) for key, path in options.get(name, {}).items()}
    if options.get("facts"):
        options["facts"] = relative(options["facts"])
    files = _files(policy.files, policy.inputs, folder, policy.options.get("encoding"))
    for file in files:
        file.format = None if file.included else policy.format
    goal = policy.goal or ""
    return messages.Project(files=files, options=messages.Options(**options), goal=goal)


def _files(
    contents: Mapping[Path, bytes],
    inputs: Sequence[Path],
    folder: Path,
    encoding: str | None = None,
) -> list[messages.File]:
    context = Context(Settings(encoding=encoding)).silenced()
    files = []
    for path in dict.fromkeys(path for path in (*inputs, *contents) if path in contents):
        data, name = contents[path], path.relative_to(folder).as_posix()
        # A name that could not be posted is kept, so that the page can say what is wrong with it.
        file = messages.File.model_construct(name=name, included=path not in inputs)
        if data.startswith(_GZIP) or binary_format(data):
            file.base64 = b64encode(data).decode()
        else:
            file.text = decode(data, name, context)
        files.append(file)
    return files
