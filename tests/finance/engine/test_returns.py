import numpy as np
import pytest

from windshare.finance.engine.returns import annuity, irr, npv


def roots(flows):
    """Every rate above -100%, from the polynomial's eigenvalues."""
    found = np.roots(flows)
    return sorted(found[(abs(found.imag) < 1e-9) & (found.real > 0)].real - 1)


@pytest.mark.parametrize(
    ("flows", "several"),
    [
        ([-1000, 900, 1800, 3000, -1], True),
        ([-40, -90, 550, 280, -95], True),
        ([100, -50, -80], False),
        ([-1000, 10, 10], False),
        ([-1000, 0.01], False),
        ([-1, 5000], False),
        ([-100, 50, 50], False),
        ([0, -100, 121, 0, 0], False),
        ([-100, *[0.001] * 100], False),
    ],
)
def test_irr_is_the_highest_root_and_says_if_there_are_others(flows, several):
    found = irr(flows)
    assert found.rate == pytest.approx(roots(flows)[-1], abs=1e-9)
    assert found.several == several


@pytest.mark.parametrize("flows", [[-1, -1], [1, 1], [0, 0], [-100, 50, -100]])
def test_flows_with_no_root_have_no_irr(flows):
    assert np.isnan(irr(flows).rate)


def test_irr_of_a_batch_of_random_investments():
    flows = np.random.default_rng(1).uniform(-0.2, 1, (20, 300))
    flows[0] = -5
    assert irr(flows).rate == pytest.approx([roots(column)[-1] for column in flows.T], abs=1e-9)


def test_an_annuity_repays_its_loan_at_any_rate():
    rates = np.array([0, 1e-12, 0.05, -0.02])
    payments = annuity(rates, 10)
    assert payments[:3] == pytest.approx([0.1, 0.1, 0.129504575])
    assert npv(rates, [0 * payments, *[payments] * 10]) == pytest.approx(1)
