@planned
def network_job(experiment, key):
    return plan.batches(experiment).network_job(key)


@planned
def series_job(experiment, key):
    return plan.batches(experiment).series_job(key)


@planned
def excerpt_job(experiment):
    return plan.batches(experiment).excerpt_job()


@planned
def surrogates_job(key):
    return plan.surrogates_job(key)


@planned
def inference_job(experiment, key):
    return plan.batches(experiment).inference_job(key)


@planned
def scores_job(experiment):
    swept = list(plan.experiments[experiment].sweep)
    return Job(tasks.ScoresTask(swept, plan.as_config([experiment])))


def urgency(least):
    """A priority of at least `least`, and higher for a longer batch."""
    return lambda wildcards: least + min(
        int(total_seconds((series_job, inference_job), wildcards)), 10**6
    )


def simulated_experiments():
    return [name for name, one in plan.experiments.items() if not one.recordings]


def network_path(experiment, key):
    return path_of(rules.network.output.networks, experiment=experiment, key=key)


def first_network(wildcards):
    name = wildcards.experiment
    return network_path(name, plan.batches(name).first_network)


def batch_networks(wildcards):
    batch = plan.batches(wildcards.experiment).batches[wildcards.key]
    return network_path(wildcards.experiment, batch.network_key)


def batch_surrogates(wildcards):
    jobs = plan.batches(wildcards.experiment).surrogates_jobs(wildcards.key)
    return expand(rules.shared_surrogates.output.table, key=jobs)


def experiment_cells(wildcards):
    keys = plan.batches(wildcards.experiment).batches
    return expand(
        rules.inference.output.cells, experiment=wildcards.experiment, key=keys
    )
