"""Copy a finished scoreboard's figures into the manual.

python docs/tools/update_scoreboard.py results
"""

import argparse
import fnmatch
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import pandas as pd
from update_reproduction import copy_figures

from mirlink.evaluation.scoreboard import EVERY_PAIR, Part, mean_over_kinds
from mirlink.experiments.config.layers import read_layer
from mirlink.figures.scoreboard import ANY_LINK, AUROC, DIRECTED, F1, FALSE, LIKELY, Measure
from mirlink.reports.scoreboard import OURS

CONFIG = Path(__file__).resolve().parents[2] / "config"
_MARKED = re.compile(r"(<!-- scoreboard: (?P<name>\w+) -->\n).*?(<!-- /scoreboard -->)", re.DOTALL)
_OUR_COLUMNS = {"False": FALSE, "Likely": LIKELY, "Directed": DIRECTED, "AUROC": AUROC}
_HARDEST = 6  # rows of a table; the run's own page has all

Rows = Sequence[tuple[str, pd.DataFrame]]


def update(results: Path, docs: Path, config: Path = CONFIG) -> None:
    """Rewrite each marked block of scoreboard.md, and each figure that the manual shows."""
    summary = pd.read_csv(results / "compare.csv", dtype={"data": str, "kind": str})
    shipped, groups = (read_layer(config / f"{name}.yaml") for name in ("compare", "public_sets"))
    _require_whole(summary, shipped["experiments"], groups)
    record = json.loads((results / shipped["compare"][0] / "run.json").read_bytes())
    blocks = _blocks(summary, record["seed"])

    page = docs / "scoreboard.md"
    text = page.read_text(encoding="utf-8")
    if lost := blocks.keys() - {found["name"] for found in _MARKED.finditer(text)}:
        raise ValueError(f"{page} has lost the markers around '{min(lost)}'")
    text = _MARKED.sub(lambda found: f"{found[1]}\n{blocks[found['name']]}\n\n{found[3]}", text)
    page.write_text(text, encoding="utf-8")
    copy_figures(results.glob("figures/compare.*.png"), docs)


def _require_whole(
    summary: pd.DataFrame, experiments: Mapping[str, Mapping], groups: Mapping[str, Sequence[str]]
) -> None:
    """A part of the scoreboard must not pass for all of it."""
    found = set(summary["data"])
    missing = {one for kinds in groups.values() for one in kinds if not fnmatch.filter(found, one)}
    titled = (one for one in experiments.values() if not one.keys() & {"sweep", "recordings"})
    if missing := missing | {one["title"] for one in titled} - found:
        raise ValueError(
            f"not the whole scoreboard, with DATA; it lacks {', '.join(sorted(missing))}"
        )


def _blocks(summary: pd.DataFrame, seed: int) -> dict[str, str]:
    part = {one: summary[summary["part"] == one] for one in Part}
    linked, unlinked, sets = part[Part.CONDITION], part[Part.UNLINKED], part[Part.RECORDING]
    groups = pd.concat([sets, linked]).fillna({"group": "conditions"}).groupby("group", sort=False)
    means = [
        (f"{str(name).capitalize()} ({rows['kind'].nunique()})", rows) for name, rows in groups
    ]
    conditions = linked[linked["group"].isna()]
    real = sets[sets["group"] == sets["group"].iloc[0]]
    unlinked = unlinked[unlinked["test"] != EVERY_PAIR]
    alarms = [(f"Mean of up to {unlinked['kind'].nunique()} kinds", unlinked)]
    alarms += _by_our(unlinked, ANY_LINK)[: -_HARDEST - 1 : -1]
    return {
        "calibration": "![Stated probability against the share of true links]"
        "(figures/compare.calibration.png)",
        "means": _table("Data (kinds)", means, F1, ["False", "Likely", "AUROC"]),
        "sets": _table("Set", _each(real), F1, ["False", "Likely", "AUROC"]),
        "conditions": f"Means of {_data_sets(conditions)} data sets, with the seed {seed}.\n\n"
        + _table(
            "Condition", _by_our(conditions, F1)[:_HARDEST], F1, ["False", "Likely", "Directed"]
        ),
        "unlinked": f"Of {_data_sets(unlinked)} data sets of each size.\n\n"
        + _table("Series", alarms, ANY_LINK, []),
        "heatmaps": "![Dist over noise and samples](figures/compare.heatmaps.png)\n\n"
        + "\n".join(_ends(part[Part.HEATMAP])),
        "curves": "![Dist against samples, for each method and system](figures/compare.dist.png)",
    }


def _each(rows: pd.DataFrame) -> Rows:
    return [(str(name), some) for name, some in rows.groupby("data", sort=False)]


def _by_our(rows: pd.DataFrame, measure: Measure) -> Rows:
    """From the default method's lowest value to its highest."""
    ours = rows[rows["method"] == OURS].groupby("data")[measure.column].mean().sort_values()
    return [(str(name), rows[rows["data"] == name]) for name in ours.index]


def _table(heading: str, lines: Rows, measure: Measure, ours: Sequence[str]) -> str:
    """`measure` for every method, and then more columns for the default one."""
    tests = sorted(pd.concat(rows for _, rows in lines)["test"].unique(), key=EVERY_PAIR.__eq__)
    body = [
        [
            name,
            *(_mean(rows[rows["test"] == test], measure) for test in tests),
            *(_mean(rows[rows["method"] == OURS], _OUR_COLUMNS[column]) for column in ours),
        ]
        for name, rows in lines
    ]
    return _markdown([heading, *tests, *(f"{column} ({OURS})" for column in ours)], body)


def _mean(rows: pd.DataFrame, measure: Measure) -> str:
    """With the count of the rows that have a score, if some have none."""
    known = rows[measure.column].count()
    if not known:
        return "–"
    count = f" ({known} of {len(rows)})" if known < len(rows) else ""
    return measure.text(mean_over_kinds(rows, measure.column)) + count


def _data_sets(rows: pd.DataFrame) -> str:
    counts = rows["data_sets"] + rows["unscored"]
    counts = counts[rows["test"] != EVERY_PAIR]
    return " to ".join(map(str, sorted({counts.min(), counts.max()})))


def _ends(cells: pd.DataFrame) -> Iterator[str]:
    """Each method's F1 along its heatmap, at its most samples."""
    for test, rows in cells.groupby("test", sort=False):
        last = rows[rows["samples"] == rows["samples"].max()]
        scores = (f"{_mean(row, F1)} at {data.rpartition(': ')[2]}" for data, row in _each(last))
        samples = last["samples"].max()
        yield f"- F1 of the {test} method on {samples:,.0f} samples: {', '.join(scores)}."


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("results", type=Path, help="the results folder of `make compare DATA=...`")
    try:
        update(parser.parse_args().results, Path(__file__).resolve().parents[1])
    except (OSError, ValueError) as error:
        parser.error(str(error))
