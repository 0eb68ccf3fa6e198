"""A clean series, rewritten at random, gives its own total or a refusal, and never another."""

import random
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from itertools import accumulate, groupby
from zoneinfo import ZoneInfo

import pytest

from windshare.finance.errors import InputError
from windshare.oracle.readings.meter import read_meter
from windshare.oracle.readings.options import ReadOptions
from windshare.oracle.readings.prices import read_prices

TRIALS = 200
ZONE = ZoneInfo("Europe/Berlin")
# Each spelling with what it is worth. Some are made up, and can only be refused.
ENERGIES = {"Wh": 1, "kWh": 1e3, "KWH": 1e3, "MWh": 1e6, "MW h": 1e6, "GWh": 1e9, "TWh": 1e12}
ENERGIES |= {"megawatt-hours": 1e6, "kW·h": 1e3, "hWh": 100, "MU": 1e9}
POWERS = {"kW": 1e3, "MW": 1e6, "GW": 1e9, "MWh/h": 1e6, "kilowatts": 1e3}
SCALES = {"'000 {}": 1e3, "{} (000s)": 1e3, "thousand {}": 1e3, "{} in thousands": 1e3}
SCALES |= {"x1000 {}": 1e3, "{} x 1000": 1e3, "10^6 {}": 1e6, "Mio. {}": 1e6, "0.1 {}": 0.1}
SCALES |= {"1,000 {}": 1e3, "100 {}": 100, "M {}": 1e6, "lakh {}": 1e5, "{}/10": 0.1, "k {}": 1e3}
MONEY = {"EUR": 1, "€": 1, "euros": 1, "ct": 0.01, "snt": 0.01, "c€": 0.01, "EUR cent": 0.01}
MONEY |= {"kEUR": 1000, "millieuro": 0.001, "PLN": 0.25, "p": 0.0125, "öre": 0.001, "$": 0.8}
PER = {"/MWh": 1, "/kWh": 1000, " per MWh": 1, " per kWh": 1000, "/GWh": 0.001, "/100kWh": 10}


def pick(rng, table):
    text, worth = rng.choice(list(table.items()))
    return text, Decimal(str(worth))


def clean_times(rng):
    """Three whole local days, often over a clock change."""
    first = datetime.fromisoformat(rng.choice(["2025-01-30", "2025-03-29", "2025-10-25"]))
    start, end = (day.replace(tzinfo=ZONE).astimezone(UTC) for day in (first, first + timedelta(3)))
    step = timedelta(minutes=rng.choice([15, 30, 60]))
    return [(start + step * n).astimezone(ZONE) for n in range((end - start) // step)], step


def shaped(rng, times, step, values, name):
    """Rows of headings and of cells, in one of the shapes that publishers use."""
    days = [list(day) for _, day in groupby(zip(times, values, strict=True), lambda p: p[0].date())]
    pairs = [(n, time, value) for day in days for n, (time, value) in enumerate(day, 1)]
    match rng.choice(["stamp", "local", "end", "numbered", "day to a row", "two headings"]):
        case "stamp":
            return [["time", name]], [[t.isoformat(), v] for _, t, v in pairs][
                :: rng.choice([1, -1])
            ]
        case "local":
            return [["Date", "Time", name]], [
                [f"{t:%d.%m.%Y}", f"{t:%H:%M}", v] for _, t, v in pairs
            ]
        case "end":
            return [["Interval end", name]], [
                [str(t.astimezone(UTC) + step), v] for _, t, v in pairs
            ]
        case "numbered":
            word = rng.choice(["Period", "Settlement Period", "Hour", "ISP", "No."])
            return [["date", word, name]], [[str(t.date()), str(n), v] for n, t, v in pairs]
        case "day to a row":
            slots = [f"{name} P{n}" for n in range(1, max(map(len, days)) + 1)]
            return [["date", *slots]], [
                [str(day[0][0].date()), *(v for _, v in day)] for day in days
            ]
    return [["", "Farm"], ["time", name]], [[t.isoformat(), v] for _, t, v in pairs]


def rewritten(rng, times, step, numbers, name, unit):
    separator, mark = rng.choice([",.", ";,", "\t.", "|,"])
    values = [f"{number:f}".replace(".", mark) for number in numbers]
    place = rng.choice(["heading", "brackets", "row", "column", "preamble"])
    name = {"heading": f"{name} {unit}", "brackets": f"{name} [{unit}]"}.get(place, name)
    heads, rows = shaped(rng, times, step, values, name)
    if place == "row":
        heads.append([unit if name in heading else "" for heading in heads[-1]])
    if place == "column":
        heads = [["Unit" * (row is heads[-1]), *row] for row in heads]
        rows = [[unit, *row] for row in rows]
    above = [[rng.choice(["Units: ", "Values in "]) + unit]] * (place == "preamble")
    quoted = ([f'"{c}"' if separator in c else c for c in row] for row in above + heads + rows)
    return [separator.join(row) for row in quoted]


def meter_trial(rng, saved):
    times, step = clean_times(rng)
    wh = [rng.randrange(-2, 400) * 10**5 for _ in times]
    is_power, is_register = rng.random() < 0.3, rng.random() < 0.1
    unit, worth = pick(rng, POWERS if is_power else ENERGIES)
    form, scale = pick(rng, SCALES if rng.random() < 0.5 else {"{}": 1})
    worth *= scale * (Decimal(step.seconds) / 3600 if is_power else 1)
    amounts = accumulate(map(abs, wh)) if is_register and not is_power else wh
    lines = rewritten(rng, times, step, [n / worth for n in amounts], "Net", form.format(unit))
    series = read_meter(saved(*lines), ReadOptions(timezone=str(ZONE)))
    return series, times, wh, lines


def price_trial(rng, saved):
    times, step = clean_times(rng)
    millionths = [rng.randrange(-500, 20_000) * 10**4 for _ in times]
    (money, worth), (per, multiple) = pick(rng, MONEY), pick(rng, PER)
    numbers = [price / (worth * multiple * 10**6) for price in millionths]
    lines = rewritten(rng, times, step, numbers, "Price", money + per)
    series = read_prices(saved(*lines), ReadOptions(timezone=str(ZONE)), "EUR")
    return series, times, millionths, lines


@pytest.mark.parametrize("trial", [meter_trial, price_trial])
def test_the_same_values_or_a_refusal(saved, trial):
    read = 0
    for seed in range(TRIALS):
        try:
            series, times, values, lines = trial(random.Random(seed), saved)
        except InputError:
            continue
        assert series.value.tolist() == values, (seed, lines[:4])
        assert series.start.tolist() == [time.timestamp() for time in times], (seed, lines[:4])
        read += 1
    assert read > TRIALS / 3
