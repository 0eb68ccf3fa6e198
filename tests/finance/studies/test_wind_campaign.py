import numpy as np
import pytest
from scipy.integrate import quad

from windshare.finance.studies.wind_campaign.campaigns import Campaign, paper_campaigns
from windshare.finance.studies.wind_campaign.choice import (
    Assumptions,
    choose,
    paper_projects,
    prepared,
    sensitivity,
)

CAMPAIGNS = paper_campaigns()
PROJECTS = paper_projects()
A = PROJECTS[0]


def free(uncertainty):
    return Campaign("free", 0, uncertainty, uncertainty)


def test_tables_4_and_6():
    measurement = [round(100 * each.measurement_uncertainty, 2) for each in CAMPAIGNS]
    total = [round(100 * each.total_uncertainty, 2) for each in CAMPAIGNS]
    assert measurement == [3.08, 3.24, 3.35, 4.27, 10.44]
    assert total == [4.25, 4.36, 4.45, 5.17, 10.84]


@pytest.mark.parametrize(("cap", "best"), [(0.70, "LAFLIDAR"), (0.75, "HAFLIDAR")])
def test_the_papers_six_choices(cap, best):
    assert [choose(project, cap, CAMPAIGNS).best for project in PROJECTS] == [best] * 3


def test_other_terms_change_the_winner_but_never_to_a_mast():
    variations = sensitivity(PROJECTS, [0.70, 0.75], CAMPAIGNS)
    assert len(variations) == 16
    assert len({tuple(variation.best) for variation in variations}) > 1
    assert not {"HHMM", "BHHMM"} & {name for each in variations for name in each.best}


def test_p90_energy_is_that_of_the_p90_wind():
    def mwh(v, mean):
        load = min(0.44 * 0.5 * 1.225 * np.pi * 82**2 * v**3 / 8.3e6, 1)
        density = np.pi * v / (2 * mean**2) * np.exp(-np.pi / 4 * (v / mean) ** 2)
        return 500 * 8760 * 0.85 * load * density

    expected, _ = quad(mwh, 3, 25, args=(9 * (1 - 1.2816 * 0.08),))
    assert choose(A, 0.7, [free(0.08)]).outcomes[0].p90_mwh == pytest.approx(expected, rel=1e-4)


def test_precision_beyond_the_threshold_buys_nothing():
    threshold = choose(A, 0.7, CAMPAIGNS).threshold
    levels = [free(level) for level in (0, threshold - 1e-4, threshold + 1e-4)]
    exact, inside, outside = choose(A, 0.7, levels).outcomes

    assert (exact.gearing, inside.gearing) == pytest.approx((0.7, 0.7))
    assert inside.lcoe == pytest.approx(exact.lcoe, rel=1e-4)
    assert outside.gearing < 0.7 and outside.lcoe > inside.lcoe
    assert exact.min_dscr > 1.3


def test_a_cap_that_never_binds_has_no_threshold():
    assert choose(A, 0.95, CAMPAIGNS).threshold is None


def test_under_a_joint_test_the_tighter_cover_binds():
    joint = prepared(A, Assumptions(dscr_p50=1.5))
    precise, vague = choose(joint, 1, [free(0.01), free(0.15)]).outcomes
    assert precise.min_dscr == pytest.approx(1.5)
    assert vague.lcoe == pytest.approx(choose(A, 1, [free(0.15)]).outcomes[0].lcoe)
