import pytest

from windshare.finance.errors import InputError
from windshare.finance.files.writing import write_csv, write_text


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    cells = ["=1+1", "@sum", "-2+3", "+x", "-12.50", -3, None, "Ann"]
    write_csv(tmp_path / "out.csv", ["=h"], [cells])
    assert (tmp_path / "out.csv").read_text().splitlines() == [
        "'=h",
        "'=1+1,'@sum,'-2+3,'+x,-12.50,-3,,Ann",
    ]


def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path):
    write_text(tmp_path / "out.csv", "old")
    with pytest.raises(ZeroDivisionError):
        write_csv(tmp_path / "out.csv", ["a"], ([1 / n] for n in (1, 0)))
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("out.csv", "old")]


def test_a_place_that_cannot_hold_the_file_is_refused(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        write_text(tmp_path / "absent" / "out.csv", "x")
    with pytest.raises(InputError, match="a folder"):
        write_text(tmp_path, "x")
