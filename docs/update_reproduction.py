"""Copy a finished run's figures and claims into the manual.

python docs/update_reproduction.py results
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
    hold, partly, fail = ((claims["verdict"] == verdict).sum() for verdict in DECIDED)
    lines = [
        f"Of the {len(claims)} claims below, {hold} hold, {partly} hold for some draws, "
        f"and {fail} do not hold."
    ]
    for name, rows in claims.groupby("experiment", sort=False):
        lines += [
            "",
            f"### `{name}`",
            "",
            "| The paper says | p_sl | Its value | We find | Verdict |",
            "|---" * 5 + "|",
        ]
        for _, row in rows.iterrows():
            verdict = row.verdict if row.verdict == DECIDED[0] else f"**{row.verdict}**"
            lines.append(
                f"| {row.statement} | {row.p_sl or 'all'} | {row.paper} | {row.ours} | {verdict} |"
            )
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
        update(parser.parse_args().results, Path(__file__).parent)
    except (OSError, ValueError) as error:
        parser.error(str(error))
