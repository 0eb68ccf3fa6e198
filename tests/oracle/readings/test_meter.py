import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from windshare.finance.errors import InputError
from windshare.oracle.readings.meter import monthly_wh

MWH = 10**6
NEW_YORK = ZoneInfo("America/New_York")


def at(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp())


def times(first, count, minutes=60):
    start = datetime.fromisoformat(first).replace(tzinfo=UTC)
    return [start + timedelta(minutes=minutes * step) for step in range(count)]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("time", "2025-07-31 13:00", "2025-07-31 14:00"),
        ("time", "2025-07-31T13:00:00.000Z", "2025-07-31T14:00:00.000Z"),
        ("time", "2025-07-31 09:00:00-04:00", "2025-07-31 10:00:00-04:00"),
        ("time", "2025-07-31 18:30+0530", "2025-07-31 19:30+0530"),
        ("time", "7/31/25 1:00 PM", "7/31/25 2:00 PM"),
        ("time", "31.07.2025 15.00 CEST", "31.07.2025 16.00 CEST"),
        ("time", "31-Jul-2025 13:00", "31-Jul-2025 14:00"),
        ("time", '"Thursday, July 31st, 2025 1 pm"', '"Thursday, July 31st, 2025 2 pm"'),
        ("time", "202507311300", "202507311400"),
        ("time", "20250731T130000Z", "20250731T140000Z"),
        ("time", "1753966800", "1753970400"),
        ("time", "45869.5416666667", "45869.5833333333"),
        ("time", "2025-07-31 13:59:59", "2025-07-31 14:59:59"),
        ("Time (UTC+2)", "2025-07-31 15:00", "2025-07-31 16:00"),
        ("time_ept", "2025-07-31 09:00", "2025-07-31 10:00"),
        ("IntervalEnd", "2025-07-31 14:00", "2025-07-31 15:00"),
        ("date,time", "31/07/2025,13:00", "31/07/2025,14:00"),
        ("date,time", "31/07/2025,13:00 - 14:00", "31/07/2025,14:00 - 15:00"),
        ("date,Hour Ending", "2025-07-31,14", "2025-07-31,15"),
        ("year,month,day,hour", "2025,7,31,13", "2025,7,31,14"),
        ("from,to", "2025-07-31 13:00,2025-07-31 14:00", "2025-07-31 14:00,2025-07-31 15:00"),
        ("from,to", "2025-07-31 13:00,2025-07-31 13:59", "2025-07-31 14:00,2025-07-31 14:59"),
    ],
)
def test_ways_to_write_a_time(read, header, first, second):
    series = read(f"{header},MW", f"{first},2", f"{second},-1")
    assert series.start.tolist() == [at("2025-07-31 13:00"), at("2025-07-31 14:00")]
    assert series.value.tolist() == [2 * MWH, -MWH]


@pytest.mark.parametrize(
    ("head", "wh"),
    [
        (["time,power_kw"], 3_000),
        (["time,Output [MW]"], 3 * MWH),
        (["time,Power (W)"], 3),
        (["time,EnergyMWh"], 12 * MWH),
        (["time,net (MWh/h)"], 3 * MWH),
        (["time,net", ",kWh"], 12_000),
        (["Unit: GWh", "time,net"], 12_000 * MWH),
    ],
)
def test_power_is_multiplied_by_time_and_energy_is_not(read, head, wh):
    assert read(*head, "2025-01-01 00:00,12", "2025-01-01 00:15,12").value.tolist() == [wh, wh]


def test_fractions_of_a_watt_hour_do_not_add_up_or_depend_on_other_rows(read):
    rows = [f"{time},1" for time in times("2025-01-01", 288, minutes=5)]
    whole = read("time,kW", *rows)
    assert whole.value.sum() == 24_000
    assert read("time,kW", *rows[7:]).value.tolist() == whole.value[7:].tolist()


