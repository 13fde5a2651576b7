"""From the bytes of a file, however it was saved, to clean text."""

import codecs
import re

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source
from sweethub.model.errors import Diagnostic, InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_XML_DECLARATION = re.compile(rb"\s*<\?xml[^>]*encoding\s*=\s*[\"']([\w.-]+)")
_NO_BREAK_SPACES = "\u00a0\u2007\u202f"
_NAME_IT = "name its encoding with --encoding, such as --encoding cp1250"


def decode(data: bytes, name: str, context: Context, charset: str = "") -> str:
    """The text, without a byte-order mark and with ``\\n`` for every line end.

    ``charset`` is what a server said. It outranks an XML declaration (RFC 7303, 3.2).
    """
    stated = _marked_encoding(data) or context.settings.encoding or _if_known(charset)
    certain = stated or _wide_encoding(data)
    text = _decode_as(data, certain, name) if certain else _decode_unmarked(data, name, context)
    return clean(text)


def clean(text: str) -> str:
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def has_no_break_spaces(text: str) -> bool:
    return any(space in text for space in _NO_BREAK_SPACES)


def with_plain_spaces(text: str, data: str) -> str:
    """For a library's parser: no-break spaces made plain, but not where ``data`` matches."""
    if not has_no_break_spaces(text):
        return text
    pieces = re.compile(f"(?P<data>{data})|[{_NO_BREAK_SPACES}]", re.DOTALL)
    return pieces.sub(lambda piece: piece["data"] or " ", text)


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _if_known(charset: str) -> str | None:
    """Servers also say things like "binary" and "none"."""
    try:
        b"text".decode(charset, "ignore")
    except (LookupError, ValueError):
        return None
    return charset


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 without a mark shows in its zero bytes, since rule syntax is mostly ASCII."""
    sample = data[:1000]
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) * 4 <= len(sample) or min(even, odd) * 4 > max(even, odd):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _decode_unmarked(data: bytes, name: str, context: Context) -> str:
    declaration = _XML_DECLARATION.match(data)
    declared = declaration[1].decode() if declaration else "utf"
    # Editors that re-save a file leave its declaration as it was, so "UTF-16" here means nothing.
    if not declared.lower().startswith("utf"):
        return _decode_as(data, declared, name)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if not data.decode("utf-8", "ignore").isascii():
        # Part of it is UTF-8, so no one code page can be right.
        return _decode_as(data, "utf-8", name)
    text = _decode_as(data, "cp1252", name)
    origin = Origin(Source(name, clean(text)), line)
    message = "the file is not UTF-8, and was read as Windows-1252"
    context.warn("encoding-guessed", message, origin, f"if that is wrong, {_NAME_IT}")
    return text


def _decode_as(data: bytes, encoding: str, name: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        origin = Origin(Source(name), data.count(b"\n", 0, error.start) + 1)
        message = f"byte 0x{data[error.start]:02x} is not valid {encoding}"
        raise InputError(Diagnostic("encoding", message, origin, _NAME_IT)) from None
    except (LookupError, ValueError):
        message = f"there is no encoding {encoding!r}"
        raise InputError(Diagnostic("encoding", message, Origin(Source(name)), _NAME_IT)) from None
