"""Scores tables of any shape, made without running an experiment."""

import itertools

import numpy as np
import pandas as pd

LINKS, UNLINKED = 26, 94


def score_table(errors, *, samples, p_sl=(0.1,), replicates=1, **sweep):
    """A row per cell; `errors(cell)` gives its missed and its false links.

    Swept parameters are spelt system__D for system.D.
    """
    axes = {name.replace("__", "."): values for name, values in sweep.items()}
    axes |= {"samples": samples, "replicate": range(replicates), "p_sl": p_sl}
    cells = [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]
    fn, fp = np.array([errors(cell) for cell in cells]).T
    return pd.DataFrame(cells).assign(
        method="paper",
        fdr=np.nan,
        surrogates="random",
        tp=LINKS - fn,
        fp=fp,
        fn=fn,
        tn=UNLINKED - fp,
        tpr=1 - fn / LINKS,
        fpr=fp / UNLINKED,
        dist=np.hypot(fn / LINKS, fp / UNLINKED),
    )
