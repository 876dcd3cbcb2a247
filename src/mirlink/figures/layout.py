"""Which columns of a scores table become axes, curves and panels."""

import math
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from mirlink.evaluation.score_tables import swept_columns
from mirlink.figures import style
from mirlink.figures.axes import method_label, value_label


def prepare(scores: pd.DataFrame) -> pd.DataFrame:
    """The table with a column `test`, and with categories that keep the order of their rows."""
    # A swept method or level is in the table twice, and must make one axis only.
    scores = scores.drop(columns="inference.method", errors="ignore")
    levels = [name for name in ("p_sl", "fdr") if f"inference.{name}" in scores]
    tests = _tests(scores.drop(columns=levels))
    scores = scores.assign(test=tests, carried=scores.get("carried", False))
    for column in swept_columns(scores):
        if not is_quantity(scores[column]):
            names = scores[column].astype(object).fillna("none").astype(str)
            scores[column] = pd.Categorical(names, names.unique())
    return scores


def _tests(scores: pd.DataFrame) -> "pd.Categorical[str]":
    """Each row's method with its level. They form one axis, as each method has its own levels."""
    settings = scores.reindex(columns=["method", "p_sl", "fdr"])
    number = settings.groupby(list(settings), dropna=False, sort=False).ngroup()
    several_methods = settings["method"].nunique() > 1
    labels = []
    for method, p_sl, fdr in settings.drop_duplicates().itertuples(index=False):
        # PCMCI+ takes the fdr setting as its level for each test.
        levels = {"p_sl": p_sl, "alpha" if method == "pcmci_plus" else "fdr": fdr}
        words = [f"{name} = {level:g}" for name, level in levels.items() if pd.notna(level)]
        # p_sl belongs to one method, but fdr does not say which was used.
        if several_methods or pd.isna(p_sl):
            words.insert(0, method_label(method))
        labels.append(", ".join(words))
    return pd.Categorical.from_codes(number.to_numpy(), pd.Index(labels))


def varied_columns(scores: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The numeric and the categorical columns that vary, each with the most values first."""
    counts = scores[["samples", *swept_columns(scores), "test"]].nunique(dropna=False)
    varied = sorted(
        counts.index[counts > 1], key=lambda column: (column != "samples", -counts[column])
    )
    numeric = [column for column in varied if is_quantity(scores[column])]
    return numeric, [column for column in varied if column not in numeric]


def is_quantity(values: pd.Series) -> bool:
    return values.dtype.kind in "iuf" and bool(values.notna().all())


def describe(setting: Mapping[str, Any]) -> str:
    """A panel's or a curve's name, such as "K = 4, probe = sine"."""
    short = [column.removesuffix(".name").rpartition(".")[2] for column in setting]
    return ", ".join(
        str(value)
        if column == "test"
        else f"{name if short.count(name) == 1 else column} = {value_label(value)}"
        for name, (column, value) in zip(short, setting.items(), strict=True)
    )


def split(scores: pd.DataFrame, columns: Sequence[str]) -> list[tuple[str, pd.DataFrame]]:
    """The name and rows of each combination of values; one unnamed part without columns."""
    if not columns:
        return [("", scores)]
    parts = scores.groupby(list(columns), observed=True, dropna=False)
    return [(describe(dict(zip(columns, key, strict=True))), rows) for key, rows in parts]


def thin(parts: Sequence[Any], limit: int) -> list[Any]:
    """At most `limit` of the parts, evenly spread from the first to the last."""
    chosen = np.linspace(0, len(parts) - 1, min(limit, len(parts))).round().astype(int)
    return [parts[index] for index in chosen]


def panel_shape(panels: int, widest: int) -> tuple[int, int]:
    """Rows and columns for this many panels, with as few empty places as may be."""
    rows = math.ceil(panels / widest)
    return rows, math.ceil(panels / rows)


def add_panels(figure: Figure, panels: int, shape: tuple[int, int]) -> list[Axes]:
    return [figure.add_subplot(*shape, place + 1) for place in range(panels)]


def label_outer(axes: Sequence[Axes], columns: int, x_label: str, y_label: str) -> None:
    """Label the panels at the left and at the foot, where the last row may be short."""
    for place, ax in enumerate(axes):
        left, foot = place % columns == 0, place + columns >= len(axes)
        ax.set(xlabel=x_label if foot else "", ylabel=y_label if left else "")
        ax.tick_params(labelleft=left, labelbottom=foot)


def name_row(first: Axes, name: str) -> None:
    """Head a row of plots. As the first plot's title, a long name would push the row apart."""
    first.annotate(name, (0, 1), (0, 5), "axes fraction", "offset points", in_layout=False)
    first.set_title(" " if name else "")


def add_title(figure: Figure, title: str, notes: Sequence[str] = ()) -> None:
    width = int(13 * figure.get_figwidth())
    lines = textwrap.wrap(title, width) + textwrap.wrap("; ".join(filter(None, notes)), width)
    if lines:
        figure.suptitle("\n".join(lines), size=9)


def replicate_note(scores: pd.DataFrame, wording: str) -> str:
    replicates = scores["replicate"].nunique()
    return wording.format(replicates) if replicates > 1 else ""


def unscored_note(scores: pd.DataFrame, mark: str = "×") -> str:
    """How many cells have no score, and why."""
    unscored = scores[scores["dist"].isna()]
    if unscored.empty:
        return ""
    reasons = ", ".join(
        f"{n:,} {status}" for status, n in unscored["status"].value_counts().items()
    )
    return f"{mark}: cells without a score ({reasons})"


def thin_note(shown: Sequence[Any], parts: Sequence[Any]) -> str:
    if len(shown) == len(parts):
        return ""
    return f"{len(shown)} of {len(parts):,} settings are shown; scores.csv has all"


def blank_figure(title: str, note: str = "") -> Figure:
    figure = style.new_figure(style.PAGE_WIDTH, 1)
    figure.text(0.5, 0.35, "There is nothing to draw.", ha="center")
    add_title(figure, title, [note])
    return figure
