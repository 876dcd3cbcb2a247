"""The manual's tables follow the code, and its worked examples reach what they say they find."""

import runpy
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import matplotlib.pyplot as plt
import pytest
import yaml

import mirlink

CHECKOUT = Path(__file__).resolve().parents[2]
DOCS = CHECKOUT / "docs"


@pytest.fixture
def script(monkeypatch):
    """By its path, since PyTables is also called `tables`."""
    monkeypatch.syspath_prepend(DOCS / "tools")
    return lambda name: SimpleNamespace(**runpy.run_path(str(DOCS / "tools" / f"{name}.py")))


@pytest.fixture
def example(script, monkeypatch, tmp_path):
    """Run a page, and return its variables."""
    monkeypatch.chdir(tmp_path)
    run = script("run_examples").run
    yield lambda name: run((DOCS / "examples" / f"{name}.md").read_text(encoding="utf-8"))[1]
    plt.close("all")


def pairs(table):
    return set(zip(table["source"], table["target"], strict=True))


def test_each_table_of_options_stands_once_and_is_current(script):
    tables = script("tables")
    pages = {path.name: path.read_text(encoding="utf-8") for path in tables.PAGES}
    marked = Counter(m["name"] for page in pages.values() for m in tables.MARKED.finditer(page))
    assert marked == Counter(list(tables.TABLES))
    stale = [name for name, page in pages.items() if tables.filled(page) != page]
    assert not stale, "run: python docs/tools/tables.py"


def test_every_figure_is_shown_on_some_page(script):
    pages = [*script("tables").PAGES, CHECKOUT / "README.md"]
    manual = "".join(path.read_text(encoding="utf-8") for path in pages)
    assert [f.name for f in (DOCS / "figures").iterdir() if f"figures/{f.name}" not in manual] == []


def test_the_citation_names_this_version_and_no_person_as_its_author():
    citation = yaml.safe_load((CHECKOUT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == mirlink.__version__
    assert all(set(author) == {"name"} for author in citation["authors"])


def test_the_eeg_example_finds_the_weakened_link(example):
    page = example("eeg-groups")
    planted = {("O1", "P3"), ("P3", "F3"), ("O2", "P4"), ("P4", "F4")}
    assert pairs(page["one"].edges()) == {(f"EEG {a}", f"EEG {b}") for a, b in planted}
    differences = page["groups"].edges()
    assert pairs(differences.head(1)) == {("EEG P3", "EEG F3")}
    assert pairs(differences) <= {("EEG P3", "EEG F3"), ("EEG O1", "EEG F3")}
    assert differences["difference"][0] < 0


@pytest.mark.slow
def test_the_markets_example_dates_the_new_link(example):
    page = example("markets")
    assert pairs(page["network"].edges()) == {("banks", "builders"), ("oil", "airlines")}
    assert pairs(page["changes"]) == {("oil", "airlines")}
    assert page["changes"]["difference"].item() < 0
    found = page["years"].edges().query("source == 'oil' and target == 'airlines'")
    assert found["end_time"].min().year == 2020
    starts = page["years"].starts
    since_2020 = {start for start in starts if page["days"][start].year >= 2020}
    assert since_2020
    assert since_2020 <= set(found["start"])
    assert page["spillover"].table.loc["builders"].drop("builders").idxmax() == "banks"
    assert 'id="windows"' in Path("markets/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_oscillators_example_finds_how_long_to_record(example):
    table = example("oscillators")["table"]
    found = table["found"]
    assert found.index.tolist() == [0.03, 0.1, 0.3]
    assert found.ge(10).idxmax(axis=1).tolist() == [3000, 1000, 300]
    assert table["false"].max(axis=None) < 1


@pytest.mark.filterwarnings("ignore:Gaps")
def test_the_climate_example_recovers_its_effects(example):
    effects = example("climate")["effects"].set_index(["source", "target", "lag"])
    for link, size in {("ocean", "wind", 1): -0.6, ("wind", "rain", 2): 12}.items():
        assert effects.low[link] < size < effects.high[link]
    assert 'id="effect-table"' in Path("pacific/report.html").read_text(encoding="utf-8")
