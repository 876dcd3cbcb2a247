"""The methods paragraph that ends a report, written from what was run, and its references."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from mirlink.core.contrast import Contrast
from mirlink.core.network import Network
from mirlink.core.windows import Windows
from mirlink.core.wording import counted, listed
from mirlink.methods.catalogue import METHODS
from mirlink.version import __version__

# A paragraph lists those whose keys it holds.
_REFERENCES = {
    "Antonopoulos 2023": "Antonopoulos (2023). Network inference combining mutual information "
    "rate and statistical tests. CNSNS 116. arXiv 2209.14063.",
    "Diebold and Yilmaz 2012": "Diebold and Yilmaz (2012). Better to give than to receive: "
    "predictive directional measurement of volatility spillovers. International Journal of "
    "Forecasting 28, 57–66.",
    "Nolte et al. 2004": "Nolte, Bai, Wheaton, Mari, Vorbach and Hallett (2004). Identifying true "
    "brain interaction from EEG data using the imaginary part of coherency. Clinical "
    "Neurophysiology 115, 2292–2307.",
    "Storey 2003": "Storey (2003). The positive false discovery rate: a Bayesian interpretation "
    "and the q-value. Annals of Statistics 31, 2013–2035.",
    "Winkler et al. 2014": "Winkler, Ridgway, Webster, Smith and Nichols (2014). Permutation "
    "inference for the general linear model. NeuroImage 92, 381–397.",
    "Zalesky et al. 2010": "Zalesky, Fornito and Bullmore (2010). Network-based statistic: "
    "identifying differences in brain networks. NeuroImage 53, 1197–1207.",
}


class Methods(NamedTuple):
    text: str
    references: list[str]

    @classmethod
    def of(cls, *sentences: str) -> "Methods":
        text = " ".join(filter(None, sentences))
        return cls(text, [entry for key, entry in _REFERENCES.items() if key in text])


def recording_methods(
    network: Network, windows: Windows | None, model: Mapping[str, Any] | None
) -> Methods:
    """`model` holds the settings of the fitted one, if there is one."""
    method, settings, rate = METHODS[network.method], network.settings, network.sampling_rate
    size = counted(network.samples, "sample") + (f" at {rate:g} Hz" if rate and rate >= 1 else "")
    cited = " (Antonopoulos 2023)" * (method.name == "paper")
    how = f"{method.summary} Links were kept at {method.level(settings)}."
    return Methods.of(
        f"The network of {len(network.names):,} series ({size}) was inferred with mirlink "
        f"{__version__}, by {method.title}{cited}.",
        _direct(settings) if method.name == "direct" else how,
        *network.notes,
        f"All tests were conditioned on {listed(settings['covariates'])}."
        if "covariates" in settings
        else "",
        f"Only {counted(settings['candidates'], 'candidate link')} were considered."
        if "candidates" in settings
        else "",
        f"Stability is the share of {settings['resamples']:,} random halves of the recording in "
        "which a link was found again."
        if "resamples" in settings
        else "",
        _over_time(windows) if windows else "",
        _fitted(model) if model else "",
    )


def contrast_methods(result: Contrast) -> Methods:
    settings, (first, second) = result.settings, result.labels
    unit = "Hz" if settings["sampling_rate"] else "cycles per sample"
    band = (
        " to ".join(f"{end:g}" for end in settings["band"]) + f" {unit}" if settings["band"] else ""
    )
    adjusted = f", adjusted for {listed(settings['covariates'], 99)}" * bool(settings["covariates"])
    spillover = any(row["measure"] == "spillover" for row in result.overall_rows)
    return Methods.of(
        f"With mirlink {__version__}, {len(result.names):,} series were compared between {first} "
        f"(n = {len(result.first)}) and {second} (n = {len(result.second)})"
        f"{', in the same subjects' * result.paired}.",
        _measure(result.measure, "subject", settings["lags"], band),
        f"Each of {counted(len(result.pvalues), 'link')} was tested by the largest "
        f"{'paired' if result.paired else 'heteroscedastic'} t among its terms{adjusted}, with "
        f"{'sign flips' if result.paired else 'permutations'} in Freedman and Lane's scheme "
        "(Winkler et al. 2014). The larger of that p-value and the t test's, corrected for the "
        "terms, was kept, and Benjamini and Hochberg's procedure held the false discovery rate at "
        f"{result.fdr:g}. Terms and links that were clear in all subjects together had more "
        "weight. Effect sizes are Hedges' g, with intervals of 95%.",
        f"Connected sets of links with p ≤ {settings['threshold']:.2g} were tested by their number "
        "of links, in 999 permutations (Zalesky et al. 2010).",
        _whole(spillover),
        "A total counted only if it also differed given the gaps, artefacts and noise, where the "
        "groups differed in those.",
    )


def _direct(settings: Mapping[str, Any]) -> str:
    return (
        "The series were cleaned. Stepwise Granger regressions, at lags of up to "
        f"{counted(settings['max_lag'], 'sample')}, and plain correlations gave statistics for "
        "each pair. A function that was trained on simulated worlds with known links turned these "
        "into the probability of a direct link. The most probable links were kept while their "
        f"expected share of false ones (Storey 2003) was at most {100 * settings['fdr']:g}%."
    )


def _fitted(settings: Mapping[str, Any]) -> str:
    links = "every possible link" if settings["network"] == "full" else "the links"
    how = "least squares" if settings["plain"] else "moments, allowing for white sensor noise"
    return (
        f"A vector autoregression on {links} was fitted by {how}. Its spillover is the generalised "
        "decomposition of forecast errors (Diebold and Yilmaz 2012)."
    )


def _over_time(windows: Windows) -> str:
    return (
        f"The network was inferred again in windows of {windows.length:,} samples, "
        f"{windows.step:,} apart. To test for change, the recording was cut into "
        f"{counted(len(windows.segment_edges) - 1, 'segment')}. "
        f"{_measure(windows.measure, 'segment')} Steps and episodes were tested by flipping the "
        "signs of the segments' departures, with Westfall and Young's step-down correction at "
        f"{windows.level:g}. {_whole('spillover' in windows.courses)}"
    )


def _measure(kind: str, unit: str, lags: int = 0, band: str = "") -> str:
    if kind == "phases":
        return (
            f"In each {unit}, a link's effect was the slope of the target's phase step on the sine "
            "of the pair's phase difference."
        )
    reach = f" at lags of up to {counted(lags, 'sample')}" if lags > 0 else ""
    source = "Covariances were taken over the samples that both series had, after cleaning. "
    if kind == "mixtures":
        what = f"imaginary part of its coherency from {band}"
        return (
            f"{source}In each {unit}, a pair's effect was the "
            f"{what if band else f'antisymmetric part of its correlations{reach}'}, which no "
            "instantaneous mixture can produce (Nolte et al. 2004), relative to the power above "
            "the floor of white noise."
        )
    terms = (
        f"The weights were averaged over {band}."
        if band
        else "Squared sources stood for bent links, and the shocks' partial correlations for links "
        "within one sample."
    )
    return (
        f"{source}One vector autoregression{reach}, with white sensor noise, was fitted to all "
        f"{unit}s together. Each {unit}'s weights and noise came from one Newton step on its own "
        f"covariances. {terms}"
    )


def _whole(spillover: bool) -> str:
    index = ", and spillover was the generalised index at 10 steps (Diebold and Yilmaz 2012)"
    return f"Total coupling was the summed size of the clear effects{index * spillover}."
