import hashlib
import random
from itertools import pairwise

import numpy as np
import pytest

from windshare.finance.errors import InputError
from windshare.oracle.readings.period import GapPolicy, PeriodReadings, covers, readings_for
from windshare.oracle.readings.series import Series

HOUR = 3600


def series(values, step=HOUR, source="meter.csv"):
    """Values from time zero, with None for a missing one."""
    rows = [(at * step, (at + 1) * step, v) for at, v in enumerate(values) if v is not None]
    return Series(*np.array(rows).T, source)


def test_the_canonical_form_is_fixed():
    readings = readings_for(series([5, None, -7]), series([9] * 3), 0, 3 * HOUR, GapPolicy.ZERO)
    text = (
        b"# windshare readings 1, gaps=zero, filled=1\nstart,end,wh,price_millionths_per_mwh\n"
        b"0,3600,5,9\n3600,7200,0,9\n7200,10800,-7,9\n"
    )
    assert (readings.to_csv(), readings.digest) == (text, hashlib.sha256(text).digest())
    assert PeriodReadings.from_csv(text) == readings
    for damaged in text[:-3], text.replace(b"7200,0", b"7100,0"), text.replace(b",5", b",05"), b"":
        with pytest.raises(InputError):
            PeriodReadings.from_csv(damaged)


@pytest.mark.parametrize(
    ("wh", "price", "cents"),
    [
        ([10**6] * 3, [5_000] * 3, 2),
        ([10**6] * 3, [-5_000] * 3, -2),
        ([10**6] * 3, [1_666] * 3, 0),
        ([10**12] * 3, [10**12] * 3, 3 * 10**14),
    ],
)
def test_wholesale_revenue_is_exact_and_rounded_once(wholesale_cents, wh, price, cents):
    assert wholesale_cents(readings_for(series(wh), series(price), 0, 3 * HOUR)) == cents


def test_prices_are_weighted_by_time():
    prices = series([10, 40, 100], step=2400)
    assert readings_for(series([1, 1]), prices, 0, 2 * HOUR).price.tolist() == [20, 80]


def test_no_watt_hour_is_lost_or_doubled_at_any_boundary():
    rng = random.Random(1)
    wh = [rng.randint(-1000, 10**6) for _ in range(20)]
    meter, prices = series(wh), series([1], step=20 * HOUR)
    periods = list(pairwise([0, *sorted(rng.sample(range(1, 20 * HOUR), 50)), 20 * HOUR]))
    parts = [readings_for(meter, prices, *period).wh.sum() for period in periods]
    whole = readings_for(meter, prices, 0, 20 * HOUR, cuts=[start for start, _ in periods])
    assert sum(parts) == sum(wh)
    assert parts == [whole.wh[(whole.start >= a) & (whole.end <= b)].sum() for a, b in periods]


def test_a_gap_blocks_only_its_own_period():
    meter, prices = series([1, 1, None, None, 1]), series([1] * 5)
    with pytest.raises(InputError, match=r"meter.csv: 2 intervals .*1970-01-01 02:00 UTC.*--gaps"):
        readings_for(meter, prices, 0, 5 * HOUR, GapPolicy.REFUSE)
    clean = readings_for(meter, prices, 0, 2 * HOUR, GapPolicy.ZERO)
    assert (clean.gap_policy, clean.filled) == (GapPolicy.REFUSE, 0)


def test_interpolation_draws_a_line_across_period_boundaries():
    meter, prices = series([10, None, None, 40]), series([100, 200, None, 400])
    readings = readings_for(meter, prices, 2 * HOUR, 4 * HOUR, GapPolicy.INTERPOLATE)
    assert (readings.wh.tolist(), readings.price.tolist()) == ([30, 40], [300, 400])
    assert (readings.gap_policy, readings.filled) == (GapPolicy.INTERPOLATE, 2)


def test_both_files_must_span_the_period():
    meter, prices = series([1] * 3), series([1] * 2, source="prices.csv")
    assert covers(meter, prices, 0, 2 * HOUR)
    assert not covers(meter, prices, 0, 3 * HOUR)
    with pytest.raises(InputError, match=r"prices.csv: .*does not cover"):
        readings_for(meter, prices, 0, 3 * HOUR, GapPolicy.ZERO)


@pytest.mark.parametrize(
    "wh", [[0, 0, 3, 4], [1, 0, 0, 4], [1, 2, 0, 0], [0, 2, 0, 4], [0, 0, 0, 0]]
)
def test_a_price_that_is_missing_while_output_is_zero_is_no_gap(wh):
    meter, prices = series(wh), series([7 if energy else None for energy in wh] + [None, 7])
    assert covers(meter, prices, 0, 4 * HOUR)
    readings = readings_for(meter, prices, 0, 4 * HOUR)
    assert readings.price.tolist() == [7 if energy else 0 for energy in wh]
    assert (readings.gap_policy, readings.filled) == (GapPolicy.REFUSE, 0)


def test_a_price_file_may_end_where_output_does():
    assert readings_for(series([1, 0, 0]), series([7]), 0, 3 * HOUR).price.tolist() == [7, 0, 0]
    assert not covers(series([1, 1, 0]), series([7]), 0, 3 * HOUR)
    assert not covers(series([1, None, 0]), series([7]), 0, 3 * HOUR)


def test_only_the_idle_part_of_a_gap_in_prices_is_excused():
    meter, prices = series([1, 0, 1, 1]), series([7, None, None, 7])
    with pytest.raises(InputError, match=r"1 interval is missing .* at 1970-01-01 02:00"):
        readings_for(meter, prices, 0, 4 * HOUR)


def test_a_policy_still_fills_and_records_a_price_at_zero_output():
    meter, prices = series([1, 0, 1]), series([2, None, 4])
    readings = readings_for(meter, prices, 0, 3 * HOUR, GapPolicy.INTERPOLATE)
    assert (readings.price.tolist(), readings.filled) == ([2, 3, 4], 1)
