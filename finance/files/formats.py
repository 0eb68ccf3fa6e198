"""Tells what kind of file some bytes are, and takes the one table out of a zip archive."""

import io
import re
import zipfile
import zlib
from pathlib import PurePosixPath

from ..errors import InputError
from .text import MAX_BYTES, refuse_if_large

_UNREAD = {
    rb"PAR1\x15": "a Parquet file",
    rb"ARROW1|FEA1": "an Arrow or Feather file",
    rb"\x89HDF|CDF[\x01\x02\x05]": "a NetCDF or HDF5 file",
    rb"GRIB.{3}[\x01\x02]": "a GRIB file",
    rb"SQLite format": "an SQLite database",
    rb"MATLAB \d": "a MATLAB file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"\xd0\xcf\x11\xe0": "an .xls or locked workbook",
    rb"PK.{28}mimetypeapplication/vnd\.oasis": "an OpenDocument (.ods) file",
    rb"%PDF": "a PDF",
    rb"7z\xbc\xaf": "a 7z archive",
    rb"Rar!\x1a": "a RAR archive",
    rb"BZh\d1AY": "a bzip2 archive",
    rb"\xfd7zXZ": "an xz archive",
    rb"\x28\xb5\x2f\xfd": "a Zstandard archive",
    rb".{257}ustar[\0 ]": "a tar archive",
}
_UNREAD_ZIPS = {
    "xl/workbook.bin": "an .xlsb workbook",
    "word/document.xml": "a Word document",
    "Index/Document.iwa": "a Numbers or Pages document",
}
_UNREAD_TEXT = {r"\s*<[?!a-zA-Z]": "a web page or XML", r"\s*(\{\s*\"|\[\s*[{\[])": "JSON"}
_TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx"), (".txt", ".dat")


def is_zip(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def refuse_other_formats(content: bytes | str, source: str) -> None:
    if isinstance(content, bytes):
        kinds = (kind for mark, kind in _UNREAD.items() if re.match(mark, content, re.DOTALL))
    else:
        kinds = (kind for mark, kind in _UNREAD_TEXT.items() if re.match(mark, content))
    if kind := next(kinds, None):
        raise _not_read(source, kind)


def unzipped(data: bytes, source: str) -> tuple[bytes, list[str]]:
    """The table in an archive, with a note on what else it holds. A workbook is left as it is."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = [name for name in archive.namelist() if not re.search(r"(^|/)(\.|__MAC|$)", name)]
        if kind := next(filter(None, map(_UNREAD_ZIPS.get, names)), None):
            raise _not_read(source, kind)
        if "[Content_Types].xml" in names:
            return data, []
        name = _only_table(names, source)
        with archive.open(name) as member:
            table = member.read(MAX_BYTES + 1)
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError):
        raise InputError(f"{source}: a damaged or locked workbook or zip archive") from None
    refuse_if_large(len(table), MAX_BYTES, source)
    return table, [f"{source}: read only {name!r} of its {len(names)} files."] * (len(names) > 1)


def _only_table(names: list[str], source: str) -> str:
    by_kind = (
        [name for name in names if PurePosixPath(name).suffix.lower() in suffixes]
        for suffixes in _TABLE_SUFFIXES
    )
    tables = next(filter(None, by_kind), names)
    if len(tables) != 1:
        raise InputError(
            f"{source}: the zip archive holds {len(tables)} files that could be the table"
            f" {tables[:6]}; unpack it and give the files themselves"
        )
    return tables[0]


def _not_read(source: str, kind: str) -> InputError:
    return InputError(
        f"{source}: this is {kind}, which is not read; give the table as CSV or .xlsx"
    )
