"""Running an outside program in a scratch folder, within the job's time limit."""

import subprocess
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from sweethub.jobs.context import Context
from sweethub.model.errors import Diagnostic, EngineError

_WATCH_SECONDS = 0.05


@contextmanager
def scratch_folder(files: Mapping[str, str]) -> Iterator[Path]:
    """A folder that holds these texts by their names, and goes when the block ends."""
    with tempfile.TemporaryDirectory(prefix="sweethub-") as folder:
        for name, text in files.items():
            Path(folder, name).write_text(text, "utf-8", "backslashreplace", "\n")
        yield Path(folder)


def run_command(
    engine: str, command: Sequence[str], folder: Path, context: Context
) -> tuple[int, str]:
    """The exit status and the messages. Standard output is dropped, so put results in a file."""
    with tempfile.TemporaryFile() as log:
        try:
            process = subprocess.Popen(
                command, cwd=folder, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, stderr=log
            )
        except OSError as error:
            raise failure(engine, f"it could not be started: {error.strerror}") from error
        try:
            while process.returncode is None:
                context.check_time()
                with suppress(subprocess.TimeoutExpired):
                    process.wait(_WATCH_SECONDS)
        finally:
            process.kill()
            process.wait()
        log.seek(0)
        return process.returncode, log.read().decode(errors="replace")


def failure(engine: str, messages: str) -> EngineError:
    """The error for an engine that gave no result, with the first thing that it said."""
    reason = messages.strip().partition("\n")[0] or "it ended without a word"
    return EngineError(Diagnostic("engine-failed", f"{engine} failed: {reason}"))
