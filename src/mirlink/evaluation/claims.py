"""The paper's claims, read from a file and judged on the scores of a run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

import numpy as np
import pandas as pd
import yaml
from pydantic import Field, model_validator

from mirlink.evaluation.claims_checks import Check, Strict, Undecided, Where, select
from mirlink.evaluation.verdicts import DECIDED

COLUMNS = ["experiment", "claim", "p_sl", "statement", "paper", "ours", "share", "verdict"]


class Run(NamedTuple):
    """An experiment as `Plan.describe` gives it, and its scores from `read_scores`."""

    description: Mapping[str, Any]
    scores: pd.DataFrame


class SetUp(Strict):
    """What the paper ran: its settings by their dotted names, what it swept, and how long."""

    settings: dict[str, Any]
    axes: tuple[str, ...] = ()
    transient: int = 0
    longest: int = 0

    def require(self, description: Mapping[str, Any]) -> None:
        """Raise `Undecided` unless the described experiment is this one."""
        for axis in sorted(set(self.axes) ^ set(description.get("axes", ()))):
            raise Undecided("changed", f"{axis} is {'not ' * (axis in self.axes)}swept")
        for key, stated in self.settings.items():
            section, _, name = key.partition(".")
            ours = (description.get(section) or {}).get(name)
            if key not in self.axes and ours != stated:
                reason = "differs" if isinstance(stated, list) else f"is {ours}, not {stated}"
                raise Undecided("changed", f"{key} {reason}")
        if description["system"].get("transient", 0) < self.transient:
            raise Undecided("too small", f"needs a transient of {self.transient:,} steps")
        if max(description["samples"]) < self.longest:
            raise Undecided("too small", f"needs up to {self.longest:,} samples")


class Claim(Strict):
    """One statement, judged once for each of its experiments and levels. All checks must hold."""

    id: str
    experiments: list[str] = Field(min_length=1)
    p_sl: tuple[float, ...] = ()
    statement: str
    paper: str
    checks: list[Check] = Field(min_length=1)
    replicates: int | None = Field(None, ge=2, description="Judge each of at least this many.")


class Claims(Strict):
    version: Literal[1]
    share_that_holds: float = Field(gt=0, le=1)
    set_ups: dict[str, SetUp]
    claims: list[Claim]

    @model_validator(mode="after")
    def _every_experiment_has_a_set_up(self) -> Self:
        for claim in self.claims:
            if unknown := sorted(set(claim.experiments) - set(self.set_ups)):
                raise ValueError(f"claim {claim.id} names {unknown[0]}, which has no set-up")
        return self

    def judge(self, runs: Mapping[str, Run]) -> pd.DataFrame:
        """A row per claim, experiment and level, in the order of the set-ups."""
        rows = []
        for name in self.set_ups:
            for claim in (claim for claim in self.claims if name in claim.experiments):
                for p_sl in claim.p_sl or (None,):
                    try:
                        found = self._measure(claim, self._scores(name, p_sl, runs))
                    except Undecided as why:
                        found = str(why), np.nan, why.verdict
                    rows.append((name, claim.id, p_sl, claim.statement, claim.paper, *found))
        return pd.DataFrame(rows, columns=COLUMNS)

    def _scores(self, name: str, p_sl: float | None, runs: Mapping[str, Run]) -> pd.DataFrame:
        if name not in runs:
            raise Undecided("not run", "the experiment is not in this run")
        self.set_ups[name].require(runs[name].description)
        where: Where = {"method": "paper"}
        return select(runs[name].scores, where if p_sl is None else where | {"p_sl": p_sl})

    def _measure(self, claim: Claim, scores: pd.DataFrame) -> tuple[str, float, str]:
        holds, partly, fails = DECIDED
        outcomes = [check.apply(scores) for check in claim.checks]
        ours = " ".join(outcome.ours for outcome in outcomes)
        if claim.replicates is None:
            return ours, np.nan, holds if all(outcome.holds for outcome in outcomes) else fails
        held = [
            all(check.apply(cells).holds for check in claim.checks)
            for _, cells in scores.groupby("replicate")
        ]
        if len(held) < claim.replicates:
            raise Undecided("too small", f"needs {claim.replicates} replicates")
        share = sum(held) / len(held)
        verdict = holds if share >= self.share_that_holds else partly if share else fails
        if len(outcomes) > 1 or not outcomes[0].counts_draws:
            ours += f" The claim holds in {sum(held)} of {len(held)} draws."
        return ours, share, verdict


def load_claims(path: str | Path) -> Claims:
    try:
        return Claims.model_validate(yaml.safe_load(Path(path).read_text(encoding="utf-8")))
    except (yaml.YAMLError, ValueError) as error:
        raise ValueError(f"{path} is no valid claims file: {error}") from None
