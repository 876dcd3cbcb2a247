SCOREBOARD_FIGURES = {
    "scoreboard": "Scoreboard",
    "details": "False links, directions and times",
    "recordings": "Recordings with a known network",
    "heatmaps": "Heatmaps",
    "dist": "Dist against samples",
    "false_links": "False links",
}
FIGURE_NAMES |= SCOREBOARD_FIGURES


@planned
def compare_job():
    if not plan.compare:
        raise WorkflowError("compare: name at least one experiment")
    if workflow.is_main_process:
        # Only now is it known that the run needs them.
        with plain_config_errors():
            plan.check(plan.compare)
    for name in plan.compare:
        if plan.experiments[name].recordings and not has_truth(name):
            raise WorkflowError(
                f"compare: {name} has nothing to be scored against; give its recordings a truth"
            )
    return Job(
        tasks.CompareTask(
            [plan.describe(name) for name in plan.compare],
            captions={kind: caption(kind) for kind in SCOREBOARD_FIGURES},
            groups=read_layer(ROOT / "config" / "public_sets.yaml"),
        )
    )


def compared_tables(wildcards):
    compare_job(wildcards)
    return {
        name: expand(pattern, experiment=plan.compare)
        for name, pattern in rules.scores.output.items()
        if name in ("scores", "times")
    }
