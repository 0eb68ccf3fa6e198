from pathlib import Path

import pytest

from windshare.finance import model, risk, sweep
from windshare.finance.terms import default_terms

GRID = "--vary", "debt.tenor_years=10:30:10", "--vary", "debt.fraction=0.5,1"


@pytest.fixture(autouse=True)
def sheet(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Path(cli.json("init")["file"])


def test_init_never_overwrites(cli, sheet):
    sheet.write_text("mine")
    assert "exists already" in cli.error("init")
    assert sheet.read_text() == "mine"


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
