import pytest

from windshare.finance.errors import InputError
from windshare.oracle.readings.options import ReadOptions
from windshare.oracle.readings.prices import read_prices

NEW_YEAR_UTC = 1_735_689_600
PJM = "datetime_beginning_utc,pnode_name,system_energy_price_da,total_lmp_da,row_is_current"


@pytest.mark.parametrize(
    "lines",
    [
        ["time,price", "2025-01-01 00:00,$41.25", "2025-01-01 01:00,-$3"],
        ["time,Price (ct/kWh)", "2025-01-01 00:00,4.125", "2025-01-01 01:00,-0.3"],
        ["time,usd_per_kwh", "2025-01-01 00:00,0.04125", "2025-01-01 01:00,-0.003"],
        [
            PJM,
            "1/1/2025 12:00:00 AM,A,9,99,False",
            "1/1/2025 12:00:00 AM,A,9,41.25,True",
            "1/1/2025 1:00:00 AM,A,9,-3,TRUE",
        ],
        [
            "MTU (CET/CEST),Day-ahead Price [EUR/MWh],Currency,BZN|DE-LU",
            "01.01.2025 01:00 - 01.01.2025 02:00,41.25,EUR,",
            "01.01.2025 02:00 - 01.01.2025 03:00,-3,EUR,",
        ],
        [
            "Datum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen",
            "01.01.2025 01:00;01.01.2025 02:00;41,25",
            "01.01.2025 02:00;01.01.2025 03:00;-3,00",
        ],
        [
            "HourUTC;HourDK;PriceArea;SpotPriceEUR",
            "2025-01-01 01:00;2025-01-01 02:00;DK2;-3,000000",
            "2025-01-01 00:00;2025-01-01 01:00;DK2;41,250000",
        ],
    ],
)
def test_layouts_give_the_same_prices(saved, lines):
    prices = read_prices(saved(*lines), ReadOptions())
    assert prices.start.tolist() == [NEW_YEAR_UTC, NEW_YEAR_UTC + 3600]
    assert prices.value.tolist() == [41_250_000, -3_000_000]


def test_several_nodes_name_the_price_file_s_own_option(saved):
    path = saved(PJM, "1/1/2025 0:00,A,9,1,True", "1/1/2025 0:00,B,9,2,True")
    with pytest.raises(InputError, match=r"line 3: .*--price-where pnode_name=A"):
        read_prices(path, ReadOptions(prefix="--price-"))


def test_assumptions_about_money_are_told(saved):
    path = saved("time,SpotPriceEUR", "2025-01-01 00:00Z,1", "2025-01-01 01:00Z,1")
    assert "per MWh" in " ".join(read_prices(path, ReadOptions(), "EUR").notes)
    with pytest.raises(InputError, match="in EUR and the project's are in USD"):
        read_prices(path, ReadOptions(), "USD")
    assert "read as USD" in " ".join(read_prices(path, ReadOptions(unit="USD/MWh"), "USD").notes)


@pytest.mark.parametrize(
    ("header", "option"), [("wind_generation_mw", "--column"), ("price (cents)", "--unit")]
)
def test_a_doubtful_column_is_not_read_as_a_price(saved, header, option):
    path = saved(f"time,{header}", "2025-01-01 00:00,1", "2025-01-01 01:00,1")
    with pytest.raises(InputError, match=option):
        read_prices(path, ReadOptions())
