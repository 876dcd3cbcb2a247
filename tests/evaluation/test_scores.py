import math

import numpy as np
import pytest
from scipy.stats import mannwhitneyu

from mirlink.evaluation.columns import PAIR_SCORES
from mirlink.evaluation.score_tables import read_scores
from mirlink.evaluation.scores import Score, auroc, score, score_network


def links(*pairs):
    matrix = np.zeros((4, 4), dtype=bool)
    for pair in pairs:
        matrix[pair] = True
    return matrix


def test_unordered_pairs_are_counted_once():
    result = score(links((0, 1), (1, 0), (3, 0), (2, 2)), links((0, 1), (1, 2)))
    assert result == Score(tp=1, fp=1, fn=1, tn=3)
    assert (result.tpr, result.fpr, result.f1) == (0.5, 0.25, 0.5)
    assert result.dist == pytest.approx(math.sqrt(0.25**2 + 0.5**2))


def test_scores_are_defined_for_empty_and_complete_truths():
    assert score(links(), links()).as_dict().items() >= {"dist": 0, "tpr": 1, "f1": 1}.items()
    assert score(links((0, 1)), links()).dist == pytest.approx(1 / 6)
    assert score(~links(), ~links()).dist == 0


def test_sizes_must_agree():
    with pytest.raises(ValueError, match=r"\(3, 3\) and \(4, 4\)"):
        score(np.eye(3), links())


def test_a_reversed_link_counts_for_its_pair_and_not_for_its_direction():
    truth, found = np.zeros((2, 4, 4), dtype=bool)
    truth[[0, 1, 2], [1, 2, 3]] = True
    found[[0, 2, 0], [1, 1, 3]] = True
    row = score_network(truth, found)
    assert tuple(row) == (*PAIR_SCORES, "f1_directed", "fdp", "auroc")
    assert [row["f1"], row["f1_directed"], row["fdp"]] == pytest.approx([2 / 3, 1 / 3, 1 / 3])
    assert np.isnan(row["auroc"])
    assert score_network(truth, np.zeros((4, 4)))["fdp"] == 0


@pytest.mark.parametrize("seed", range(5))
def test_auroc_is_the_mann_whitney_statistic_of_the_pairs_stronger_directions(seed):
    rng = np.random.default_rng(seed)
    truth = rng.random((9, 9)) < 0.2
    evidence = rng.integers(0, 4, (9, 9)) + truth
    pairs = np.triu_indices(9, 1)
    strongest, linked = np.maximum(evidence, evidence.T)[pairs], (truth | truth.T)[pairs]
    u = mannwhitneyu(strongest[linked], strongest[~linked]).statistic
    assert auroc(evidence, truth) == pytest.approx(u / linked.sum() / (~linked).sum())
    assert np.isnan(auroc(evidence, np.zeros((9, 9))))


def test_subjects_names_stay_text(tmp_path):
    (tmp_path / "scores.csv").write_text("subject,dist\n007,0\nNA,1\n1e3,0\n")
    scores = read_scores(tmp_path / "scores.csv", {"subjects": []})
    assert list(scores["subject"]) == ["007", "NA", "1e3"]
