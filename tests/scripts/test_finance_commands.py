from pathlib import Path

import pytest

from windshare.finance import load_terms, model, risk, sweep
from windshare.finance.terms import EXAMPLES, default_terms, example_terms, to_toml

GRID = "--vary", "debt.tenor_years=10:30:10", "--vary", "debt.fraction=0.5,1"


@pytest.fixture(autouse=True)
def sheet(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path(cli.json("init")["file"])


def test_init_never_overwrites(cli, sheet):
    sheet.write_text("mine")
    assert "exists already" in cli.error("init")
    assert sheet.read_text() == "mine"


def test_a_name_in_another_code_page_comes_out_right_and_with_a_note(cli, sheet):
    named = to_toml(default_terms().replace({"name": "Bałtyk Łeba"}))
    sheet.write_bytes(named.encode("cp1250"))
    outcome = cli("model", sheet)
    assert "Bałtyk Łeba" in outcome.out
    assert "it is not UTF-8" in outcome.err
    sheet.write_bytes(f"# Coût\n{to_toml(default_terms())}".encode("cp1252"))
    assert cli("model", sheet).err == ""


@pytest.mark.parametrize("name", EXAMPLES)
def test_init_writes_each_example_and_its_sources_meet_its_uses(cli, name):
    cli("init", "deal.toml", "--example", name)
    assert load_terms("deal.toml") == example_terms(name)
    found = cli.json("model", "deal.toml")
    assert found["warnings"] == []
    assert sum(found["sources"].values()) == pytest.approx(sum(found["uses"].values()))


def test_an_unknown_example_is_refused(cli):
    assert "choose from default, uk-cfd" in cli.error("init", "deal.toml", "--example", "../uk")
    assert not Path("deal.toml").exists()


def test_a_british_farm_is_modelled_in_its_own_words_and_years(cli):
    cli("init", "uk.toml", "--example", "uk-cfd")
    shown = cli("model", "uk.toml").out + cli("sweep", "uk.toml", *GRID[:2]).out
    assert all(words in shown for words in ("Strike price", "2029/30", "2053/54", "Lenders' fees"))
    assert not any(words in shown for words in ("OREC", "tax benefits"))


def test_a_return_that_rests_on_tax_benefits_says_so(cli, sheet):
    text = sheet.read_text().replace("price_per_mwh = 110.00", "").replace("# target", "target")
    sheet.write_text(text.replace("[tax]", "[tax]\nitc = 0.3"))
    outcome = cli("model", sheet)
    assert "tax benefits that no token pays" in outcome.out
    assert "Most of the after-tax return is tax benefits" in outcome.err
    assert cli.json("model", sheet)["tax_benefits"] > 0.3 * 1.4e9


def test_json_is_what_the_api_gives(cli, sheet):
    terms = default_terms()
    assert model(terms).to_json().items() <= cli.json("model", sheet).items()
    grid = sweep(terms, {"debt.tenor_years": [10, 20, 30], "debt.fraction": [0.5, 1]})
    assert cli.json("sweep", sheet, *GRID) == grid.to_json()
    assert cli.json("risk", sheet, "--draws", 50, "--seed", 3) == risk(terms, 50, 3).to_json()


def test_tables_are_readable(cli, sheet):
    assert "cover on P50" in cli("model", sheet).out
    assert "longer than the farm's life. (2 of 6 cases)" in cli("sweep", sheet, *GRID).out
    assert "50 simulated futures" in cli("risk", sheet, "--draws", 50).out


@pytest.mark.parametrize("vary", [GRID[:2], GRID])
def test_sweep_writes_its_table_and_chart(cli, sheet, vary):
    cases = cli.json("sweep", sheet, *vary, "--out", "a.csv", "--plot", "a.svg")["cases"]
    assert len(Path("a.csv").read_text().splitlines()) == 1 + len(cases)
    assert "debt.tenor_years" in Path("a.svg").read_text()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--out", "terms.toml"), "writes CSV"),
        (("--out", "a.csv", "--plot", "a.doc"), "must end in"),
        (("--out", "a.csv", "--plot", "nowhere/a.png"), "does not exist"),
        (("--out", "a.csv", "--plot", "a.png", "--vary", "debt.rate=0.05"), "one or two"),
        (("--out", "a.csv", "--vary", "debt.rate=0:0.5:0.000001"), "at most 2,000,000"),
    ],
)
def test_a_refused_sweep_writes_nothing(cli, sheet, options, message):
    assert message in cli.error("sweep", sheet, *GRID, *options)
    assert list(Path().iterdir()) == [sheet]


def test_errors_name_the_file(cli, sheet):
    assert "absent.toml: there is no such file" in cli.error("model", "absent.toml")
    text = sheet.read_text().replace("# fraction", "fraction").replace("= 110.00", "= 1")
    sheet.write_text(text)
    assert "terms.toml: debt.fraction cannot be met" in cli.error("model", sheet)
