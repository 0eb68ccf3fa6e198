import csv
import re
import sys

import pytest

SITES = """id,region,latitude,longitude,substructure,capex_per_kw,opex_per_kw_year,ncf
near,North,41.2,-70.5,fixed,4000,100,0.5
deep,North,42.9,-69.4,fixed,7000,100,0.5
deep,North,42.9,-69.4,floating,5000,80,0.5
calm,South,29.1,-80.2,fixed,4000,100,0.3
"""
PRICES = "region,price_per_mwh\nnorth,90\nSouth,40\n"
DEPTHS = (
    "id,depth_m,shore_km,gcf\nshallow,20,20,0.5\nfar,20,150,0.5\nshelf,95,20,0.5\ndeep,600,20,0.5\n"
)
WORTH_OF_20_YEARS = (1 - 1.07**-20) / 0.07


@pytest.fixture
def arguments(tmp_path):
    def write(sites=SITES, prices=None):
        (tmp_path / "sites.csv").write_text(sites)
        (tmp_path / "prices.csv").write_text(prices or "")
        priced = ["--prices", tmp_path / "prices.csv"] if prices else []
        return "study", "sites", tmp_path / "sites.csv", *priced

    return write


def test_lcoe_lace_and_potential(cli, arguments):
    result = cli.json(*arguments(prices=PRICES))
    near, deep, calm = result["sites"]

    assert near["lcoe"] == pytest.approx((0.071 * 4000 + 100) / 4.38)
    assert near["lace"] == pytest.approx(90 + 682 / WORTH_OF_20_YEARS * 0.25 / 4.38)
    assert near["net_value"] == pytest.approx(near["lace"] - near["lcoe"])
    assert (deep["substructure"], calm["substructure"]) == ("floating", "fixed")
    assert [region["economic_potential_mw"] for region in result["regions"]] == [600, 0]
    assert result["total"]["capacity_mw"] == 1800


def test_the_reports_contrasting_sites(cli, arguments):
    sites = "id,region,capex_per_kw,opex_per_kw_year,ncf\n"
    sites += "".join(
        f"{n},{n},1000,{lcoe * 4.38 - 71:.2f},0.5\n" for n, lcoe in [("a", 122), ("b", 92)]
    )
    result = cli.json(*arguments(sites, "region,price\na,93\nb,103\n"), "--capacity-credit", 0)
    assert [site["net_value"] for site in result["sites"]] == pytest.approx([-29, 11])
    assert [region["economic_potential_mw"] for region in result["regions"]] == [0, 600]


def test_a_growing_price_is_carried_to_the_year_and_levelized(cli, arguments):
    prices = "region,price,escalation,year\nNorth,50,0.02,2014\nSouth,50,0,2014\n"
    result = cli.json(*arguments(prices=prices), "--year", 2022, "--capacity-credit", 0)
    growing = 50 * 1.02**8 * (1 - (1.02 / 1.07) ** 20) / (0.07 - 0.02) / WORTH_OF_20_YEARS
    assert [site["lace"] for site in result["sites"]] == pytest.approx([growing, growing, 50])


def test_a_european_spreadsheet_gives_the_same_result(cli, arguments):
    european = SITES.replace(",", ";").replace(".", ",")
    assert cli.json(*arguments(european)) == cli.json(*arguments(SITES))


def test_a_region_matches_however_its_accents_are_stored(cli, arguments):
    sites, prices = SITES.replace("South", "Co\u0302te"), PRICES.replace("South", "C\u00f4te")
    assert cli.json(*arguments(sites, prices))["sites"][2]["region"] == "C\u00f4te"


def test_the_table_the_file_and_the_map(cli, arguments, tmp_path):
    out, plot = tmp_path / "out.csv", tmp_path / "map.png"
    outcome = cli(*arguments(SITES.replace("near", "=A1"), PRICES), "--out", out, "--plot", plot)
    assert "87.67" in outcome.out
    assert [row["id"] for row in csv.DictReader(out.open())] == ["'=A1", "deep", "calm"]
    assert plot.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("sites", "prices", "message"),
    [
        (SITES.replace("0.3", "30"), None, "line 5: '30' in column 'ncf'.*write 0.3 for 30%"),
        (SITES.replace("7000", ""), None, "line 3: the blank in column 'capex_per_kw'"),
        (SITES.replace("capex_per_kw", "capex"), None, "too small for a whole plant"),
        (SITES.replace("floating", "fixed"), None, "line 4: site 'deep' is listed twice"),
        (SITES.replace("ncf", "yield"), None, "no column 'net_capacity_factor'"),
        (DEPTHS.replace("600", "1600"), None, "line 5: '1600' in column 'depth_m'"),
        (SITES, "region,price\nNorth,90\n", "prices.csv: there is no price for region 'South'"),
        (SITES, PRICES + "NORTH,91\n", "line 4: region 'NORTH' has a price already"),
    ],
)
def test_a_faulty_table_is_refused(cli, arguments, sites, prices, message):
    assert re.search(message, cli.error(*arguments(sites, prices)))


def test_the_table_is_not_written_over(cli, arguments, tmp_path):
    assert "being read" in cli.error(*arguments(), "--out", tmp_path / "sites.csv")


def test_deriving_costs_without_the_extra_says_what_to_install(cli, arguments, monkeypatch):
    monkeypatch.setitem(sys.modules, "NRWAL", None)
    assert "windshare[sites]" in cli.error(*arguments(DEPTHS))


def test_costs_from_depth_and_distance(cli, arguments):
    pytest.importorskip("NRWAL", reason="the optional `sites` extra is not installed")
    late = cli.json(*arguments(DEPTHS))["sites"]
    early = cli.json(*arguments("\n".join(DEPTHS.splitlines()[:2])), "--year", 2015)["sites"]

    assert [site["substructure"] for site in late] == ["fixed", "fixed", "floating", "floating"]
    assert late[0]["lcoe"] < min(late[1]["lcoe"], early[0]["lcoe"])


def test_real_sites_agree_with_their_own_lcoe(cli, real_data):
    path = real_data / "sites" / "rev_example_offshore_data_2021.csv"
    theirs = [float(row["LCOE"]) for row in csv.DictReader(path.read_text().splitlines())]
    ours = [site["lcoe"] for site in cli.json("study", "sites", path)["sites"]]
    assert len(ours) == 1419
    assert ours == pytest.approx(theirs, rel=0.02)
