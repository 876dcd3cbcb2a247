"""Copy a finished scoreboard's figures into the manual.

python docs/update_scoreboard.py results
"""

import argparse
import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import pandas as pd
from update_reproduction import copy_figures

from mirlink.evaluation.scoreboard import EVERY_PAIR, Part, losses
from mirlink.experiments.config.layers import read_layer
from mirlink.figures.scoreboard import ANY_LINK, AUROC, DIRECTED, F1, FALSE, SECONDS, Measure
from mirlink.reports.scoreboard import OURS, PART_NAMES

CONFIG = Path(__file__).resolve().parents[1] / "config"
_MARKED = re.compile(r"(<!-- scoreboard: (?P<name>\w+) -->\n).*?(<!-- /scoreboard -->)", re.DOTALL)
_OUR_COLUMNS = {"False": FALSE, "Directed F1": DIRECTED, "AUROC": AUROC, "Seconds": SECONDS}

Rows = Sequence[tuple[str, pd.DataFrame]]


def update(results: Path, docs: Path, config: Path = CONFIG) -> None:
    """Rewrite each marked block of scoreboard.md, and each figure that the manual shows."""
    summary = pd.read_csv(results / "compare.csv", dtype={"data": str})
    shipped, groups = (read_layer(config / f"{name}.yaml") for name in ("compare", "public_sets"))
    _require_whole(summary, shipped["experiments"], groups)
    record = json.loads((results / shipped["compare"][0] / "run.json").read_bytes())
    blocks = _blocks(summary, groups, record["seed"])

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
    wanted = [name for names in groups.values() for name in names]
    wanted += [
        one["title"] for one in experiments.values() if not one.keys() & {"sweep", "recordings"}
    ]
    if missing := sorted(set(wanted) - set(summary["data"])):
        raise ValueError(f"not the whole scoreboard, with DATA; it lacks {', '.join(missing)}")


def _blocks(
    summary: pd.DataFrame, groups: Mapping[str, Sequence[str]], seed: int
) -> dict[str, str]:
    part = {one: summary[summary["part"] == one] for one in Part}
    linked, unlinked, sets = part[Part.CONDITION], part[Part.UNLINKED], part[Part.RECORDING]
    means = [(f"Public sets, {group}", sets[sets["group"] == group]) for group in groups]
    means.append(("Simulated conditions", linked))
    sized = unlinked["data"] + unlinked["samples"].map(", {:,.0f} samples".format)
    lost = [(one.data, PART_NAMES[one.part], one.reason) for one in losses(summary, OURS)]
    return {
        "means": _table("Data", means, F1, ["False", "AUROC"]),
        "losses": _markdown(["Data", "Kind", "What happens"], lost) if lost else "No row is.",
        "conditions": f"Means of {_data_sets(linked)} data sets, with the seed {seed}.\n\n"
        + _table("Condition", _each(linked), F1, ["False", "Directed F1", "Seconds"]),
        "unlinked": f"Of {_data_sets(unlinked)} data sets.\n\n"
        + _table("Series", _each(unlinked.assign(data=sized)), ANY_LINK, []),
        "sets": _table("Set", _each(sets), F1, ["False", "AUROC", "Seconds"]),
        "heatmaps": "![Dist over noise and samples](figures/compare.heatmaps.png)\n\n"
        + _markdown(["Series, and noise D", "Method", "Samples", "F1"], _ends(part[Part.HEATMAP])),
        "curves": "![Dist against samples, for each method and system](figures/compare.dist.png)",
    }


def _each(rows: pd.DataFrame) -> Rows:
    return [(str(name), some) for name, some in rows.groupby("data", sort=False)]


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
    known = rows[measure.column].dropna()
    if known.empty:
        return "–"
    count = f" ({len(known)} of {len(rows)})" if len(known) < len(rows) else ""
    return measure.text(known.mean()) + count


def _data_sets(rows: pd.DataFrame) -> str:
    """How many there are in a row: the usual number, and that of each method with fewer."""
    counts = (rows["data_sets"] + rows["unscored"]).groupby(rows["test"], sort=False).max()
    fewer = [f"{test}: {count}" for test, count in counts[counts < counts.max()].items()]
    return f"{counts.max()}" + (f" ({', '.join(fewer)})" if fewer else "")


def _ends(cells: pd.DataFrame) -> Iterator[list[str]]:
    """Each row of each heatmap, at its most samples."""
    for _, rows in cells.groupby(["data", "test"], sort=False):
        last = rows.nlargest(1, "samples")
        data, test, samples = last[["data", "test", "samples"]].iloc[0]
        yield [data, test, f"{samples:,.0f}", _mean(last, F1)]


def _markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("results", type=Path, help="the results folder of `make compare DATA=...`")
    try:
        update(parser.parse_args().results, Path(__file__).parent)
    except (OSError, ValueError) as error:
        parser.error(str(error))
