"""Bytes to text, whatever the editor or spreadsheet that saved them."""

import codecs
import re
from pathlib import Path

from ecosweep.errors import InputError, located, suggest
from ecosweep.limits import check_limit

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def require_file(path: Path) -> Path:
    """Return ``path``, or say which file beside it was probably meant."""
    try:
        if path.is_file():
            return path
        siblings = [other.name for other in path.parent.iterdir() if other.is_file()]
    except (OSError, ValueError):
        siblings = []
    hint = suggest(path.name, siblings)
    if not hint.startswith("Did"):
        hint = "A path is relative to the config file that names it."
    raise InputError(f"there is no file {str(path)!r}. {hint}")


def read_bytes(path: Path, limit: str = "bytes in a config or model file") -> bytes:
    require_file(path)
    with located(file=path):
        check_limit(limit, path.stat().st_size, "Is this the right file?")
        try:
            return path.read_bytes()
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}. Check its permissions.") from None


def decode(raw: bytes, code_page: str | None = None) -> str:
    r"""Decode UTF-8, UTF-16, UTF-32 or, failing those, Windows-1252. Lines end in ``\n``.

    >>> decode("α: 1\r\n".encode("utf-16"))
    'α: 1\n'
    """
    encoding = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), "utf-8")
    encoding = code_page or encoding
    head = raw[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = _mended(raw) if encoding == "utf-8" else raw.decode(encoding, errors="replace")
    text = text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\x1a\0")


def _mended(raw: bytes) -> str:
    """Read Windows-1252, or UTF-8 into which a few bytes of it were pasted."""
    text = raw.decode("utf-8", errors="surrogateescape")
    if not re.search("[\x80-\udc7f]", text):
        return raw.decode("cp1252", errors="replace")
    stray = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    return text.translate(stray)
