from datetime import date

import pytest

from windshare.finance import model
from windshare.finance.settlement.periods import periods
from windshare.finance.settlement.schedule import build_schedule, orec_prices
from windshare.finance.terms import default_terms

TERMS = default_terms()


def test_prices_are_rounded_each_year_as_in_ocean_winds_award():
    """The New Jersey BPU's order: $98.10 rising 2% reaches $148.68 after 21 steps."""
    prices = orec_prices(98.10, TERMS.replace({"revenue.price_escalation": 0.02}), 6)
    assert (prices[0], prices[1], prices[21]) == (98_100_000, 100_060_000, 148_680_000)


def test_the_price_steps_on_the_first_of_june_within_a_period():
    terms = TERMS.replace({"operations.start": date(2025, 7, 1), "operations.period": "quarter"})
    spring, summer = periods(terms)[3:5]
    rows = build_schedule(terms, 6).periods
    assert spring.end - spring.step == 30 * 86_400
    assert (rows[3].orec_price, rows[3].orec_price_after_step) == (110_000_000, 112_200_000)
    assert (summer.step, rows[4].orec_price) == (summer.end, 112_200_000)


@pytest.mark.parametrize("period", ["month", "quarter", "year"])
@pytest.mark.parametrize("repayment", ["sculpted", "annuity", "equal_principal"])
@pytest.mark.parametrize("rate", [0, 0.06])
def test_the_notes_are_repaid_at_the_tenor_and_yield_their_rate(period, repayment, rate):
    changes = {"debt.repayment": repayment, "debt.fraction": 0.6, "debt.rate": rate}
    schedule = build_schedule(TERMS.replace(changes | {"operations.period": period}), 6)
    rows, per_year = schedule.periods, schedule.periods_per_year
    assert sum(row.principal - row.capitalised for row in rows) == schedule.debt
    assert not any(row.service or row.reserve_target for row in rows[18 * per_year :])
    value = sum(row.service / (1 + rate) ** (n / per_year) for n, row in enumerate(rows, 1))
    assert value == pytest.approx(schedule.debt, rel=1e-9)


def test_monthly_service_follows_the_wind_and_keeps_one_cover_all_year():
    year = build_schedule(TERMS, 6).periods[:12]
    covers = [(row.p50_wh * row.orec_price / 1e6 - row.opex) / row.service for row in year]
    assert max(covers) == pytest.approx(min(covers), rel=1e-6)
    assert year[7].service > 2 * year[2].service  # January against August
    assert sum(row.p50_wh for row in year) == 1_439_274 * 10**6


def test_sources_equal_the_models_and_scale_with_the_cashs_decimals():
    result, six, eighteen = model(TERMS), build_schedule(TERMS, 6), build_schedule(TERMS, 18)
    assert (six.debt + six.equity) / 1e6 == pytest.approx(result.funding, abs=0.011)
    assert eighteen.periods[5].interest == six.periods[5].interest * 10**12


@pytest.mark.parametrize("repayment", ["sculpted", "annuity"])
@pytest.mark.parametrize("opex", [200, 230, 260, 290, 340])
def test_no_cent_is_lost_when_the_last_month_of_a_year_pays_nothing(repayment, opex):
    """Years end in August, whose revenue is under these costs. At 340 whole years make a loss."""
    changes = {"operations.start": date(2025, 9, 1), "costs.opex_per_kw_year": opex}
    changes |= {"debt.repayment": repayment, "debt.fraction": 0.1, "revenue.price_escalation": 0}
    schedule = build_schedule(TERMS.replace(changes), 6)
    owed = schedule.debt
    for row in schedule.periods:
        owed += row.capitalised - row.principal
        assert owed >= 0
    assert owed == 0
