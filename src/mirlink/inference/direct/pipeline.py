"""The direct method, step by step."""

from collections.abc import Callable

import numpy as np
from threadpoolctl import threadpool_limits

from mirlink.inference.direct.channels import Channel, model_past, weigh_past, weigh_present
from mirlink.inference.direct.own_past import Floats
from mirlink.inference.direct.selection import past_menu, present_menu
from mirlink.inference.direct.signals import Signals
from mirlink.inference.fdr import benjamini_yekutieli
from mirlink.inference.network import Network
from mirlink.information.threads import thread_map


def gather(trials, max_lag, threads):
    nodes = trials[0].shape[1]
    signals = Signals([len(trial) for trial in trials], nodes, max_lag or 10)
    each = range(nodes)
    own = thread_map(
        lambda i: signals.load(i, [t[:, i] for t in trials], max_lag or 30), each, threads
    )
    past, present, menu = Channel(nodes), Channel(nodes), past_menu(signals.max_lag)

    def first(i):
        model, residual = model_past(signals, i, own[i].order, menu, past)
        signals.store_residual(i, residual)
        return model

    models = thread_map(first, each, threads)
    companions = thread_map(
        lambda i: weigh_present(signals, i, present_menu(), present), each, threads
    )
    thread_map(
        lambda i: weigh_past(
            signals,
            i,
            models[i],
            [j for j in companions[i] if present.pvalues[j, i] < 1e-3],
            menu,
            past,
        ),
        each,
        threads,
    )
    return signals, own, models, past, present


def infer_direct(
    trials: list[Floats],
    names: list[str],
    *,
    fdr: float,
    max_lag: int | None,
    seed: int,
    threads: int,
    progress: Callable[[int, int], None] | None,
) -> Network:
    """Infer the direct links among the columns of `trials`."""
    with threadpool_limits(1, "blas"):
        _, _, _, past, present = gather(trials, max_lag, threads)
    i, j = np.triu_indices(len(names), 1)
    instant = np.maximum(present.pvalues, present.pvalues.T)
    instant = np.minimum(instant, np.where(present.curved, present.pvalues, 1))
    instant = np.minimum(instant, instant.T)
    rate_instant = np.maximum(present.rates, present.rates.T)
    p = np.minimum(3 * np.minimum(np.minimum(past.pvalues, past.pvalues.T), instant), 1)
    np.fill_diagonal(p, 1)
    q = np.ones_like(p)
    q[i, j] = q[j, i] = benjamini_yekutieli(p[i, j])
    rates = past.rates + past.rates.T + rate_instant
    np.fill_diagonal(rates, 0)
    linked = q <= fdr
    widest = np.where(linked, rates, 0)
    for k in range(len(names)):
        widest = np.maximum(widest, np.minimum(widest[:, k, None], widest[k]))
    kept = linked & (widest < 5 * rates)
    swap = past.pvalues[j, i] < past.pvalues[i, j]
    s, t = np.where(swap, j, i), np.where(swap, i, j)
    forward, backward = past.pvalues[s, t] < 1e-3, past.pvalues[t, s] < 1e-3
    columns = {
        "source": s,
        "target": t,
        "direction": np.where(backward, "both", np.where(forward, "forward", "none")),
        "lag": np.where(forward, past.lags[s, t], 0),
        "p_forward": past.pvalues[s, t],
        "p_backward": past.pvalues[t, s],
        "p_instant": instant[s, t],
        "rate_forward": past.rates[s, t],
        "rate_backward": past.rates[t, s],
        "rate_instant": rate_instant[s, t],
        "reason": np.where(
            kept[s, t],
            "significant",
            np.where(linked[s, t], "far weaker than another path", "not significant"),
        ),
    }
    return Network(
        names=names,
        adjacency=kept,
        rates=rates,
        pvalues=p,
        qvalues=q,
        method="direct",
        settings={"fdr": fdr, "max_lag": max_lag or 10},
        _pair_columns=columns,
    )
