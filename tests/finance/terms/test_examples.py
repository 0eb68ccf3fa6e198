from calendar import monthrange

import pytest

from windshare.finance import model
from windshare.finance.settlement.periods import periods
from windshare.finance.terms import EXAMPLES, default_terms, example_terms


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_meets_its_level_payments_in_its_calmest_period(name):
    """The senior instalments follow the seasons, but costs and junior instalments do not."""
    terms = example_terms(name)
    years, per_year = model(terms).years, terms.operations.periods_per_year
    wind = [
        sum(
            terms.operations.seasons[m.month - 1] * monthrange(m.year, m.month)[1] for m in p.months
        )
        for p in periods(terms)[:per_year]
    ]
    calmest = min(wind) / sum(wind)
    senior_part = years.debt_service[1:] / (years.ebitda - years.project_tax)[1:]
    cfads = (calmest * (years.revenue - years.project_tax) - years.opex / per_year)[1:]
    junior = (years.junior_interest + years.junior_principal)[1:] / per_year
    assert (cfads * (1 - senior_part) - junior > 0.1 * calmest * years.revenue[1:]).all()


def test_all_crowd_is_the_default_farm_wholly_offered():
    terms = example_terms("all-crowd")
    raised = model(terms).raised
    apart = {"offering": None, "debt.rate": 0.06}
    assert terms.replace(apart) == default_terms().replace(apart)
    assert terms.offering.crowd_shares >= raised["shares"]
    assert terms.offering.crowd_notes >= raised["notes"]


def test_the_cooperative_offers_its_members_all_that_it_needs():
    terms = example_terms("cooperative")
    assert model(terms).raised == {"shares": terms.offering.crowd_shares, "notes": 0, "junior": 0}