@pytest.mark.parametrize("first", ["2025-03-09 00:00", "2025-11-02 00:00"])
@pytest.mark.parametrize("minutes", [15, 60])
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("stamp", ["start", "end", "start plus step", "both"])
def test_clock_changes_lose_and_repeat_nothing(read, first, minutes, direction, stamp):
    instants, step = times(first, 48, minutes), timedelta(minutes=minutes)

    def written(instant):
        start, end = (
            time.astimezone(NEW_YORK).replace(tzinfo=None) for time in (instant, instant + step)
        )
        forms = {"start": start, "end": end, "start plus step": start + step}
        return forms.get(stamp, f"{start} - {end}")

    rows = [f"{written(instant)},{wh}" for wh, instant in enumerate(instants)][::direction]
    stamps = "start" if stamp == "start" else "end"
    series = read("time,Wh", *rows, timezone="America/New_York", stamps=stamps)
    assert series.start.tolist() == [instant.timestamp() for instant in instants]
    assert series.value.tolist() == list(range(48))


def test_row_order_and_repeated_rows_change_nothing(read):
    rows = [f"{time},{wh}" for wh, time in enumerate(times("2025-01-01", 50))]
    series = read("time,Wh", *random.Random(1).sample(rows + rows[:5], 55))
    assert series.value.tolist() == list(range(50))
    assert any("counted once (5 " in note for note in series.notes)


def test_a_change_of_resolution_is_not_a_row_of_gaps(read):
    instants = times("2025-01-01", 48) + times("2025-01-03", 96, minutes=15)
    series = read("time,MW", *(f"{time},1" for time in instants))
    assert (series.value.sum(), list(series.gaps())) == (72 * MWH, [])


@pytest.mark.parametrize(
    ("header", "labels", "stamps"),
    [
        ("month", ["2025-02", "2025-03", "2025-04"], None),
        ("month", ["Feb 2025", "März 2025", "Apr-25"], None),
        ("year,month", ["2025,2", "2025,3", "2025,4"], None),
        ("date", ["2025-02-28", "2025-03-31", "2025-04-30"], None),
        ("date", ["2025-03-01", "2025-04-01", "2025-05-01"], "end"),
        ("time", ["2025-02-01T05:00Z", "2025-03-01T05:00Z", "2025-04-01T04:00Z"], None),
        ("from,to", ["2/1/2025,2/28/2025", "3/1/2025,3/31/2025", "4/1/2025,4/30/2025"], None),
    ],
)
def test_monthly_mean_power_uses_each_month_s_own_hours(read, header, labels, stamps):
    rows = [f"{label},1" for label in labels]
    series = read(f"{header},MW", *rows, timezone="America/New_York", stamps=stamps)
    assert monthly_wh(series) == {"2025-02": 672 * MWH, "2025-03": 743 * MWH, "2025-04": 720 * MWH}


def test_a_quantity_is_not_taken_for_a_spreadsheet_date(read):
    series = read("per day,date", "45000.5,2025-01-01", "45001.5,2025-01-02", unit="Wh")
    assert (series.start[0], series.value.sum()) == (at("2025-01-01"), 90002)


