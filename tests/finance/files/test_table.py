import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest

from windshare.finance.errors import InputError
from windshare.finance.files.table import read_table


@pytest.fixture
def table(tmp_path):
    def read(text, **options):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return read_table(tmp_path / "t.csv", **options)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "name,amount\nAnn,1200.5\nBo,-3\n",
        "name;amount\nAnn;1.200,5\nBo;-3\n",
        "name\tamount\nAnn\t1 200,50\nBo\t\u22123\n",
        "name|amount\nAnn|1'200.5\nBo|3-\n",
        "name  amount\nAnn   1200.5\nBo    -3\n",
        'name,amount\nAnn,"$1,200.50"\nBo,($3.00)\n',
        "sep=;\nname;amount\nAnn;1200,5 €\nBo;-3 €\n",
        "Subscribers\n\nname,amount\n\nAnn,1200.5\n,\nBo,-3",
        "Subscribers,\nname,amount\nAnn,1200.5\nBo,-3\nTotal,1197.5\n",
        "Subscribers, first round\nname,amount\nAnn,1200.5\nBo,-3\n",
        "Report,Round one\nExported,2025-01-31\nname,amount\nAnn,1200.5\nBo,-3\n",
        ",,,\n, Name ,, AMOUNT \n, Ann ,, 1200.5\n,Bo,,-3\n\nMade by the registrar\n",
        "# one, two, three\nname,amount\nAnn,1200.5\n# later\nname,amount\nBo,-3\n",
        "name,amount\n,USD\nAnn,1.2005e3\nBo,-3\n",
    ],
)
def test_a_table_as_people_save_it(table, text):
    read = table(text)
    assert read.text("name") == ["Ann", "Bo"]
    assert read.scaled("amount", 2) == [120050, -300]


def test_a_buoy_file_has_headings_and_units_in_comments(table):
    read = table("#YY MM mm WSPD\n#yr mo mn m/s\n2025 01 00  8.1\n2025 01 10 99.0\n")
    assert (read.headers, read.units) == (("YY", "MM", "mm", "WSPD"), ("yr", "mo", "mn", "m/s"))
    assert read.text("mm") == ["00", "10"]


def test_the_preamble_is_kept_and_rows_know_their_lines(table):
    read = table('# Units: kW\n\na,b\n"two\nlines",1\n\nx,2\n')
    assert (read.preamble, list(read.lines)) == (("# Units: kW",), [4, 7])


@pytest.mark.parametrize(
    ("text", "headers", "rows"),
    [
        ("3,0\n4,100\n", ("column 1", "column 2"), 2),
        ("wind speed\n7,5\n8,5\n", ("wind speed",), 2),
        ("name,address\nAnn Lee,0xab\nBo Li,\n", ("name", "address"), 2),
        ("name,amount\nAnn,lots\nBo,1\nCy,2\n", ("name", "amount"), 3),
        ("name,amount\nAnn,1\nBo,2\nTotal Energy Fund,3\n", ("name", "amount"), 3),
        ("speed,2024,2025\n5,1,2\n6,3,4\n", ("speed", "2024", "2025"), 2),
        ("Key,Values\ndate,MWh\n2025-01-01,5\n", ("date", "MWh"), 1),
        ("id,amount\n#1,5\n#2,6\n", ("id", "amount"), 2),
        (",amount\n0,5\n1,6\n", ("column 1", "amount"), 2),
    ],
)
def test_no_row_of_data_is_taken_for_something_else(table, text, headers, rows):
    read = table(text)
    assert (read.headers, len(read)) == (headers, rows)


def test_blanks_and_exact_values(table):
    read = table("a,b\nx,0.1\ny,\nz,n/e\nw,12345678901234567890123456789.01\n")
    assert read.scaled("b", 2)[:3] == [10, None, None]
    assert read.scaled("b", 2)[3] == 1234567890123456789012345678901
    assert np.isnan(read.floats("b")).tolist() == [False, True, True, False]


def test_an_ambiguous_number_is_settled_by_its_neighbours_or_the_user(table):
    assert table("a;b\n1.234;0,5\n").scaled("a", 0) == [1234]
    assert table("a;b\n1.234;x\n", decimal_mark=",").scaled("a", 0) == [1234]
    assert table("a,b\n1.234,x\n").scaled("a", 3) == [1234]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a;b\nx;5\ny;1.234\n", r"line 3: '1.234' in column 'b' could be 1.234 or 1234"),
        ('a,b\nx,"1,234"\n', r"line 2: .* could be 1234 or 1.234"),
        ('a,b\nx,"60,000"\n', r"line 2: .* could be 60000 or 60;"),
        ("a;b\nx;7.333,33\ny;1000.5\n", r"line 3: .* decimal comma, as '7.333,33' is"),
        ("a;b\nx;1.5\ny;2,5\n", "line 3: '2,5' .* decimal point"),
        ("a,b\nx,1\ny,inf\n", "line 3: 'inf' .* not a number"),
        ("a,b\nx,$1\ny,€2\n", "line 3: .* currency"),
        ("a,b\nx,0.125\n", "line 2: .* more than 2 decimals"),
        ("a,b\nx,1\ny,1,200\nz,2\n", "line 3: 3 cells"),
        ('a,b\nx,1\n"y,2\nz,3\n', "line 3: a quotation mark"),
        ("a,b,b\nx,1,2\n", "2 columns are called"),
        ("a,b\n", "no rows"),
        ("<!DOCTYPE html>\n<p>Sign in</p>", "web page"),
    ],
)
def test_a_fault_is_named_with_its_line(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text).scaled("b", 2)


