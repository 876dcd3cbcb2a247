rule shared_surrogates:
    output:
        table="results/shared-surrogates/{key}.npz",
    log:
        "results/logs/shared-surrogates/inference-{key}.log",
    priority: FIRST
    conda:
        ENVIRONMENT
    threads: fair_threads("table")
    resources:
        mem_mb=memory(planned("table", "cost.mem_mb")),
        runtime=minutes(planned("table", "cost.minutes")),
    params:
        run=launch("shared_surrogates.py"),
        task=planned("table", "task"),
        sources=planned("table", "sources"),
        script=source_hash(script="shared_surrogates.py"),
    shell:
        "{params.run} {output.table:q} <<< {params.task:q} > {log:q}"


rule inference:
    input:
        networks=batch_networks,
        series=rules.series.output.series,
        tables=batch_tables,
    output:
        cells="results/{experiment}/cells/{key}.json",
    log:
        "results/logs/{experiment}/inference-{key}.log",
    priority: urgency("inference")
    group:
        if_small("batches", "series", "inference")
    conda:
        ENVIRONMENT
    threads: fair_threads("inference")
    resources:
        mem_mb=memory(planned("inference", "cost.mem_mb")),
        runtime=minutes(planned("inference", "cost.minutes")),
    params:
        run=launch("inference.py"),
        task=planned("inference", "task"),
        sources=planned("inference", "sources"),
        script=source_hash(script="inference.py"),
    shell:
        "{params.run} {input.networks:q} {input.series:q} {output.cells:q}"
        " {input.tables:q} <<< {params.task:q} > {log:q}"


rule scores:
    input:
        cells=experiment_cells,
    output:
        scores="results/{experiment}/scores.csv",
        record="results/{experiment}/run.json",
    log:
        "results/logs/{experiment}/scores.log",
    wildcard_constraints:
        experiment=experiments_pattern(recorded=False),
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(1000),
        runtime=minutes(5),
    params:
        run=launch("scores.py"),
        task=scores_task,
        script=source_hash("mirlink.experiments.tables", script="scores.py"),
    shell:
        "{params.run} {output.scores:q} {output.record:q} {input.cells:q}"
        " <<< {params.task:q} > {log:q}"


rule provenance:
    output:
        record="results/run.json",
    log:
        "results/logs/provenance.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(200),
        runtime=minutes(5),
    params:
        run=launch("provenance.py"),
        task=provenance_task,
    shell:
        "{params.run} {output.record:q} <<< {params.task:q} > {log:q}"
