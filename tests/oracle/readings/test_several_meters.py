import pytest

from windshare.finance.errors import InputError
from windshare.oracle.readings.meter import read_meter
from windshare.oracle.readings.options import ReadOptions


def hourly(*values, first=0):
    return [f"2025-01-01 {hour:02}:00,{value}" for hour, value in enumerate(values, first)]


@pytest.fixture
def files(saved):
    def read(*tables, capacity_mw=None, **options):
        paths = [saved("time,Wh", *rows, name=f"{n}.csv") for n, rows in enumerate(tables)]
        return read_meter(paths, ReadOptions(**options), capacity_mw)

    return read


def test_files_that_follow_on_are_joined_in_any_order(files):
    assert files(hourly(3, 4, first=2), hourly(1, 2)).value.tolist() == [1, 2, 3, 4]
    assert files(hourly(1, 2, 3), hourly(2, 3, 4, first=1)).value.tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize("second", [hourly(1, 2), hourly(5, 6, first=1)])
def test_files_that_overlap_need_sum(files, second):
    with pytest.raises(InputError, match=r"both cover .*--sum"):
        files(hourly(1, 2), second)


def test_a_file_is_not_added_to_itself(saved):
    with pytest.raises(InputError, match="given twice"):
        read_meter([saved("time,Wh", *hourly(1, 2))] * 2, ReadOptions(sum=True))


def test_each_meter_s_files_are_joined_and_the_meters_added(files):
    tables = hourly(1, 2), hourly(10, 20), hourly(3, 4, first=2), hourly(30, 40, first=2)
    assert files(*tables, sum=True).value.tolist() == [11, 22, 33, 44]


def test_a_summed_interval_is_missing_if_any_part_is(files):
    series = files(hourly(1, "", 3, 4), hourly(10, 20, 30), sum=True)
    assert series.value.tolist() == [11, 33]
    assert [gap.intervals for gap in series.gaps()] == [1]
    assert any("leaves out 2 readings" in note for note in series.notes)


def test_meters_of_different_intervals_add_up_on_the_longer(files):
    halves = [
        f"2025-01-01 {n // 2:02}:{n % 2 * 30:02},{wh}" for n, wh in enumerate((1, 2, 3, 4, 5))
    ]
    assert files(halves, hourly(10, 20, 30), sum=True).value.tolist() == [13, 27]


def test_the_capacity_holds_for_the_sum(files):
    with pytest.raises(InputError, match=r"1\.2 MW, beyond the capacity"):
        files(hourly(6e5, 1), hourly(6e5, 2), sum=True, capacity_mw=1)


def test_columns_are_added_and_subtracted_each_in_its_own_unit(read):
    lines = "time,North (kWh),South (Wh),Import (Wh)", *hourly("1,20,3", "2,10,4")
    both = ("North (kWh)", "South (Wh)")
    assert read(*lines, column=both, sum=True, less=("Import (Wh)",)).value.tolist() == [1017, 2006]
    for options in {"column": both}, {"sum": True}, {"column": both[0], "less": both[:1]}:
        with pytest.raises(InputError):
            read(*lines, **options)


def test_an_import_that_is_negative_already_is_not_subtracted(read):
    with pytest.raises(InputError, match="negative already"):
        read("time,out_wh,in_wh", *hourly("5,-1", "5,0"), less=("in_wh",))


@pytest.mark.parametrize(
    ("header", "labels"),
    [("area", "AB"), ("Run type", ("II", "SF")), ("meter", ("A", "Total")), ("tag", ("kW", "kWh"))],
)
def test_series_that_may_overlap_are_added_only_by_name(read, header, labels):
    lines = f"time,Wh,{header}", *(row for name in labels for row in hourly(*[f"1,{name}"] * 2))
    with pytest.raises(InputError) as refusal:
        read(*lines)
    assert "--sum" not in str(refusal.value)
    with pytest.raises(InputError, match="may overlap"):
        read(*lines, sum=True)
    where = tuple(f"{header}={name}" for name in labels)
    assert read(*lines, sum=True, where=where).value.tolist() == [2, 2]


def test_a_register_loses_nothing_to_a_missing_reading_or_between_files(files):
    series = files(hourly(100, 103.9, "", 110), hourly(111, 120, first=4), cumulative=True)
    assert series.value.tolist() == [3, 7, 1, 9]
    assert ((series.end - series.start) // 3600).tolist() == [1, 2, 1, 1]


def test_a_register_of_months_is_read_at_their_ends(read):
    series = read("month,Wh", "2025-01,10", "2025-02,14", cumulative=True)
    assert (series.local_time(series.start[0]), series.value[0]) == ("2025-02-01 00:00 UTC", 4)


def test_a_register_may_not_fall(files):
    with pytest.raises(InputError, match=r"line 4: .*less than the reading before"):
        files(hourly(99990, 99998, 5), cumulative=True)
