CAPTIONS = ROOT / "workflow" / "report"
FIGURE_NAMES = {
    "auto": "Sweep",
    "roc": "ROC plane, FPR and TPR",
    "network": "True network",
    "scatter": "Scatter matrix",
    "consensus": "Consensus",
    "dist": "Dist against samples",
    "false_links": "False links",
}


def figure_kinds(name):
    experiment = plan.experiments[name]
    if experiment.recordings:
        return ("consensus",) if experiment.figures else ()
    return tuple(dict.fromkeys(experiment.figures))


def experiments_by_figures():
    """The names of the experiments that have each set of figures."""
    names = {}
    for name in filter(figure_kinds, plan.experiments):
        names.setdefault(tuple(sorted(figure_kinds(name))), []).append(name)
    return names


def figure_path(name, kind, suffix="png"):
    parts = [name, suffix] if kind in ("auto", "consensus") else [name, kind, suffix]
    return "results/figures/" + ".".join(parts)


def figure_paths(names, suffix="png"):
    return [
        figure_path(name, kind, suffix) for name in names for kind in figure_kinds(name)
    ]


def figure_outputs(name, kinds, category):
    """A PNG, which Snakemake's own report shows, and a PDF of each kind."""
    outputs = {}
    for kind in kinds:
        outputs[f"{kind}_png"] = report(
            figure_path(name, kind),
            caption=str(CAPTIONS / f"{kind}.rst"),
            category=category,
            labels={"experiment": name, "figure": FIGURE_NAMES[kind]},
        )
        outputs[f"{kind}_pdf"] = figure_path(name, kind, "pdf")
    return outputs


def figure_inputs(wildcards):
    name = wildcards.experiment
    kinds = set(figure_kinds(name))
    if "consensus" in kinds:
        return {
            "graph": rules.consensus.output.graph.format(experiment=name),
            "frequency": rules.consensus.output.matrix.format(experiment=name),
        }
    files = {}
    if kinds & {"auto", "roc"}:
        files["scores"] = scores_paths([name])[0]
    if kinds & {"network", "scatter"}:
        files["network"] = first_network(name)
    if "scatter" in kinds:
        files["excerpt"] = rules.excerpt.output.series.format(experiment=name)
    return files


def scores_paths(names):
    return expand(rules.scores.output.scores, experiment=names)


def figures_task(wildcards):
    name = wildcards.experiment
    return json.dumps(
        {
            "description": plan.describe(name),
            "inputs": list(figure_inputs(wildcards)),
            "kinds": sorted(figure_kinds(name)),
        }
    )


def caption(kind):
    """The figures' captions are plain text, so that both reports can show them."""
    return " ".join((CAPTIONS / f"{kind}.rst").read_text(encoding="utf-8").split())


def claims_task(wildcards):
    return json.dumps({"experiments": [plan.describe(name) for name in plan.simulated]})


def page_task(wildcards):
    sections = []
    for name in plan.run:
        tables = (
            ["consensus.csv", "frequency.csv"]
            if name in plan.recorded
            else ["scores.csv"]
        )
        sections.append(
            {
                "description": plan.describe(name),
                "captions": [caption(kind) for kind in figure_kinds(name)],
                "tables": [f"{name}/{table}" for table in tables],
            }
        )
    return json.dumps({"sections": sections})


def compare_task(wildcards):
    if not plan.compare or any(
        plan.experiments[name].recordings for name in plan.compare
    ):
        raise WorkflowError(
            "compare: name at least one experiment, and only simulated ones"
        )
    return json.dumps(
        {
            "experiments": [plan.describe(name) for name in plan.compare],
            "captions": [caption("dist"), caption("false_links")],
        }
    )
