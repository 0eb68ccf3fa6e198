import codecs
import gzip

import pytest

from windshare.finance.errors import InputError
from windshare.finance.files.text import read_text

TEXT = "name,€\nSøren,1\n"
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
SAVED = {
    **{name: TEXT.encode(name) for name in (*ENCODINGS, "utf-32", "utf-32-le", "utf-32-be")},
    "marked utf-16-be": codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
    "gzip": gzip.compress(TEXT.encode("utf-16"), mtime=0),
    "dos": TEXT.replace("\n", "\r\n").encode() + b"\x1a",
    "classic mac": TEXT.replace("\n", "\r").encode(),
}
UNUSABLE = {
    "no bytes": (b"", "empty"),
    "blanks": (codecs.BOM_UTF8 + b" \n", "empty"),
    "png": (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
    "cut gzip": (gzip.compress(b"abc", mtime=0)[:-6], "cut short"),
    "false mark": (codecs.BOM_UTF8 + b"caf\xe9", "save it again"),
    "large": (b"x" * 1001, "larger than"),
    "large unpacked": (gzip.compress(b"x" * 100_000, mtime=0), "larger than"),
}


@pytest.mark.parametrize("form", SAVED)
def test_every_encoding_gives_the_same_text(tmp_path, form):
    (tmp_path / "file").write_bytes(SAVED[form])
    assert read_text(tmp_path / "file") == TEXT


@pytest.mark.parametrize("form", UNUSABLE)
def test_unusable_content_is_refused(tmp_path, form):
    data, cause = UNUSABLE[form]
    (tmp_path / "sample").write_bytes(data)
    with pytest.raises(InputError, match=f"sample: .*{cause}"):
        read_text(tmp_path / "sample", max_bytes=1000)


def test_a_path_that_is_no_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="a folder"):
        read_text(tmp_path)