def test_a_missing_column_suggests_the_nearest(table):
    with pytest.raises(InputError, match="did you mean 'Wind Speed'"):
        table("time,Wind Speed\n1,2\n").text("windsped")


def test_a_workbook_is_read_from_its_first_sheet_of_data(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    sheet = book.create_sheet("Data")
    for row in ["Title"], [], ["time", "x"], [datetime(2025, 1, 2, 3), 0.1 + 0.2], ["b", 1.234]:
        sheet.append(row)
    book.save(tmp_path / "b.xlsx")
    read = read_table(tmp_path / "b.xlsx")
    assert read.scaled("x", 3) == [300, 1234]
    assert (read.text("time")[0], list(read.lines)) == ("2025-01-02 03:00:00", [4, 5])
    assert "'Data'" in read.notes[0]
    with pytest.raises(InputError, match="no sheet 'Other'"):
        read_table(tmp_path / "b.xlsx", sheet="Other")


def test_a_damaged_workbook_is_refused(tmp_path):
    (tmp_path / "b.xlsx").write_bytes(b"PK\x03\x04 and no more")
    with pytest.raises(InputError, match="damaged"):
        read_table(tmp_path / "b.xlsx")


@pytest.mark.parametrize(
    "head", [",A,,B,\ntime,in,out,in,out", ",A,A,B,B\n,in,out,in,out", "time,A,,B,\n,in,out,in,out"]
)
def test_two_rows_of_headings_are_joined(table, head):
    read = table(f"{head}\n2025-01-01,1,2,3,4\n2025-01-02,5,6,7,8\n")
    assert read.headers[1:] == ("A in", "A out", "B in", "B out")
    with pytest.raises(InputError, match=r"2 columns are called 'B'.*in full"):
        read.text("B")


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_long_file_keeps_its_rows_and_lines_past_remarks_and_blanks(table, quote):
    lines = ["name,amount"] + [f"{quote}row {n}{quote}, {n}.5" for n in range(9000)]
    for at, extra in (8000, "# a remark"), (5000, "name,amount"), (3000, ""), (2999, ","):
        lines.insert(at, extra)
    read = table("\n".join([*lines, "last,", "Total,1"]))
    assert read.scaled("amount", 1) == [10 * n + 5 for n in range(9000)] + [None]
    assert all(lines[line - 1].endswith(f" {n}.5") for n, line in enumerate(read.lines[:-1]))


def test_a_column_of_blanks_has_no_values(table):
    assert table("a,b\n1,\n2,\n").scaled("b", 2) == [None, None]


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def test_a_zip_is_read_if_it_holds_one_table(tmp_path):
    files = {"data/t.csv": "a,b\nx,1\n", "README.txt": "Hello", "__MACOSX/data/._t.csv": "\0"}
    assert read_table(zipped(tmp_path / "one.zip", files)).text("b") == ["1"]
    with pytest.raises(InputError, match="holds 2 files"):
        read_table(zipped(tmp_path / "two.zip", files | {"u.csv": "a,b\ny,2\n"}))


@pytest.mark.parametrize(
    ("opening", "name"),
    [(b"PAR1\x15\x04", "Parquet"), (b"\x89HDF\r\n", "NetCDF"), (b"SQLite format 3\0", "SQLite")],
)
def test_a_format_that_is_not_read_is_named(tmp_path, opening, name):
    (tmp_path / "t").write_bytes(opening + bytes(40))
    with pytest.raises(InputError, match=name):
        read_table(tmp_path / "t")


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1252", ["Søren Müller", "José Åström"]),
        ("cp1250", ["Łukasz Wałęsa", "Żaneta Gęślak"]),
        ("cp1251", ["Иван Петров", "Ольга Смирнова"]),
        ("cp932", ["山田太郎", "鈴木花子"]),
    ],
)
def test_names_in_a_code_page_come_out_right_and_with_a_warning(tmp_path, page, names):
    (tmp_path / "t").write_bytes("name,amount\n{},1\n{},2\n".format(*names).encode(page))
    read = read_table(tmp_path / "t")
    assert read.text("name") == names
    assert "not UTF-8" in read.notes[0]
