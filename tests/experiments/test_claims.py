import pytest
from made_up_scores import score_table

from mirlink.experiments.claims import Claims, Run, load_claims
from mirlink.experiments.score_tables import carry_forward

SIZES = [250, 500, 1000, 2000, 4000, 8000, 16000]
DESCRIPTION = {"system": {"name": "maps", "alpha": 0.03}, "axes": {}}
ENOUGH = {
    "kind": "share",
    "of": "dist",
    "is": 0,
    "at_least": 0.5,
    "where": {"samples": {"from": 4000, "to": 6000}},
}


def perfect_from(size, samples=SIZES, **shape):
    return score_table(lambda cell: (13 * (cell["samples"] < size), 0), samples=samples, **shape)


def judge(scores, *checks, description=DESCRIPTION, stop_after=None, name="maps", **claim):
    claims = Claims(
        version=1,
        share_that_holds=0.8,
        set_ups={"maps": {"settings": {"system.alpha": 0.03}}},
        claims=[dict(id="c", experiments=["maps"], statement="", paper="", checks=checks, **claim)],
    )
    return claims.judge({name: Run(description, carry_forward(scores, SIZES, stop_after))}).iloc[0]


@pytest.mark.parametrize(("size", "verdict"), [(4000, "holds"), (8000, "does not hold")])
def test_the_verdict_follows_the_scores(size, verdict):
    assert judge(perfect_from(size), ENOUGH).verdict == verdict


@pytest.mark.parametrize(
    ("size", "verdict", "ours"),
    [
        (500, "does not hold", "TPR 1 first at 500"),
        (4000, "holds", "TPR 1 first at 4,000"),
        (8000, "does not hold", "TPR 1 first at 8,000"),
        (10**6, "does not hold", "TPR 1 at no size up to 16,000"),
    ],
)
def test_an_onset_may_be_neither_early_nor_late(size, verdict, ours):
    row = judge(
        perfect_from(size), {"kind": "onset", "of": "tpr", "is": 1, "at": 2000, "factor": 2}
    )
    assert (row.verdict, row.ours) == (verdict, ours)


def test_all_checks_must_hold():
    scores = perfect_from(4000)
    mean = {"kind": "mean", "of": "tpr", "where": {"samples": {"to": 2000}}}
    assert judge(scores, ENOUGH, mean | {"within": {"from": 0.4, "to": 0.5}}).verdict == "holds"
    assert judge(scores, ENOUGH, mean | {"within": {"from": 0.6}}).verdict == "does not hold"


@pytest.mark.parametrize(
    ("false_links", "verdict"),
    [((40, 4), "holds"), ((4, 0), "holds"), ((8, 4), "does not hold"), ((0, 0), "does not hold")],
)
def test_a_fall_must_exceed_its_factor(false_links, verdict):
    levels = [0.1, 0.01]
    scores = score_table(
        lambda c: (0, false_links[levels.index(c["p_sl"])]), samples=SIZES, p_sl=levels
    )
    falls = {"kind": "falls", "of": "fpr", "along": "p_sl", "groups": levels, "factor": 3.2}
    assert judge(scores, falls).verdict == verdict


@pytest.mark.parametrize(
    ("good", "verdict"), [(4, "holds"), (2, "holds for some draws"), (0, "does not hold")]
)
def test_replicates_give_the_share_that_holds(good, verdict):
    scores = score_table(lambda c: (int(c["replicate"] >= good), 0), samples=[4000], replicates=5)
    row = judge(scores, ENOUGH, replicates=5)
    assert (row.verdict, row.share) == (verdict, good / 5)


def test_sizes_after_an_early_stop_count_as_perfect_and_say_so():
    stopped = perfect_from(0, samples=SIZES[:4])
    row = judge(stopped, ENOUGH, stop_after=4)
    assert row.verdict == "holds"
    assert "after the early stop" in row.ours
    assert judge(stopped, ENOUGH).verdict == "too small"


def test_only_the_runs_that_stopped_are_carried_forward():
    scores = score_table(lambda c: (c["replicate"], 0), samples=SIZES[:4], replicates=2)
    carried = carry_forward(scores, SIZES, 4).query("carried")
    assert carried[["samples", "replicate"]].to_numpy().tolist() == [[n, 0] for n in SIZES[4:]]


@pytest.mark.parametrize(
    ("setting", "verdict", "reason"),
    [
        ({"name": "other"}, "not run", "not in this run"),
        ({"p_sl": [0.001]}, "not run", "p_sl 0.001"),
        ({"replicates": 5}, "too small", "5 replicates"),
        ({"description": {"system": {"alpha": 0.5}}}, "changed", "system.alpha is 0.5, not 0.03"),
        ({"description": DESCRIPTION | {"axes": {"system.K": [1]}}}, "changed", "K is swept"),
    ],
)
def test_a_claim_that_cannot_be_judged_says_why(setting, verdict, reason):
    row = judge(perfect_from(0), ENOUGH, **setting)
    assert row.verdict == verdict
    assert reason in row.ours


def test_a_range_that_the_sweep_only_touches_is_too_small():
    check = ENOUGH | {"where": {"samples": {"to": 100_000}}}
    assert judge(perfect_from(0), check).verdict == "too small"


def test_other_methods_do_not_count():
    assert judge(perfect_from(0).assign(method="direct"), ENOUGH).verdict == "not run"


def test_a_broken_claims_file_is_named(tmp_path):
    (tmp_path / "claims.yaml").write_text("version: 2")
    with pytest.raises(ValueError, match=r"claims\.yaml"):
        load_claims(tmp_path / "claims.yaml")
