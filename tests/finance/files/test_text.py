import codecs
import gzip

import pytest

from windshare.finance.errors import InputError
from windshare.finance.files.text import read_text

TEXT = "name,€\nSøren,1\n"


@pytest.mark.parametrize(
    "data",
    [
        *(
            TEXT.encode(name)
            for name in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
        ),
        *(TEXT.encode(name) for name in ("utf-32", "utf-32-le", "utf-32-be")),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        gzip.compress(TEXT.encode("utf-16")),
        TEXT.replace("\n", "\r\n").encode() + b"\x1a",
        TEXT.replace("\n", "\r").encode(),
    ],
)
def test_every_encoding_gives_the_same_text(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    assert read_text(tmp_path / "file") == TEXT


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (codecs.BOM_UTF8 + b" \n", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary"),
        (gzip.compress(b"abc")[:-6], "cut short"),
        (codecs.BOM_UTF8 + b"caf\xe9", "save it again"),
        (b"x" * 1001, "larger than"),
        (gzip.compress(b"x" * 100_000), "larger than"),
    ],
)
def test_unusable_content_is_refused(tmp_path, data, cause):
    (tmp_path / "sample").write_bytes(data)
    with pytest.raises(InputError, match=f"sample: .*{cause}"):
        read_text(tmp_path / "sample", max_bytes=1000)


def test_a_path_that_is_no_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="a folder"):
        read_text(tmp_path)
