import numpy as np
import pytest
from scipy.optimize import minimize, minimize_scalar

from windshare.finance.studies.crowd_game import (
    TABLE_1_YIELD,
    Game,
    best_response,
    equilibrium,
    generation_multiple,
    policy_equivalents,
    price_policy_ceiling,
)

FIGURE_1 = Game(mean_yield=TABLE_1_YIELD)


def random_game(seed):
    draw = np.random.default_rng(seed).uniform
    price, mean = draw(20, 200), draw(0.001, 0.005)
    return Game(
        market_price=price,
        unit_cost=price * mean * draw(0.2, 0.9),
        mean_yield=mean,
        yield_deviation=mean * draw(0.01, 0.2),
        owner_tolerance=draw(1, 20),
        crowd_tolerance=10 ** draw(0, 3),
    )


def vertex(parabola, step):
    """Where a parabola peaks, from three of its values."""
    low, middle, high = parabola(0), parabola(step), parabola(2 * step)
    return step * (1 + (low - high) / (2 * (low - 2 * middle + high)))


class Players:
    """Backward induction by search, on the paper's payoffs (equations 13, 15 and 18) alone."""

    def __init__(self, game):
        self.game = game
        self.scale = game.owner_tolerance * game.mean_yield
        self.scale /= game.market_price * game.yield_deviation**2

    def certainty_equivalent(self, tolerance, paid_per_mwh, outlay):
        risk = (paid_per_mwh * self.game.yield_deviation) ** 2 / (2 * tolerance)
        return paid_per_mwh * self.game.mean_yield - outlay - risk

    def crowd(self, charge, paid):
        def worth(units):
            tolerance = self.game.crowd_tolerance
            return self.certainty_equivalent(tolerance, paid * units, charge * units)

        return max(vertex(worth, self.scale), 0)

    def owner_worth(self, price, own, charge, paid):
        crowd, cost = self.crowd(charge, paid), self.game.unit_cost
        takings = price * own + (price - paid) * crowd
        outlay = cost * (own + crowd) - charge * crowd
        return self.certainty_equivalent(self.game.owner_tolerance, takings, outlay)

    def owner(self, price):
        """The best worth that the owner can reach, and the units then built in all."""

        def choice(x):
            paid = x[0] * price
            charge = paid * self.game.mean_yield - x[1] * margin * x[0]
            own = vertex(lambda own: self.owner_worth(price, own, charge, paid), self.scale)
            return max(own, 0), charge, paid

        margin = price * self.game.mean_yield - self.game.unit_cost
        found = minimize(
            lambda x: -self.owner_worth(price, *choice(x)) / (margin * self.scale),
            [1.2, 0.3],
            method="Nelder-Mead",
            bounds=[(0.01, 2), (0, 1)],
            options={"xatol": 1e-9, "fatol": 1e-13},
        )
        own, charge, paid = choice(found.x)
        return self.owner_worth(price, own, charge, paid), own + self.crowd(charge, paid)

    def owner_alone(self, price):
        def worth(units):
            tolerance, cost = self.game.owner_tolerance, self.game.unit_cost
            return self.certainty_equivalent(tolerance, price * units, cost * units)

        return vertex(worth, self.scale)

    def utility(self, units_at):
        market, lowest = self.game.market_price, self.game.unit_cost / self.game.mean_yield
        return minimize_scalar(lambda w: (w - market) * units_at(w), bounds=(lowest, market)).x


@pytest.mark.parametrize("seed", range(12))
def test_closed_forms_agree_with_a_numerical_solution(seed):
    game = random_game(seed)
    players, ours = Players(game), equilibrium(game)
    price = ours.wholesale_price

    assert players.utility(players.owner_alone) == pytest.approx(price, rel=1e-6)
    assert players.utility(lambda w: players.owner(w)[1]) == pytest.approx(price, rel=1e-3)
    assert players.owner_alone(price) == pytest.approx(ours.units_without)

    best_worth, units = players.owner(price)
    contract = ours.crowd_charge, ours.crowd_return
    assert players.owner_worth(price, ours.owner_units, *contract) == pytest.approx(best_worth)
    assert units == pytest.approx(ours.units_with, rel=1e-5)
    assert players.crowd(*contract) == pytest.approx(ours.crowd_units)


def test_the_papers_parameters_give_proposition_2():
    q, b, mu, sigma, rho, beta = 48.45, 0.1036, 0.0027, 4.9e-5, 5, 20
    alone = rho / sigma**2 * (mu**2 / (4 * b) - b / (4 * q**2))
    ours = equilibrium(Game())

    assert ours.crowd_return == pytest.approx(4 / (1 / q + 3 * mu / b))
    assert ours.crowd_charge == pytest.approx(b)
    assert (ours.units_without, ours.units_with) == pytest.approx((alone, 3 * alone))
    assert ours.owner_units == pytest.approx(
        alone * (1 - beta * (q * mu - b) / (4 * rho * (q * mu + b)))
    )
    assert ours.utility_saving_without == pytest.approx(
        rho * mu * (q * mu - b) ** 2 / (4 * b * q * sigma**2)
    )


def test_a_very_bold_crowd_pays_over_cost_and_the_owner_keeps_no_units():
    ours = equilibrium(Game(crowd_tolerance=1000))
    assert ours.owner_units == pytest.approx(0, abs=1e-6)
    assert ours.crowd_charge > 0.1036


def test_figure_1_is_for_doubling():
    published = {"subsidy": 0.34, "carbon_tax": 0.51, "more_yield": 0.13, "less_cost": 0.19}
    assert policy_equivalents(FIGURE_1, 2) == pytest.approx(published, abs=0.01)


def test_no_subsidy_or_carbon_tax_triples_generation():
    levels = policy_equivalents(FIGURE_1, 3)
    assert (levels["subsidy"], levels["carbon_tax"]) == (None, None)
    assert generation_multiple(FIGURE_1, "less_cost", levels["less_cost"]) == pytest.approx(3)
    assert generation_multiple(FIGURE_1, "carbon_tax", 1e6) == pytest.approx(
        price_policy_ceiling(FIGURE_1)
    )


def test_nobody_buys_an_expected_loss():
    assert best_response(100, [-0.01, 0, 0.02], 0.04).tolist() == [0, 0, 50]
