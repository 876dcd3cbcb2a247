"""Whether two groups of networks can be compared, and how much a comparison can show."""

from collections.abc import Iterable, Sequence
from itertools import count
from math import ceil
from typing import Any

import numpy as np
import pandas as pd

from mirlink.analysis.permutations import smallest_pvalue
from mirlink.core.arrays import Mask
from mirlink.core.moments import Moments
from mirlink.core.network import Network
from mirlink.core.wording import counted, listed
from mirlink.methods.inputs import RATE_TOLERANCE

# Besides `mixing` and `angles`, the options that bear on the moments.
_CLEANING = ("keep", "covariates")
_REASONS = 2  # for leaving subjects out, in an error
_NO_MOMENTS = "mirlink 0.1.0 saved it without covariances, so it must be inferred again"


def check_group_sizes(
    first: int, second: int, *, paired: bool, fdr: float, reasons: Sequence[str] = ()
) -> None:
    """Refuse groups that cannot be paired, or in which no difference could pass the level."""
    if paired and first != second:
        raise ValueError(
            f"a paired contrast needs the same subjects in both groups; got {first} and {second}"
        )
    advice = " ".join(
        [*reasons[:_REASONS], f"Use at least {_enough_subjects(fdr, paired)} in each group"]
    )
    if min(first, second) < 2:
        raise ValueError(f"too few subjects: {first} and {second}. {advice}")
    if (smallest := smallest_pvalue(first, second, paired=paired)) > fdr:
        raise ValueError(
            f"too few subjects for fdr {fdr:g}: with {first} and {second}, no p-value can fall "
            f"below {smallest:.2g}. {advice}"
        )


def _enough_subjects(pvalue: float, paired: bool) -> int:
    return next(n for n in count(2) if smallest_pvalue(n, n, paired=paired) <= pvalue)


def as_group(networks: Any, label: str) -> list[tuple[str, Network | str]]:
    """Each network, after what messages call it."""
    group = list(networks) if isinstance(networks, Iterable) else None
    if group is None or not all(isinstance(network, Network) for network in group):
        raise ValueError(
            f"group {label!r} must be a list of networks, one per subject, "
            "from mirlink.infer or mirlink.load"
        )
    return [(f"network {n} of group {label!r}", one) for n, one in enumerate(group, start=1)]


def usable_subjects(
    subjects: Sequence[tuple[str, Network | str]], covariates: pd.DataFrame, *, paired: bool
) -> tuple[Mask, list[str]]:
    """Who can be compared, and a warning for each reason why others cannot."""
    kept, reasons = np.ones(len(subjects), bool), dict[str, list[str]]()
    for row, (name, network) in enumerate(subjects):
        if isinstance(network, str):
            reason = network
        elif network.moments is None:
            reason = _NO_MOMENTS
        elif lacking := list(covariates.columns[covariates.iloc[row].isna()]):
            reason = f"no value for {listed(lacking)}"
        else:
            continue
        kept[row] = False
        reasons.setdefault(reason.rstrip("."), []).append(name)
    if paired:
        kept &= np.roll(kept, len(kept) // 2)
    return kept, [
        f"Left out{', with the partner' * paired}: {listed(names)}: {reason}."
        for reason, names in reasons.items()
    ]


def moments_of(subjects: Sequence[tuple[str, Any]]) -> tuple[list[str], list[Moments]]:
    """All the subjects' nodes, and their moments on these. Unlike networks are refused."""
    first, model = subjects[0]
    for which, network in subjects:
        if len(set(network.names) & set(model.names)) < 2:
            raise ValueError(
                f"{which} and {first} have different nodes: {listed(map(repr, network.names))} "
                f"against {listed(map(repr, model.names))}"
            )
        if network.moments.kind != model.moments.kind:
            raise ValueError(
                f"{which} was taken for {network.moments.kind} and {first} for "
                f"{model.moments.kind}; infer all with the same `mixing` and `angles`"
            )
    rates = {which: one.sampling_rate for which, one in subjects if one.sampling_rate}
    if rates and max(rates.values()) > min(rates.values()) * (1 + RATE_TOLERANCE):
        low, high = min(rates, key=rates.__getitem__), max(rates, key=rates.__getitem__)
        raise ValueError(
            f"the sampling rates range from {rates[low]:g} to {rates[high]:g} Hz ({low} and "
            f"{high}), and effects per sample depend on the rate; bring the recordings to one "
            "rate first, with `resample`"
        )
    names = list(dict.fromkeys(name for _, one in subjects for name in one.names))
    return names, [one.moments.on(list(one.names), names) for _, one in subjects]


def checked_band(band: Any, rate: float | None, kind: str) -> tuple[float, float] | None:
    """In cycles per sample."""
    if band is None:
        return None
    if kind == "phases":
        raise ValueError("a band applies to signals, and these series are phases")
    try:
        low, high = np.asarray(band, float) / (rate or 1)
    except (TypeError, ValueError):
        low = high = np.nan
    if not 0 <= low < high <= 0.5:
        unit = "Hz" if rate else "cycles per sample, as the sampling rate is not known"
        raise ValueError(
            f"band must be two rising frequencies from 0 to {(rate or 1) / 2:g} {unit}; "
            f"got {band!r}"
        )
    return float(low), float(high)


def settings_warning(groups: Sequence[list[Network]], labels: tuple[str, str]) -> list[str]:
    """Options that follow the groups would pass for a difference between them."""
    apart = [
        name
        for name in _CLEANING
        if not set.intersection(*({str(n.settings.get(name)) for n in group} for group in groups))
    ]
    if not apart:
        return []
    return [
        f"Groups {labels[0]!r} and {labels[1]!r} were inferred with different {listed(apart)}, "
        f"which can by itself make links differ. Give both the same {listed(apart)}."
    ]


def power_warning(sizes: tuple[int, int], links: int, paired: bool, fdr: float) -> list[str]:
    together = ceil(smallest_pvalue(*sizes, paired=paired) * links / fdr - 1e-9)
    if together <= 1:
        return []
    return [
        f"With {sizes[0]} and {sizes[1]} subjects, differences can be found only if at least "
        f"{together:,} of the {links:,} links differ. To find a single one, use at least "
        f"{_enough_subjects(fdr / links, paired)} subjects in each group, or fewer candidates."
    ]


def absence_warning(moments: Sequence[Moments], names: list[str], untested: int) -> list[str]:
    counts = np.isnan([one.lagged[0].diagonal() for one in moments]).sum(axis=0)
    absent = [f"{name} ({n})" for name, n in zip(names, counts, strict=True) if n]
    sentences = [
        f"Missing or empty in some of the {len(moments):,} recordings: {listed(absent)}. The "
        "links of such a series are compared among the other subjects." * bool(absent),
        f"Too few subjects are left for {counted(untested, 'link')}." * bool(untested),
    ]
    return list(filter(None, sentences))
