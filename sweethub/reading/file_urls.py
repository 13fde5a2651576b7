"""What a ``file:`` URL means as a path (RFC 8089). Nothing here asks the file system.

On Windows, even asking whether a file on a share exists logs the user in to its host.
"""

import os
import platform
import re
from pathlib import PurePath, PurePosixPath, PureWindowsPath
from urllib.parse import unquote, urlsplit

IS_WINDOWS = os.name == "nt"

_DRIVE = re.compile(r"[A-Za-z][:|](?![^\\/])")
_LONG_DRIVE = re.compile(r"\\\\[?.]\\[A-Za-z]:")
_SHARE = re.compile(r"(?i)\\(?:[\\?][?.]\\UNC\\|\?\?\\|\\)([^\\]*\\?[^\\]*)")


def host_of(url: str) -> str:
    """The machine that the URL names, or nothing if that is this one."""
    host = unquote(re.split("[/?#]", url[7:])[0]) if url[5:7] == "//" else ""
    is_this_one = not host or host.lower() in ("localhost", platform.node().lower())
    return "" if is_this_one or _DRIVE.match(host) else host


def path_of(url: str) -> PurePath:
    _, authority, path, _, _ = urlsplit(url.replace("[", "%5B").replace("]", "%5D"))
    path = unquote(path, errors="surrogateescape")
    if not IS_WINDOWS:
        return PurePosixPath(path)
    authority = unquote(authority)
    if _DRIVE.match(authority):
        path = f"/{authority}{path}"
    elif authority.lower() not in ("", "localhost"):
        return PureWindowsPath(f"//{authority}{path}")
    if _DRIVE.match(path, 1):
        return PureWindowsPath(f"{path[1]}:{path[3:]}")
    return PureWindowsPath(re.sub(r"^[\\/]{3,}", "//", path))


def share_of(path: PurePath) -> str:
    """The Windows share that holds a path, as ``host\\share``, or nothing."""
    found = _SHARE.match(str(path)) if isinstance(path, PureWindowsPath) else None
    return found[1].lower() if found and not _LONG_DRIVE.match(str(path)) else ""