def test_numbered_intervals_fill_their_day(read):
    series = read("date,period,MW", *(f"2025-01-31,{period},1" for period in range(1, 97)))
    assert (series.start[0], series.value.tolist()) == (at("2025-01-31"), [MWH // 4] * 96)


def test_missing_months_are_counted_as_months(read):
    assert [gap.intervals for gap in read("month,MWh", "2025-02,1", "2026-03,1").gaps()] == [12]


def test_a_day_has_23_hours_in_spring(read):
    series = read("date,MW", "2025-03-08,1", "2025-03-09,1", timezone="America/New_York")
    assert series.value.tolist() == [24 * MWH, 23 * MWH]


def test_months_follow_the_offsets_that_the_stamps_carry(read):
    rows = [f"{time.astimezone(NEW_YORK)},1" for time in times("2025-03-01 05:00", 744)]
    assert monthly_wh(read("time,MW", *rows)) == {"2025-03": 743 * MWH, "2025-04": MWH}


@pytest.mark.parametrize(
    "units",
    ["# Units: time in UTC, local_time in Europe/Berlin, electricity in kW",
     '# {"units": {"time": "UTC", "local_time": "Europe/Berlin", "electricity": "kW"}}'],
)  # fmt: skip
def test_renewables_ninja(read, units):
    series = read(
        "# Renewables.ninja Wind (Point API) - 54.0, 6.5",
        units,
        '# {"params": {"capacity": 1, "height": 100}}',
        "time,local_time,electricity",
        "2019-01-01 00:00,2019-01-01 01:00,0.912",
        "2019-01-01 01:00,2019-01-01 02:00,0.5",
        timezone="Asia/Tokyo",
    )
    assert (series.start[0], series.value.tolist()) == (at("2019-01-01"), [912, 500])


@pytest.mark.parametrize(
    ("day", "periods", "midnight"),
    [("2025-03-30", 46, "2025-03-30 00:00"), ("2025-10-26", 50, "2025-10-25 23:00")],
)
def test_elexon_counts_half_hours_from_london_midnight(read, day, periods, midnight):
    header = "SettlementDate,SettlementPeriod,BmUnit,Quantity"
    rows = [f"{day},{period},T_EXMPL-1,1.5" for period in range(1, periods + 2)]
    series = read(header, *rows[:-1])
    assert series.start.tolist() == [at(midnight) + 1800 * step for step in range(periods)]
    assert monthly_wh(series) == {day[:7]: periods * 1_500_000}
    with pytest.raises(InputError, match=f"not from 1 to {periods}"):
        read(header, *rows)


HOUR_0, HOUR_1 = "2025-01-01 00:00", "2025-01-01 01:00"


@pytest.mark.parametrize(
    ("lines", "message", "fix"),
    [
        (["time,net", f"{HOUR_0},1", f"{HOUR_1},1"], "line 2: .*--unit", {"unit": "mwh"}),
        (["date,MWh", "01/02/2025,1", "02/02/2025,1"],
         "line 2: .*--date-order", {"date_order": "dmy"}),
        (["time;MWh", f"{HOUR_0};1.234", f"{HOUR_1};1"],
         "line 2: .*--decimal", {"decimal": "comma"}),
        (["time,MWh", f"{HOUR_0},1"], "line 2: .*--interval", {"interval": "1h"}),
        (["time,a_mw,b_mw", f"{HOUR_0},1,2", f"{HOUR_1},1,2"], "--column", {"column": "B MW"}),
        (["time,Area,MW", f"{HOUR_0},A,1", f"{HOUR_1},A,1", f"{HOUR_1},B,1"],
         "line 4: .*--where Area=A", {"where": ("area=a",)}),
        (["time,tag,MW", f"{HOUR_0},A,1", f"{HOUR_0},B,1", f"{HOUR_1},A,1", f"{HOUR_1},B,1"],
         "line 3: .*--where tag=A", {"where": ("tag=B",)}),
        (["time,MW", "2025-11-02 00:00,1", "2025-11-02 01:00,2", "2025-11-02 01:00,3"],
         "line 4: .*line 3.*--timezone", {"timezone": "America/New_York"}),
    ],
)  # fmt: skip
def test_an_error_names_the_option_that_settles_it(read, lines, message, fix):
    with pytest.raises(InputError, match=message):
        read(*lines)
    assert read(*lines, **fix).value.sum() > 0


@pytest.mark.parametrize(
    ("last", "message"),
    [
        ("2025-03-09 02:00,1", "line 6: the clocks go forward"),
        ("2025-03-09 00:20,1", "line 6: this time falls within"),
        ("2025-02-30 00:00,1", "line 6: '2025-02-30 00:00' is not a time"),
        (",1", "line 6: the time is blank"),
        ("2025-03-09 03:00,1e30", "line 6: .*beyond the limit"),
    ],
)
def test_a_faulty_row_is_named(read, last, message):
    rows = [f"{time:%Y-%m-%d %H:%M},1" for time in times("2025-03-08 21:00", 4)]
    with pytest.raises(InputError, match=message):
        read("time,MW", *rows, last, timezone="America/New_York")


def test_the_project_s_zone_is_only_a_fallback(read):
    rows = f"{HOUR_0},1", f"{HOUR_1},1"
    plain = read("time,MW", *rows, default_timezone="America/New_York")
    assert plain.start[0] == at("2025-01-01 05:00")
    assert any("America/New_York" in note for note in plain.notes)
    assert read("time_utc,MW", *rows, default_timezone="America/New_York").start[0] == at(HOUR_0)
