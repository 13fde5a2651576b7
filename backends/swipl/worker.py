"""The child process: it holds SWI-Prolog, and passes text between driver.pl and the hub.

That text is ASCII and holds only the hub's own codes, so pyswip never sees a user's data.
"""

import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module, util
from pathlib import Path
from typing import Any

_job: dict[str, Any] = {}


def _exchange(question: bytes, reply: Any) -> bool:
    reply.unify(_job["ask"](question.decode("ascii")))
    return True


def _program(text: Any) -> bool:
    text.unify(_job.pop("program"))
    return True


def _start_without_user_settings() -> None:
    """An init file or a pack may set flags that change what a program means.

    Importing pyswip starts Prolog with both, unless it is running already.
    """
    spec = util.find_spec("pyswip")
    assert spec and spec.loader
    package = sys.modules["pyswip"] = util.module_from_spec(spec)
    core = import_module("pyswip.core")
    args = ["./", "-q", "--nosignals", "-f", "none", "--no-packs"]
    args += [f"--home={core.SWI_HOME_DIR}"] if core.SWI_HOME_DIR else []
    if not core.PL_initialise(len(args), args):
        raise RuntimeError("SWI-Prolog did not start")
    spec.loader.exec_module(package)


@cache
def _engine() -> Any:
    _start_without_user_settings()
    from pyswip import Prolog, registerForeign

    registerForeign(_exchange, "exchange", 2)
    registerForeign(_program, "program_text", 1)
    # As text, since Prolog may not be able to spell its path in every locale.
    _job["program"] = Path(__file__).with_name("driver.pl").read_text("ascii")
    list(Prolog.query("program_text(_T), open_string(_T, _S), load_files(driver, [stream(_S)])"))
    return Prolog


def serve(program: str, ask: Callable[[str], str]) -> None:
    engine = _engine()
    _job.update(program=program, ask=ask)
    if not list(engine.query("run_job")):
        raise RuntimeError("the driver gave up")
