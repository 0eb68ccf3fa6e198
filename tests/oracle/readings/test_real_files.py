"""Publishers' own exports, against totals that were worked out independently."""

import json
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from windshare.oracle.readings.meter import read_meter
from windshare.oracle.readings.options import ReadOptions
from windshare.oracle.readings.period import readings_for
from windshare.oracle.readings.prices import read_prices

PJM = "generation/pjm_wind_gen_MIDATL_2025-26.csv"
AREAS = "generation/pjm_wind_gen_areas_2020Q3_resaved.csv"


@pytest.fixture(scope="module")
def expected(real_data):
    return json.loads((real_data / "expected.json").read_text(encoding="utf-8"))


def assert_agrees(result, expected):
    assert result["total_mwh"] == float(expected["total_mwh"])
    assert result["months"] == {month: float(mwh) for month, mwh in expected["monthly_mwh"].items()}
    assert result["timezone"] == expected["month_time_zone"]
    assert (result["readings"], result["missing_intervals"]) == (expected["rows_with_value"], 0)


@pytest.mark.parametrize(
    "name",
    [
        PJM,
        "generation/entsoe_PT_2023.csv",
        "generation/smard_DE_hourly_2023.csv",
        "generation/energinet_ElectricityBalanceNonv_DK2.csv",
    ],
)
def test_a_known_layout_needs_no_options(cli, real_data, expected, name):
    assert_agrees(cli.json("meter", real_data / name), expected[name])


@pytest.mark.parametrize("area", ["MIDATL", "RFC", "RTO", "SOUTH", "WEST"])
def test_one_area_of_several(cli, real_data, expected, area):
    result = cli.json("meter", real_data / AREAS, "--where", f"area={area}")
    assert_agrees(result, expected[AREAS]["by_area"][area])


def test_several_areas_are_never_added_up(cli, real_data):
    message = cli.error("meter", real_data / AREAS)
    assert "line 3" in message and "--where area=MIDATL" in message


def test_wholesale_revenue_to_the_cent(wholesale_cents, real_data, expected):
    meter = read_meter(real_data / PJM, ReadOptions())
    prices = read_prices(
        real_data / "prices/pjm_rt_hrl_lmps_ALDENE_PSEG_2025-26.csv", ReadOptions()
    )
    zone = ZoneInfo("America/New_York")
    for label, revenue in expected["wholesale_revenue"]["monthly"].items():
        year, month = map(int, label.split("-"))
        start = int(datetime(year, month, 1, tzinfo=zone).timestamp())
        end = int(datetime(year + month // 12, month % 12 + 1, 1, tzinfo=zone).timestamp())
        readings = readings_for(meter, prices, start, end)
        assert wholesale_cents(readings) == Decimal(revenue) * 100
