import importlib.util
import shutil
from pathlib import Path

import pandas as pd
import pytest
from browser import open_page
from PIL import Image

from mirlink.reports.run_report import render_report
from mirlink.reports.run_summary import findings

DOCS = Path(__file__).parents[2] / "docs"
CLAIM = {
    "experiment": "maps",
    "p_sl": "0.1",
    "statement": "50,000 samples are enough.",
    "paper": "Dist 0",
    "ours": "Dist 0.25",
    "verdict": "does not hold",
}


@pytest.fixture
def image(tmp_path):
    path = tmp_path / "results" / "figures" / "circle_maps.roc.png"
    path.parent.mkdir(parents=True)
    Image.radial_gradient("L").resize((2000, 1000)).save(path)
    return path


def section(name, image):
    description = {
        "name": name,
        "title": "<b>Maps</b>",
        "system": {"name": "circle_maps", "alpha": 0.03, "r": 0.1},
        "axes": {"system.r": [0.1, 0.2]},
    }
    return {"description": description, "figures": [(image, "A caption.")], "tables": ["a.csv"]}


def test_the_page_shows_claims_and_figures_with_no_other_file(tmp_path, image):
    path = tmp_path / "report.html"
    path.write_text(render_report("Report", [section("maps", image)], [CLAIM]), encoding="utf-8")
    image.unlink()
    with open_page(path) as page:
        text = page.evaluate("document.body.innerText")
        assert page.evaluate("document.images[0].naturalWidth") == 2000
        assert not page.errors
    assert all(
        words in text for words in ("<b>Maps</b>", "Dist 0.25", "does not hold", "A caption.")
    )


def test_a_users_sweep_gets_its_settings_and_no_claims(image):
    html = render_report("Report", [section("mine", image)], [CLAIM | {"verdict": "not run"}])
    assert 'id="claims"' not in html
    assert "<dd>name circle_maps; alpha 0.03</dd>" in html
    assert "<dt>system.r</dt><dd>0.1, 0.2</dd>" in html


def test_findings_name_nodes_as_they_are_and_stay_text_on_the_page(tmp_path, image):
    table = tmp_path / "mine" / "consensus.csv"
    table.parent.mkdir()
    table.write_text("source,target,linked\n'=a,<i>,True\n'b,c,True\nc,d,False\n")
    found = findings([table], tmp_path)
    assert found == {"mine": ["2 consensus links: =a-<i> and 'b-c"]}
    assert "=a-&lt;i&gt;" in render_report("Report", [section("mine", image)], findings=found)


def update_manual(tmp_path, verdict):
    spec = importlib.util.spec_from_file_location("update", DOCS / "tools/update_reproduction.py")
    script = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(script)
    pd.DataFrame([CLAIM | {"verdict": verdict}]).to_csv(tmp_path / "results" / "claims.csv")
    shutil.copy(DOCS / "reproduction.md", tmp_path)
    script.update(tmp_path / "results", tmp_path)
    return (tmp_path / "reproduction.md").read_text(encoding="utf-8")


def test_the_manual_takes_its_table_and_small_figures_from_a_run(tmp_path, image):
    text = update_manual(tmp_path, "does not hold")
    assert "| 50,000 samples are enough. | 0.1 | Dist 0 | Dist 0.25 |" in text
    assert "50,000 samples are enough (0.1)." in update_manual(tmp_path, "holds")
    with Image.open(tmp_path / "figures" / image.name) as small:
        assert (small.mode, small.size) == ("P", (1000, 500))


def test_the_manual_refuses_a_run_that_is_not_the_whole_paper(tmp_path, image):
    with pytest.raises(ValueError, match="too small: 1"):
        update_manual(tmp_path, "too small")
