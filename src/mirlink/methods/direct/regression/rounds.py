"""All targets' regressions, in two rounds: the second mends the shortlists of the first."""

from collections.abc import Callable
from functools import partial
from operator import methodcaller

import numpy as np

from mirlink.core.arrays import Singles
from mirlink.core.threads import thread_map
from mirlink.methods.direct.regression import shortlist
from mirlink.methods.direct.regression.evidence import Evidence, SourceTests
from mirlink.methods.direct.regression.target import Regression
from mirlink.methods.direct.terms.design import Block, Design
from mirlink.methods.direct.terms.features import Feature
from mirlink.methods.direct.terms.scan import Scan


def weigh_sources(design: Design, tick: Callable, also: Callable[[Block], None]) -> Evidence:
    """`tick` is called twice for each node, and `also` once with each block."""
    nodes, forms, evidence = range(design.nodes), design.forms, Evidence(design)
    each = partial(thread_map, threads=design.threads)

    def finish(fit: Regression) -> None:
        fit.fit()
        tick()

    def fitted(fits: list[Regression]) -> list[Regression]:
        for block in design.blocks():
            each(methodcaller("add", block), fits)
        each(finish, fits)
        return fits

    def first_round(target: int) -> Regression:
        terms = shortlist.promising_terms(scores[:, target], design, forms, target)
        return Regression(design, target, terms, forms, refit_curve=False)

    covariates = [(series, 0) for series in range(design.nodes, design.series)]
    each(lambda target: design.set_response(target, covariates, 0), nodes)
    scan = Scan(design, forms.keys)
    for block in design.blocks():
        scan.add(block, design.responses[:, block.span] * design.weights[: len(nodes), block.span])
        also(block)
    evidence.note_alone(scores := scan.scores())
    fits = fitted(each(first_round, nodes))
    del scan, scores
    scores, spread = _rescan(design, fits)
    used = [[t.form for t in fit.chosen_terms(1) if t.source != fit.target] for fit in fits]
    counts = np.array([np.bincount(some, minlength=len(forms.keys)) for some in used])
    counts = counts.sum(axis=0) - counts

    def second_round(target: int) -> Regression:
        # Links of one network are often alike, so the forms that other targets chose gain weight.
        past, priors = fits[target].chosen_terms(0), forms.weighted_by(counts[target])
        kept = list(dict.fromkeys([*past, *fits[target].chosen_terms(1)]))
        needed = [(term.source, term.lag) for term in kept]
        design.set_response(target, needed, design.responses[target])
        further = shortlist.neighbouring_terms(kept, forms, target)
        further += shortlist.product_terms(past, spread[:, target], design, target)
        promising = shortlist.promising_terms(scores[:, target], design, priors, target)
        terms = np.vstack([shortlist.as_rows(kept), promising, shortlist.as_rows(further)])
        return Regression(design, target, terms, priors, refit_curve=True)

    fits = each(second_round, nodes)
    tests = each(SourceTests, fitted(fits))
    for block in design.blocks():
        each(methodcaller("add", block), tests)
    design.kept.clear()
    each(lambda target: evidence.note_tests(tests[target], scores[:, target]), nodes)
    return evidence


def _rescan(design: Design, fits: list[Regression]) -> tuple[Singles, Singles]:
    """Each term's score against its own fit's residual, and the squares' against that squared.

    It leaves in `design.responses` what the fits on the past explain of them.
    """
    keys, instant = design.forms.keys, design.forms.instant
    past, now = (Scan(design, [key for key in keys if (key[1] == 0) == time]) for time in (0, 1))
    spread = Scan(design, [key for key in keys if key[0] == Feature.SQUARE and key[1]])
    variances = np.array([[fit.errors[0] / fit.rows] for fit in fits], np.float32)
    for block in design.blocks():
        residuals = np.array(thread_map(methodcaller("combine", block), fits, design.threads))
        weights = design.weights[: design.nodes, block.span]
        past.add(block, residuals[:, 0] * weights)
        now.add(block, residuals[:, 1] * weights)
        spread.add(block, residuals[:, 0] ** 2 / variances - (weights > 0))
        design.responses[:, block.span] -= residuals[:, 0]
    scores = np.empty((len(keys), design.nodes, design.series), np.float32)
    scores[~instant], scores[instant] = past.scores(), now.scores()
    return scores, spread.scores()
