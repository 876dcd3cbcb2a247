"""Which terms a target's regression is offered, from their scores against its residual."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from mirlink.core.arrays import Indices, Singles
from mirlink.methods.direct.terms.design import Design
from mirlink.methods.direct.terms.features import DIFFERENCES, Feature
from mirlink.methods.direct.terms.forms import Forms
from mirlink.preprocess.own_past import ENOUGH_ACCURACY

SOURCES = 16  # that a round offers from the past, and half as many at equal time
MARGIN = 6.0  # by how much a χ² may fall short of its penalty and still be worth a look
_FACTORS = 3


class Term(NamedTuple):
    """A source in one of the forms. In a product, its level at `lag` meets that of a `partner`."""

    source: int
    form: int
    lag: int
    partner: int = -1
    partner_lag: int = 0


def as_rows(terms: Sequence[Term]) -> Indices:
    return np.array(terms, np.intp).reshape(-1, len(Term._fields))


def promising_terms(scores: Singles, design: Design, forms: Forms, target: int) -> Indices:
    """The best few forms of the best sources, in the past and at equal time, `as_rows`.

    `scores` are forms × series. A smooth source's level scores too low, since the target's own
    past shares most of it, so it is offered whatever its score. The target's own past is a source
    too, unless its forecast is all but exact.
    """
    merit = scores.T**2 - forms.penalties.astype(np.float32)
    exact = design.own[target].linear_error < 10 * ENOUGH_ACCURACY
    merit[target, forms.instant | exact] = -np.inf
    merit[:, forms.feature == Feature.PRODUCT.value] = -np.inf
    # What was replaced by a logarithm may still act on its recorded scale, as prey does.
    merit[np.outer(~design.cleaned.logarithms, forms.feature == Feature.RECORDED.value)] = -np.inf
    parts = [as_rows([])]
    for lag, count, each in ((1, SOURCES, 2), (0, SOURCES // 2, 1)):
        if (level := design.forms.index.get((Feature.LEVEL, lag))) is None:
            continue
        merits = np.where(forms.instant == (lag == 0), merit, -np.inf)
        tops = merits.max(axis=1)
        sources = np.argsort(-tops, kind="stable")[: min(count, np.isfinite(tops).sum())]
        terms = np.tile(Term(0, level, 0), (len(sources), 1 + each, 1))
        for place in range(each):
            best = merits[sources].argmax(axis=1)
            terms[:, 1 + place, 1] = np.where(merits[sources, best] > -1.5 * MARGIN, best, level)
            merits[sources, best] = -np.inf
        terms[..., 0], terms[..., 2] = sources[:, None], forms.lag[terms[..., 1]]
        parts.append(terms.reshape(-1, len(Term._fields)))
    return np.concatenate(parts)


def neighbouring_terms(chosen: Sequence[Term], forms: Forms, target: int) -> list[Term]:
    """Other views of the chosen terms, which look weak beside them but may be better."""
    terms = []
    for source, _, lag, *_ in chosen[: SOURCES // 2]:
        near = [(Feature.INNOVATION, lag), *((Feature.LEVEL, k) for k in (lag, lag + 1, 1))]
        near += [(feature, 1) for feature in (Feature.FORECAST, *DIFFERENCES) if lag <= 1]
        if source != target:
            terms += [Term(source, forms.index[key], key[1]) for key in near if key in forms.index]
    return terms


def product_terms(
    chosen: Sequence[Term], spread: Singles, design: Design, target: int
) -> list[Term]:
    """Products of the target's main sources and of those that change its spread.

    In y = x·z + noise, neither x nor z predicts y, but each one's square predicts y². `spread`
    has the scores of the squares, from lag 1 on, against the squared residual.
    """
    if (product := design.forms.index.get((Feature.PRODUCT, 1))) is None:
        return []
    factors = list(dict.fromkeys((term.source, term.lag) for term in chosen if term.lag))[:_FACTORS]
    for place in np.argsort(-spread, axis=None, kind="stable")[:_FACTORS].tolist():
        lag, source = divmod(place, spread.shape[1])
        factors += [(source, lag + 1)] * int(spread[lag, source] > _FACTORS)
    # A series of events mostly rests, and a product with it is then just its other factor.
    factors = [one for one in factors if abs(design.skews[one[0], Feature.LEVEL]) < _FACTORS]
    return [
        Term(source, product, lag, *partner)
        for (source, lag), partner in combinations(dict.fromkeys(factors), 2)
        if {source, partner[0]} != {target}
    ]
