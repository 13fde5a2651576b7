"""Keeping a copy of an input that the output replaces, since no output holds all of its text."""

import filecmp
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from sweethub.jobs.atomic_output import unwritable
from sweethub.model.errors import Diagnostic

from .terminal import report


@contextmanager
def keeping_a_copy(output: str) -> Iterator[None]:
    """The copy stays only if the block has changed the file."""
    path = Path(output).resolve() if Path(output).is_symlink() else Path(output)
    names = (f"{path.name}.bak{number if number > 1 else ''}" for number in count(1))
    copy = next(p for p in map(path.with_name, names) if not (p.exists() or p.is_symlink()))
    try:
        shutil.copy2(path, copy)
    except OSError as error:
        raise unwritable(copy, error) from None
    try:
        yield
    finally:
        if filecmp.cmp(path, copy, shallow=False):
            copy.unlink()
        else:
            message = f"the output replaced the input {output}, which is kept as {copy}"
            report(Diagnostic("input-replaced", message, severity="note"))
