from datetime import date

import pytest

from windshare.finance import model
from windshare.finance.settlement.periods import periods
from windshare.finance.settlement.prices import contract_prices
from windshare.finance.settlement.scheduling import build_schedule
from windshare.finance.terms import default_terms

TERMS = default_terms()


def test_prices_are_rounded_each_year_as_in_ocean_winds_award():
    """The New Jersey BPU's order: $98.10 rising 2% reaches $148.68 after 21 steps."""
    prices = contract_prices(98.10, TERMS.replace({"revenue.price_per_mwh": 98.10}), 6)
    assert (prices[0], prices[1], prices[21]) == (98_100_000, 100_060_000, 148_680_000)


def test_the_price_steps_on_the_first_of_june_within_a_period():
    terms = TERMS.replace({"operations.start": date(2025, 7, 1), "operations.period": "quarter"})
    spring, summer = periods(terms)[3:5]
    rows = build_schedule(terms, 6).periods
    assert spring.end - spring.step == 30 * 86_400
    assert (rows[3].offtake.price, rows[3].offtake.price_after_step) == (110_000_000, 112_200_000)
    assert (summer.step, rows[4].offtake.price) == (summer.end, 112_200_000)


@pytest.mark.parametrize("period", ["month", "quarter", "half", "year"])
@pytest.mark.parametrize("repayment", ["sculpted", "annuity", "equal_principal"])
@pytest.mark.parametrize("rate", [0, 0.06])
def test_the_notes_are_repaid_at_the_tenor_and_yield_their_rate(period, repayment, rate):
    changes = {"debt.repayment": repayment, "debt.fraction": 0.6, "debt.rate": rate}
    schedule = build_schedule(TERMS.replace(changes | {"operations.period": period}), 6)
    rows, per_year = schedule.periods, schedule.periods_per_year
    due, debt = [row.instalments[0] for row in rows], schedule.loans[0].debt
    assert due[18 * per_year - 2].balance > due[18 * per_year - 1].balance == 0
    assert not any(
        row.instalments[0].service or row.reserve_target for row in rows[18 * per_year :]
    )
    value = sum(row.service / (1 + rate) ** (n / per_year) for n, row in enumerate(due, 1))
    assert value == pytest.approx(debt, rel=1e-9)


def test_monthly_service_follows_the_wind_and_keeps_one_cover_all_year():
    year = build_schedule(TERMS, 6).periods[:12]
    service = [row.instalments[0].service for row in year]
    covers = [
        (r.p50_wh * r.offtake.price / 1e6 - r.opex) / s for r, s in zip(year, service, strict=True)
    ]
    assert max(covers) == pytest.approx(min(covers), rel=1e-6)
    assert service[7] > 2 * service[2]  # January against August
    assert sum(row.p50_wh for row in year) == 1_439_274 * 10**6


def test_sources_equal_the_models_and_scale_with_the_cashs_decimals():
    result, six, eighteen = model(TERMS), build_schedule(TERMS, 6), build_schedule(TERMS, 18)
    assert sum(six.sizes.values()) / 1e6 == pytest.approx(result.funding, abs=0.011)
    assert (
        eighteen.periods[5].instalments[0].interest
        == six.periods[5].instalments[0].interest * 10**12
    )


@pytest.mark.parametrize("repayment", ["sculpted", "annuity"])
@pytest.mark.parametrize("opex", [200, 230, 260, 290, 340])
def test_no_cent_is_lost_when_the_last_month_of_a_year_pays_nothing(repayment, opex):
    """Years end in August, whose revenue is under these costs. At 340 whole years make a loss."""
    changes = {"operations.start": date(2025, 9, 1), "costs.opex_per_kw_year": opex}
    changes |= {"debt.repayment": repayment, "debt.fraction": 0.1, "revenue.price_escalation": 0}
    schedule = build_schedule(TERMS.replace(changes), 6)
    owed, rate = schedule.loans[0].debt, schedule.loans[0].period_rate / 1e18
    for due in (row.instalments[0] for row in schedule.periods):
        assert due.balance == pytest.approx(owed * (1 + rate) - due.service, abs=5001)
        owed = due.balance
        assert owed >= 0
    assert owed == 0


def test_a_junior_annuity_pays_the_closed_forms_instalment():
    junior = {"junior.amount": 10e6, "junior.rate": 0.075, "junior.tenor_years": 5}
    rows = build_schedule(TERMS.replace(junior | {"operations.period": "half"}), 6).periods
    half = 1.075**0.5 - 1
    instalment = 10e6 * half / (1 - (1 + half) ** -10)
    service = [row.instalments[1].service / 1e6 for row in rows]
    assert service == pytest.approx([instalment] * 10 + [0] * 40, abs=0.02)


def test_no_instalment_falls_in_a_month_whose_allowance_has_run_out():
    changes = {"operations.orec_allowance_mwh": 1.1e6, "debt.reserve_months": 0}
    assert [text for text in model(TERMS.replace(changes)).warnings if "notes" in text] == []
