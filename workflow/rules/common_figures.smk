from mirlink.experiments.provenance import versions

CAPTIONS = ROOT / "workflow" / "report"
FIGURE_NAMES = {
    "auto": "Sweep",
    "roc": "ROC plane, FPR and TPR",
    "network": "True network",
    "scatter": "Scatter matrix",
    "consensus": "Consensus",
}


def run_folders():
    """The run's experiments, each followed by its studies where it has several."""
    folders = []
    for name in plan.run:
        studies = plan.studies(name) if name in plan.recorded else []
        folders += dict.fromkeys([name, *studies])
    return folders


def is_study(folder):
    name = folder.partition("/")[0]
    return bool(plan.experiments[name].recordings) and folder in plan.folders(name)


def figure_kinds(folder):
    experiment = plan.experiments[folder.partition("/")[0]]
    if experiment.recordings:
        return ("consensus",) if experiment.figures and is_study(folder) else ()
    return tuple(dict.fromkeys(experiment.figures))


def tables_of(folder):
    """The tables that the page links to, below results/."""
    scored = folder in plan.simulated or (folder in plan.run and has_truth(folder))
    names = ["scores.csv"] if scored else []
    if is_study(folder):
        names += ["subjects.csv", "consensus.csv", "frequency.csv"]
        names += [f"contrasts/{one}/edges.csv" for one in plan.study(folder).contrasts]
    return [f"{folder}/{name}" for name in names]


def experiments_by_figures():
    """The experiments and studies that have each set of figures."""
    folders = {}
    for name in plan.experiments:
        for folder in filter(figure_kinds, plan.folders(name)):
            folders.setdefault(tuple(sorted(figure_kinds(folder))), []).append(folder)
    return folders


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
            "graph": path_of(rules.consensus.output.graph, study=name),
            "frequency": path_of(rules.consensus.output.matrix, study=name),
            "record": path_of(rules.consensus.output.record, study=name),
        }
    files = {}
    if kinds & {"auto", "roc"}:
        files["scores"] = path_of(rules.scores.output.scores, experiment=name)
    if kinds & {"network", "scatter"}:
        files["network"] = first_network(wildcards)
    if "scatter" in kinds:
        files["excerpt"] = path_of(rules.excerpt.output.series, experiment=name)
    return files


def scores_paths(names):
    return expand(rules.scores.output.scores, experiment=names)


@planned
def figures_job(experiment):
    kinds = sorted(figure_kinds(experiment))
    return Job(tasks.FiguresTask(plan.describe(experiment), kinds))


def caption(kind):
    """The figures' captions are plain text, so that both reports can show them."""
    return " ".join((CAPTIONS / f"{kind}.rst").read_text(encoding="utf-8").split())


@planned
def provenance_job():
    return Job(tasks.ProvenanceTask(plan.as_config(plan.run), versions()))


@planned
def claims_job():
    task = tasks.ClaimsTask([plan.describe(name) for name in plan.simulated])
    return Job(task, [hash_files([ROOT / "config" / "claims.yaml"])])


@planned
def page_job():
    sections = [
        tasks.PageSection(
            plan.describe(folder),
            captions=[caption(kind) for kind in figure_kinds(folder)],
            tables=tables_of(folder),
        )
        for folder in run_folders()
    ]
    return Job(tasks.PageTask(sections))
