from decimal import Decimal

import pytest

OFFER = {"offering.crowd_shares": 5000, "offering.crowd_notes": 20_000}
JUNIOR = {"junior.amount": 20_000, "junior.rate": 0.08, "junior.tenor_years": 2}


@pytest.mark.parametrize(
    ("changes", "token", "key"),
    [
        (OFFER | {"offering.regime": "reg-cf"}, "notes", "debt.rate"),
        (OFFER | JUNIOR, "junior", "junior.rate"),
    ],
)
def test_the_same_crowd_fills_the_offering_at_that_coupon_and_not_half_a_point_under(
    cli, sheet, deployed, changes, token, key
):
    crowd = "--investors", 6, "--seed", 2
    pricing = cli.json("crowd", sheet(changes), *crowd)
    rate = pricing["clearing_rate"]

    def subscribed(coupon):
        report = cli.json("offering", "--dir", deployed(changes | {key: coupon}), *crowd)
        return Decimal(report["tranches"][token]["subscribed"])

    [asked] = (point["asked"] for point in pricing["curve"] if point["rate"] == rate)
    assert subscribed(rate - 0.005) < 20_000 <= subscribed(rate) == asked


@pytest.mark.parametrize(
    ("changes", "investors", "words"),
    [
        ({"offering.crowd_notes": 9e6}, 10_000, "That lowers the price by"),
        ({"offering.crowd_notes": 9e6}, 1000, "No saving: the price rises by"),
        ({"offering.crowd_notes": 9e6}, 10, "No coupon up to 20.00% fills it"),
        ({"offering.regime": "ecspr"}, 10_000, "The regime's cap binds first"),
        ({"debt": None}, 100, "offered no loan"),
    ],
)
def test_the_answer_is_in_words_with_its_assumptions(cli, sheet, changes, investors, words):
    shown = cli("crowd", sheet(changes), "--investors", investors).out
    assert words in shown and "crowd.risk_tolerance = 0.002" in shown and "Fryslân" in shown


def test_the_curve_is_drawn(cli, sheet, tmp_path):
    cli.json("crowd", sheet(OFFER), "--plot", tmp_path / "crowd.png")
    assert (tmp_path / "crowd.png").read_bytes().startswith(b"\x89PNG")
    assert "must end in" in cli.error("crowd", sheet(OFFER), "--plot", tmp_path / "crowd.txt")
    assert "2000000" in cli.error("crowd", sheet(OFFER), "--investors", 2_000_001)


def test_an_offering_that_draws_nobody_says_why(cli, deployed):
    outcome = cli("offering", "--dir", deployed({"offering.minimum_ticket": 5e6}))
    assert "nobody subscribed: the most that anyone would put in is" in outcome.err
