"""Copy a finished run's figures and claims into the manual.

python docs/tools/update_reproduction.py results
"""

import argparse
import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd
from PIL import Image

from mirlink.evaluation.verdicts import DECIDED, headline

WIDEST = 1000
COLOURS = 128
_TABLE = re.compile(r"(?<=<!-- claims -->\n).*(?=<!-- /claims -->)", re.DOTALL)


def update(results: Path, docs: Path) -> None:
    """Rewrite the claims table of reproduction.md, and each figure that a page of `docs` shows."""
    claims = pd.read_csv(results / "claims.csv", dtype=str, keep_default_na=False)
    if not claims["verdict"].isin(DECIDED).all():
        raise ValueError(f"{results} is not a run of the whole paper ({headline(claims.verdict)})")
    page = docs / "reproduction.md"
    text, tables = _TABLE.subn(lambda _: _markdown(claims), page.read_text(encoding="utf-8"))
    if not tables:
        raise ValueError(f"{page} has lost the markers around its claims table")
    page.write_text(text, encoding="utf-8")
    copy_figures(results.glob("figures/*.png"), docs)


def copy_figures(sources: Iterable[Path], docs: Path) -> None:
    """Of these figures, those that the README or a page of `docs` shows."""
    pages = [*docs.glob("*.md"), *docs.parent.glob("README.md")]
    manual = "".join(path.read_text(encoding="utf-8") for path in pages)
    for source in sources:
        if f"figures/{source.name}" in manual:
            shrink(source, docs / "figures" / source.name)


def _markdown(claims: pd.DataFrame) -> str:
    claims = claims.replace({"p_sl": {"": "all"}})
    hold, partly, fail = (claims[claims["verdict"] == verdict] for verdict in DECIDED)
    lines = []
    for title, rows in (("do not hold", fail), ("hold for some draws", partly)):
        lines += [f"### {len(rows)} of {len(claims)} {title}", ""]
        lines += ["| Experiment | The paper says | p_sl | Its value | We find |", "|---" * 5 + "|"]
        for row in rows.itertuples():
            name = str(row.experiment).replace("_", " ")  # so that it can wrap
            lines.append(f"| {name} | {row.statement} | {row.p_sl} | {row.paper} | {row.ours} |")
        lines.append("")
    lines += [
        f"### {len(hold)} hold",
        "",
        "Their p_sl is in brackets, and their figures are in the report.",
        "",
    ]
    said = (
        hold.groupby(["statement", "experiment"], sort=False)["p_sl"].agg(", ".join).reset_index()
    )
    said["statement"] = said["statement"].str.rstrip(".") + " (" + said["p_sl"] + ")."
    alike = said.groupby("statement", sort=False)["experiment"].agg("`, `".join).reset_index()
    for names, statements in alike.groupby("experiment", sort=False)["statement"]:
        lines.append(f"- `{names}`: {' '.join(statements)}")
    return "\n".join(lines) + "\n"


def shrink(source: Path, target: Path) -> None:
    with Image.open(source) as original:
        image = original.convert("RGB")
    image.thumbnail((WIDEST, 2 * WIDEST), Image.Resampling.LANCZOS)
    target.parent.mkdir(exist_ok=True)
    # Unlike the default, this method keeps rare colours, such as those of a colour bar's ends.
    image.quantize(COLOURS, Image.Quantize.MAXCOVERAGE, kmeans=1000).save(target, optimize=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("results", type=Path, help="the results folder of a run of the whole paper")
    try:
        update(parser.parse_args().results, Path(__file__).resolve().parents[1])
    except (OSError, ValueError) as error:
        parser.error(str(error))
