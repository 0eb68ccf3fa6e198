"""A user's file as bytes or as text, however it was compressed or encoded."""

import codecs
import gzip
import io
import re
import zlib
from pathlib import Path

from ..errors import InputError

MAX_BYTES = 200_000_000

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Without a mark, a wide encoding shows in where an opening ASCII character has its zero bytes.
_ZEROS = (
    (rb"[^\0]\0\0\0", "utf-32-le"),
    (rb"\0\0\0[^\0]", "utf-32-be"),
    (rb"[^\0]\0", "utf-16-le"),
    (rb"\0[^\0]", "utf-16-be"),
)
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b]")


def read_text(path: Path | str, max_bytes: int = MAX_BYTES) -> str:
    """The text of a file, with `\\n` for every line end. See `decode` for the encodings."""
    return decode(read_bytes(path, max_bytes), str(path))


def read_bytes(path: Path | str, max_bytes: int = MAX_BYTES) -> bytes:
    """The content of a file, unpacked if it is gzip. The limit applies to the unpacked size."""
    try:
        refuse_if_large(Path(path).stat().st_size, max_bytes, str(path))
        with Path(path).open("rb") as file:
            data = file.read(max_bytes + 1)
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(max_bytes + 1)
    except FileNotFoundError:
        raise InputError(f"{path}: there is no such file") from None
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{path}: the gzip archive is damaged or cut short") from None
    except OSError as error:
        cause = "this is a folder, not a file" if Path(path).is_dir() else error.strerror
        raise InputError(f"{path}: {cause}") from None
    refuse_if_large(len(data), max_bytes, str(path))
    return data


def refuse_if_large(size: int, max_bytes: int, source: str) -> None:
    if size > max_bytes:
        raise InputError(f"{source}: the file is larger than the limit of {max_bytes / 1e6:g} MB")


def decode(data: bytes, source: str) -> str:
    """Decode UTF-8, UTF-16 or UTF-32, marked or not; any other byte is taken as Windows-1252."""
    encoding = _evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(
                f"{source}: the file begins as {encoding.upper()} text, but byte {error.start} is"
                " not; save it again as UTF-8"
            ) from None
        text = data.decode(errors="surrogateescape").translate(_WINDOWS_1252)
    # Joined files keep their marks, and DOS programs end a file with Ctrl-Z.
    text = text.replace("\ufeff", "").rstrip("\x1a")
    if _CONTROL.search(text):
        raise InputError(f"{source}: this is a binary file, not text")
    if not text or text.isspace():
        raise InputError(f"{source}: the file is empty")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _evident_encoding(data: bytes) -> str | None:
    marked = (name for mark, name in _MARKS if data.startswith(mark))
    wide = (name for zeros, name in _ZEROS if b"\n" in data and re.match(zeros, data))
    return next(marked, None) or next(wide, None)
