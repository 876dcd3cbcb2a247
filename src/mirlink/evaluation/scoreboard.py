"""The numbers of the scoreboard: a row for each kind of data, method and sample size."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mirlink.evaluation.scores import Score

EVERY_PAIR = "link every pair"
# A smaller lead in F1 is within the luck of a few draws.
F1_MARGIN = 0.02
MOST_FALSE = 0.1

_MEANS = ("dist", "tpr", "fpr", "f1", "f1_directed", "fdp", "auroc")


class Part(StrEnum):
    """Where on the scoreboard an experiment belongs, which follows from its shape."""

    CONDITION = "condition"
    UNLINKED = "unlinked"
    RECORDING = "recording"
    HEATMAP = "heatmap"
    CURVE = "curve"


_TABULATED = (Part.CONDITION, Part.UNLINKED, Part.RECORDING)


@dataclass(frozen=True)
class Loss:
    part: Part
    data: str
    reason: str


def summarise(cells: pd.DataFrame) -> pd.DataFrame:
    """Means over the replicates, with linking every pair as one more method.

    `cells` is the experiments' scores with the columns `part`, `group`, `data` and `test`.
    """
    cells = pd.concat([cells, _linking_every_pair(cells)], ignore_index=True)
    cells = cells.reindex(columns=cells.columns.union([*_MEANS, "seconds"], sort=False))
    scored = cells["dist"].notna()
    cells = cells.assign(false=(cells["fp"] > 0).astype(float).where(scored), unscored=~scored)
    keys = ["part", "group", "data", "test", "method", "samples"]
    rows = cells.groupby(keys, sort=False, dropna=False, observed=True).agg(
        data_sets=("dist", "count"),
        **{f"mean_{name}": (name, "mean") for name in _MEANS[:3]},
        share_with_false_link=("false", "mean"),
        **{f"mean_{name}": (name, "mean") for name in _MEANS[3:]},
        # The first cell of a job also loads the method.
        median_seconds=("seconds", "median"),
        unscored=("unscored", "sum"),
        fdr=("fdr", "first"),
    )
    summary = rows.reset_index()
    first = ["data", "test", "samples", *rows.columns]
    return summary[[*first, *summary.columns.difference(first, sort=False)]]


def _linking_every_pair(cells: pd.DataFrame) -> pd.DataFrame:
    """What a method scores without looking at the series. On a dense truth that is much."""
    shown = cells["part"].isin(_TABULATED)
    keys = ["part", "group", "data", "samples", "replicate"]
    known = cells[shown].dropna(subset="dist").drop_duplicates(keys)
    counts = zip(known["tp"] + known["fn"], known["fp"] + known["tn"], strict=True)
    scores = [Score(tp=links, fp=others, fn=0, tn=0) for links, others in counts]
    rows = pd.DataFrame([one.as_dict() | {"fdp": one.fdp} for one in scores], index=known.index)
    return known[keys].join(rows).assign(test=EVERY_PAIR, method=EVERY_PAIR)


def false_link_interval(rows: pd.DataFrame) -> NDArray[np.float64]:
    """Wilson's 95% interval for each row's share of data sets with a false link."""
    from scipy.stats import binomtest

    shares = zip(rows["share_with_false_link"], rows["data_sets"], strict=True)
    ends = [
        binomtest(round(share * count), count).proportion_ci(method="wilson")
        if count
        else (np.nan, np.nan)
        for share, count in shares
    ]
    return np.array(ends).reshape(-1, 2)


def losses(summary: pd.DataFrame, method: str) -> list[Loss]:
    """Where `method` trails another, reports too many false links, or gives no answer."""
    shown = summary["part"].isin(_TABULATED)
    found = []
    for _, rows in summary[shown].groupby(["part", "data"], sort=False):
        for _, ours in rows[rows["method"] == method].iterrows():
            others = rows[rows["method"] != method]
            unlinked = ours["part"] == Part.UNLINKED
            reasons = _false_alarms(ours) if unlinked else _shortfalls(ours, others)
            if ours["unscored"]:
                total = ours["unscored"] + ours["data_sets"]
                reasons.append(f"no score for {ours['unscored']} of {total} data sets")
            if reasons:
                found.append(Loss(Part(ours["part"]), ours["data"], "; ".join(reasons)))
    return found


def _shortfalls(ours: pd.Series, others: pd.DataFrame) -> list[str]:
    reasons = []
    ahead = others[others["mean_f1"] > ours["mean_f1"] + F1_MARGIN]
    if len(ahead):
        best = ahead.sort_values("mean_f1").iloc[-1]
        reasons.append(
            f"F1 {ours['mean_f1']:.2f}, against {best['mean_f1']:.2f} for {best['test']}"
        )
    if ours["mean_fdp"] > MOST_FALSE:
        reasons.append(f"{ours['mean_fdp']:.0%} of its links are false")
    return reasons


def _false_alarms(ours: pd.Series) -> list[str]:
    """Without true links, the false discovery rate is the chance of reporting any link."""
    lowest, _ = false_link_interval(ours.to_frame().T)[0]
    if not lowest > ours["fdr"]:
        return []
    return [
        f"a link in {ours['share_with_false_link']:.0%} of the data sets of "
        f"{ours['samples']:,.0f} samples, where {ours['fdr']:.0%} is promised"
    ]
