"""`mirlink.contrast`: the links whose effect differs between two groups or conditions."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import stats

from mirlink.analysis.components import components, link_threshold
from mirlink.analysis.covariates import design_for, subject_table
from mirlink.analysis.doubts import common_warnings, noise_note
from mirlink.analysis.effects import are_clear, effects_of
from mirlink.analysis.groups import (
    absence_warning,
    as_group,
    check_group_sizes,
    checked_band,
    moments_of,
    power_warning,
    settings_warning,
    usable_subjects,
)
from mirlink.analysis.permutations import Design, Estimates, Tests, compare
from mirlink.core.arrays import Floats, Mask
from mirlink.core.contrast import Contrast
from mirlink.core.links import Links
from mirlink.core.network import InferenceWarning, Network
from mirlink.core.threads import single_threaded_blas
from mirlink.methods.options import DEFAULT_FDR, FDR, checked
from mirlink.methods.problem import SEED

__all__ = ["Contrast", "compare_networks", "contrast"]

_POOR = 0.05  # the p-value below which the groups differ in the quality of their data


def contrast(
    first: Iterable[Network],
    second: Iterable[Network],
    *,
    paired: bool = False,
    covariates: Any = None,
    band: tuple[float, float] | None = None,
    fdr: float = DEFAULT_FDR,
    labels: tuple[str, str] = ("first", "second"),
    seed: int = 0,
) -> Contrast:
    """Find the links whose effect differs between two groups or conditions.

    The test compares each subject's signed effects in one autoregression, whether or not the link
    was found in that subject. They allow for gaps, white sensor noise, loudness, artefacts and
    length. With `mixing`, it compares only what no mixture can produce.

    Parameters
    ----------
    first, second : list of Network
        One network per subject, from `infer` or `load`. Nodes are matched by name.
    paired : bool
        The two lists hold the same subjects in the same order, under two conditions.
    covariates : DataFrame, mapping of columns or array_like, optional
        What to adjust for, such as age, site and motion: a row per network, the first group's
        first. Text names categories.
    band : tuple of float, optional
        Compare only these frequencies, in Hz; without a sampling rate, in cycles per sample.
    fdr : float
        The expected share of false ones among the reported differences.
    labels : tuple of str
        What figures and messages call the groups.
    seed : int
        Equal seeds give equal results.

    Returns
    -------
    Contrast

    Raises
    ------
    ValueError
        If the networks cannot be compared, or are too few for any difference to pass the level.

    Warns
    -----
    InferenceWarning
        For each of the result's `warnings`.

    Examples
    --------
    >>> import mirlink, numpy as np
    >>> rng = np.random.default_rng(0)
    >>> def subject(coupling):
    ...     series = rng.normal(size=(500, 3))
    ...     series[1:, 1] += coupling * series[:-1, 0]
    ...     return mirlink.infer(series, method="granger")
    >>> controls, patients = ([subject(c) for _ in range(10)] for c in (0.3, 0.6))
    >>> mirlink.contrast(controls, patients).edges()[["source", "target", "lag"]]
      source target  lag
    0     x1     x2    1
    """
    if isinstance(labels, str) or len(labels) != 2 or labels[0] == labels[1]:
        raise ValueError(f"labels must be two different names; got {labels!r}")
    labels = str(labels[0]), str(labels[1])
    result = compare_networks(
        as_group(first, labels[0]),
        as_group(second, labels[1]),
        paired=bool(paired),
        covariates=covariates,
        band=band,
        fdr=checked(FDR, fdr),
        labels=labels,
        seed=checked(SEED, seed),
    )
    for doubt in result.warnings:
        warnings.warn(doubt, InferenceWarning, stacklevel=2)
    return result


@single_threaded_blas()
def compare_networks(
    first: list[tuple[str, Network | str]],
    second: list[tuple[str, Network | str]],
    *,
    paired: bool,
    covariates: Any,
    band: tuple[float, float] | None,
    fdr: float,
    labels: tuple[str, str],
    seed: int,
) -> Contrast:
    """As `contrast`, quietly. A subject is a name, with a network or the reason for having none."""
    check_group_sizes(len(first), len(second), paired=paired, fdr=fdr)
    table = subject_table(covariates, (len(first), len(second)), paired=paired)
    kept, left_out = usable_subjects([*first, *second], table, paired=paired)
    subjects: list[Any] = [one for one, keep in zip([*first, *second], kept, strict=True) if keep]
    networks, later = [network for _, network in subjects], np.flatnonzero(kept) >= len(first)
    sizes = int((~later).sum()), int(later.sum())
    check_group_sizes(*sizes, paired=paired, fdr=fdr, reasons=left_out)
    (names, moments), who = moments_of(subjects), [name for name, _ in subjects]
    rate = next((one.sampling_rate for one in networks if one.sampling_rate), None)
    effects = effects_of(moments, checked_band(band, rate, moments[0].kind))
    design = design_for(table[kept], later, paired=paired)

    def rows(values: Floats) -> Floats:
        return values[later] - values[~later] if paired else values

    def compare_columns(values: Floats, design: Design) -> Tests:
        one = np.ones(values.shape[1], int)
        return compare(design, rows(values)[..., None], one[:, None], one - 1, **effort)

    def tested(measures: dict[str, Floats], design: Design) -> list[dict[str, Any]]:
        values = np.column_stack(list(measures.values()))
        tests = compare_columns(values, design)
        means = _adjusted(values, later, tests.estimates.difference, design)
        columns = {
            "measure": np.array(list(measures)),
            "first": means[~later].mean(axis=0),
            "second": means[later].mean(axis=0),
            "difference": tests.estimates.difference,
            **_effect_sizes(tests.estimates, design),
            "p_value": tests.pvalues,
        }
        cells = zip(*(column.tolist() for column in columns.values()), strict=True)
        return [dict(zip(columns, row, strict=True)) for row in cells]

    effort: dict[str, Any] = {"needed": fdr / max(len(effects.terms), 1), "seed": seed}
    tests = compare(design, rows(effects.values), effects.shares, effects.largest, **effort)
    if not len(known := np.flatnonzero(np.isfinite(tests.pvalues))):
        raise ValueError("no pair of series is in enough subjects, so there is nothing to compare")
    member, component_pvalues = components(
        design, rows(effects.values), effects.shares, effects.links, tests.pvalues, len(names), seed
    )
    chosen, estimates = (known, tests.term[known]), Estimates(*np.array(tests.estimates)[:, known])
    values = _adjusted(effects.values[:, *chosen], later, estimates.difference, design)
    values *= effects.units[chosen]
    quality = {
        name: np.array([getattr(one, name) for one in moments], float)
        for name in ("samples", "missing", "artefacts")
    } | ({} if np.isnan(effects.noise).any() else {"noise": effects.noise})
    quality_rows = tested(quality, design_for(table[kept][[]], later, paired=paired))
    wholes = effects.overall()
    overall = tested(wholes, design)
    # A sum over all links gathers what little bias poor data leave in each, so it must also
    # differ once they are allowed for.
    unequal = [row["measure"] for row in quality_rows if row["p_value"] < _POOR]
    if poor := [rows(quality[name]) for name in unequal if name != "samples"]:
        columns = np.column_stack([design.covariates, *(one / np.abs(one).max() for one in poor)])
        adjusted = Design(design.second, columns, paired=paired)
        pvalues = compare_columns(np.column_stack(list(wholes.values())), adjusted).pvalues
        for row, pvalue in zip(overall, np.nan_to_num(pvalues, nan=1).tolist(), strict=True):
            row["p_value"] = max(row["p_value"], pvalue)
    qvalues = stats.false_discovery_control([row["p_value"] for row in overall]).tolist()
    means, clear = zip(
        *(_means(effects.values[side][:, known]) for side in (~later, later)), strict=True
    )
    return Contrast(
        names=names,
        labels=labels,
        subjects=(who[: sizes[0]], who[sizes[0] :]),
        method=networks[0].method,
        paired=paired,
        fdr=float(fdr),
        seed=seed,
        links=Links._make(column[known] for column in effects.links),
        first=values[~later],
        second=values[later],
        pvalues=tests.pvalues[known],
        qvalues=effects.qvalues(tests.pvalues),
        details={
            **({"lag": effects.lags[chosen]} if effects.lags.min() >= 0 else {}),
            **({"bent": effects.bent[chosen[1]]} if effects.bent.any() else {}),
            **_effect_sizes(estimates, design),
            "component": member[known],
        },
        means=np.array(means),
        clear=np.array(clear),
        measure=moments[0].kind,
        settings={
            "lags": int(effects.lags.max()),
            "band": None if band is None else list(map(float, band)),
            "sampling_rate": rate,
            "covariates": list(table.columns),
            "threshold": link_threshold(len(names)),
        },
        component_pvalues=component_pvalues.tolist(),
        overall_rows=[row | {"q_value": q} for row, q in zip(overall, qvalues, strict=True)],
        quality_rows=quality_rows,
        positions={k: v for one in networks[::-1] for k, v in (one.positions or {}).items()}
        or None,
        modality=networks[0].modality,
        notes=tuple(noise_note(effects.inseparable, names)),
        warnings=(
            *left_out,
            *absence_warning(moments, names, len(tests.pvalues) - len(known)),
            *power_warning(sizes, len(known), paired, fdr),
            *settings_warning((networks[: sizes[0]], networks[sizes[0] :]), labels),
            *common_warnings(networks, "recording"),
        ),
    )


def _adjusted(values: Floats, later: Any, differences: Floats, design: Design) -> Floats:
    """Subjects × links, each group shifted so that their means differ as in the model."""
    if design.paired:
        values = values + 0 * np.roll(values, len(values) // 2, axis=0)  # a gap costs the partner
    shift = differences - np.nanmean(values[later], axis=0) + np.nanmean(values[~later], axis=0)
    return values + np.outer(later - later.mean(), shift)


def _effect_sizes(estimates: Estimates, design: Design) -> dict[str, Floats]:
    """Hedges' g, for pairs that of their differences, with an interval of 95%."""
    size = estimates.difference / estimates.spread * (1 - 3 / (4 * design.freedom - 1))
    error = np.hypot(estimates.error / estimates.spread, size / np.sqrt(2 * estimates.freedom))
    reach = stats.t.isf(0.025, estimates.freedom) * error
    return {"effect_size": size, "low": size - reach, "high": size + reach}


def _means(values: Floats) -> tuple[Floats, Mask]:
    """Each link's largest mean among its terms in this group, and whether any is clearly not 0."""
    means = np.nanmean(values, axis=0)
    largest = means[np.arange(len(means)), np.abs(means).argmax(axis=1)]
    return largest, np.asarray(are_clear(values).any(axis=1))
