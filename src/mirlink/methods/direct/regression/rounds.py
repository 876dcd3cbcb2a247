"""All targets' regressions, in two rounds: the second mends the shortlists of the first."""

from collections.abc import Callable, Sequence
from functools import partial
from operator import methodcaller
from typing import Any

import numpy as np

from mirlink.core.arrays import Singles
from mirlink.core.threads import thread_map, threads_for
from mirlink.methods.direct.regression import shortlist
from mirlink.methods.direct.regression.evidence import Evidence, SourceTests
from mirlink.methods.direct.regression.target import Regression
from mirlink.methods.direct.terms.design import Block, Design
from mirlink.methods.direct.terms.features import Feature
from mirlink.methods.direct.terms.scan import Scan


def weigh_sources(design: Design, tick: Callable, also: Callable[[Block], None]) -> Evidence:
    """`tick` is called twice for each node, and `also` once with each block."""
    nodes, forms, evidence = range(design.nodes), design.forms, Evidence(design)
    fits: list[Any] = [None] * design.nodes

    def for_all_targets(work: Callable[[Sequence[int], int], None]) -> None:
        """Targets share each block that must be made anew. Otherwise each goes its own way, so
        that one thread's Python runs beside another's products.
        """
        if design.kept:
            thread_map(lambda target: work([target], 1), nodes, design.threads)
        else:
            work(nodes, design.threads)

    def add_blocks(sums: Sequence[Regression | SourceTests], threads: int) -> None:
        for block in design.blocks():
            thread_map(methodcaller("add", block), sums, threads)

    def fit_targets(
        offer: Callable[[int], Regression], targets: Sequence[int], threads: int
    ) -> None:
        add_blocks(offered := thread_map(offer, targets, threads), threads)
        for fit in offered:
            fit.fit()
            fits[fit.target] = fit
            tick()

    def first_offer(target: int) -> Regression:
        terms = shortlist.promising_terms(scores[:, target], design, forms, target)
        return Regression(design, target, terms, forms, refit_curve=False)

    covariates = [(series, 0) for series in range(design.nodes, design.series)]
    thread_map(
        lambda target: design.set_response(target, covariates, 0),
        nodes,
        threads_for(design.rows, design.threads),
    )
    scan = Scan(design, forms.keys)
    for block in design.blocks():
        scan.add(block, design.responses[:, block.span] * design.weights[: len(nodes), block.span])
        also(block)
    evidence.note_alone(scores := scan.scores())
    for_all_targets(partial(fit_targets, first_offer))
    del scan, scores
    scores, spread = _rescan(design, fits)
    used = [[t.form for t in fit.chosen_terms(1) if t.source != fit.target] for fit in fits]
    counts = np.array([np.bincount(some, minlength=len(forms.keys)) for some in used])
    counts = counts.sum(axis=0) - counts

    def second_offer(target: int) -> Regression:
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

    def second_round(targets: Sequence[int], threads: int) -> None:
        fit_targets(second_offer, targets, threads)
        add_blocks(tests := [SourceTests(fits[target]) for target in targets], threads)
        for one in tests:
            evidence.note_tests(one, scores[:, one.fit.target])

    for_all_targets(second_round)
    design.kept.clear()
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
        residuals = np.array([fit.combine(block) for fit in fits], np.float32)
        weights = design.weights[: design.nodes, block.span]
        past.add(block, residuals[:, 0] * weights)
        now.add(block, residuals[:, 1] * weights)
        spread.add(block, residuals[:, 0] ** 2 / variances - np.sign(weights))
        design.responses[:, block.span] -= residuals[:, 0]
    scores = np.empty((len(keys), design.nodes, design.series), np.float32)
    scores[~instant], scores[instant] = past.scores(), now.scores()
    return scores, spread.scores()
