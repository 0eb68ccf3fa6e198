from fractions import Fraction

import pytest

from windshare.finance.errors import InputError
from windshare.finance.files.stated import stated_unit
from windshare.finance.files.table import read_table
from windshare.finance.files.units import UnitError, parse_unit

HUNDREDTH = Fraction(1, 100)


@pytest.mark.parametrize(
    ("label", "quantity", "factor"),
    [
        ("Net generation ('000 kWh)", "Wh", 10**6),
        ("Energy (10³ kWh)", "Wh", 10**6),
        ("Energy (1.000 kWh)", "Wh", 10**6),
        ("Energy in 1000 kWh", "Wh", 10**6),
        ("kWh (thousands)", "Wh", 10**6),
        ("Erzeugung in Mio. kWh", "Wh", 10**9),
        ("thousand megawatthours", "Wh", 10**9),
        ("Energy (MW h)", "Wh", 10**6),
        ("Energy G Wh", "Wh", 10**9),
        ("Valeur (TWh)", "Wh", 10**12),
        ("Import/Export kWh", "Wh", 10**3),
        ("WTG10 kWh", "Wh", 10**3),
        ("Turbine 10 (kWh)", "Wh", 10**3),
        ("ActivePowerKW", "W", 10**3),
        ("P_kW", "W", 10**3),
        ("power_w", "W", 1),
        ("net (MWh/h)", "W", 10**6),
        ("wind_speed_100m (mp/h)", "m/s", Fraction(1609344, 3600_000)),
        ("wind_kts", "m/s", Fraction(1852, 3600)),
        ("u (m s**-1)", "m/s", 1),
        ("speed (in 0.1 m/s)", "m/s", Fraction(1, 10)),
        ("Wind W", None, 1),
    ],
)
def test_a_quantity_is_read_with_its_scale(label, quantity, factor):
    unit = parse_unit(label)
    assert (unit.quantity, unit.factor) == (quantity, factor)


@pytest.mark.parametrize(
    ("label", "currency", "scale"),
    [
        ("Hinta (snt/kWh)", "EUR", HUNDREDTH),
        ("c€/kWh", "EUR", HUNDREDTH),
        ("GBp/kWh", "GBP", HUNDREDTH),
        ("Price per MWh (pence)", "GBP", HUNDREDTH),
        ("Weighted_IMRP_GBP_Per_MWh", "GBP", 1),
        ("Cena (zł/MWh)", "PLN", 1),
        ("price_vnd_kwh", "VND", 1),
        ("Price (TRY/MWh)", "TRY", 1),
        ("PriceEURMWh", "EUR", 1),
        ("Opex £'000", "GBP", 1000),
        ("Opex MSEK", "SEK", 10**6),
        ("Opex (€m)", "EUR", 10**6),
    ],
)
def test_money_is_read_with_its_currency(label, currency, scale):
    unit = parse_unit(label)
    assert (unit.currencies, unit.scale) == ({currency}, scale)


@pytest.mark.parametrize(
    "label",
    [
        "Price (xyz/kWh)",
        "Price ($/MMBtu)",
        "Price EUR/100kWh",
        "Price (EUR) per therm",
        "Price (EUR or DKK/MWh)",
        "Energy (GJ)",
        "Energy (myriad kWh)",
        "Energy (0.5 kWh)",
        "Energy 1000 kWh",
        "Energy (kWh) x 1000",
        "Output (MW) / 10",
        "M kWh",
        "hWh",
        "Energy in myriad kWh",
        "kW per turbine",
        "MW and MWh",
    ],
)
def test_what_is_not_wholly_understood_is_refused(label):
    with pytest.raises(UnitError):
        parse_unit(label)


@pytest.fixture
def stated(tmp_path):
    def read(head, kind, cells="5"):
        (tmp_path / "t.csv").write_text(f"{head}\n2025-01-01,{cells}\n", encoding="utf-8")
        table = read_table(tmp_path / "t.csv")
        return stated_unit(table, table.headers[1], kind.split(), "ask")

    return read


@pytest.mark.parametrize(
    ("head", "kind", "cells", "factor"),
    [
        ("date,net\n,'000 kWh", "output", "5", 10**6),
        (",MWh\ndate,net", "output", "5", 10**6),
        ("date,net,UOM", "output", "5,GWh", 10**9),
        ("date,net (MWh),Unit", "output", "5,T1", 10**6),
        ("Units: 1000 kWh\ndate,net", "output", "5", 10**6),
        ("All values in thousands of kWh\ndate,net", "output", "5", 10**6),
        ("# Data of a 600 MW farm\n# net: metered energy (kWh)\ndate,net", "output", "5", 10**3),
        ("Prices in EUR/MWh\ndate,net (kWh)", "output", "5", 10**3),
        ("Spot prices in öre/kWh\ndate,SE3", "price money", "5", 10),
        ("Costs in EUR thousands\ndate,opex", "money", "5", 1000),
        ("A raise of EUR 5 million\ndate,shares,units", "money", "5,100", 1),
    ],
)
def test_a_unit_is_found_wherever_the_file_states_it(stated, head, kind, cells, factor):
    assert stated(head, kind, cells).factor == factor


@pytest.mark.parametrize(
    ("head", "kind", "cells"),
    [
        ("date,net (MWh)\n,kWh", "output", "5"),
        ("Values in thousands\ndate,net (MWh)", "output", "5"),
        ("Multiplier: 400\ndate,net (kWh)", "output", "5"),
        ("date,net (EUR)", "output", "5"),
        ("date,price_xyz_kwh", "price money", "5"),
        ("date,price (xyz)", "price money", "5"),
        ("date,price (EUR/MWh),Currency", "price money", "5,SEK"),
        ("date,price (EUR/MWh)", "price money", "5 PLN"),
        ("Prices in ct/kWh\ndate,price per kWh", "price money", "5"),
        ("Prices in xyz/kWh\ndate,price", "price money", "5"),
        ("date,speed\n,(furlongs)", "speed", "5"),
    ],
)
def test_a_file_that_is_unclear_about_a_unit_is_a_question(stated, head, kind, cells):
    with pytest.raises(InputError, match=r"is unclear, as .*; ask"):
        stated(head, kind, cells)
