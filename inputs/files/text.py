"""Bytes and text from a user's file, within a size limit."""

import codecs
from pathlib import Path

from herders.inputs.errors import InputError

MEGABYTE = 1_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, limit: int = MEGABYTE) -> bytes:
    """The whole of a regular file, refused unread if it is longer than `limit` bytes."""
    try:
        if not path.exists():
            raise InputError(f"{path}: no such file; check the path")
        if not path.is_file():
            raise InputError(f"{path}: this is not a file; give the path of one")
        if path.stat().st_size > limit:
            raise InputError(f"{path}: larger than the limit of {limit / MEGABYTE:g} MB; trim it")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None


def detect_encoding(data: bytes) -> str:
    """The encoding that the bytes mark or show. Text that is not Unicode is taken as Windows'."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    if head.count(0) > len(head) // 4:
        return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    # Other encodings hardly ever spell a UTF-8 letter by chance, so a mix is damaged UTF-8.
    text = data.decode("utf-8", errors="replace")
    broken = text.count("\ufffd")
    sound = len(text) - len(text.encode("ascii", errors="ignore")) - broken
    return "cp1252" if broken > 10 * sound and b"\xef\xbf\xbd" not in data else "utf-8"


def decode(
    data: bytes, source: str, encoding: str | None = None, fix: str = "save it as UTF-8"
) -> str:
    """The text in `data`, with plain line ends. `source` names it in errors."""
    try:
        text = data.decode(encoding or detect_encoding(data))
    except LookupError:
        raise InputError(f"unknown encoding '{encoding}'; try utf-8 or cp1252") from None
    except UnicodeDecodeError as error:
        text = data[: error.start].decode(encoding or detect_encoding(data), "replace") + "\0"
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{source}, line {line}: this is not readable text; {fix}")
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, limit: int = MEGABYTE) -> str:
    """A text file in whichever usual encoding it was saved."""
    return decode(read_bytes(path, limit), str(path))
