rule network:
    output:
        networks="results/{experiment}/networks/{key}.npz",
    log:
        "results/logs/{experiment}/network-{key}.log",
    priority: FIRST
    group:
        if_small("networks", "network")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(planned("network", "cost.mem_mb")),
        runtime=minutes(planned("network", "cost.minutes")),
    params:
        run=launch("network.py"),
        task=planned("network", "task"),
        sources=planned("network", "sources"),
        script=source_hash(script="network.py"),
    shell:
        "{params.run} {output.networks:q} <<< {params.task:q} > {log:q}"


rule series:
    input:
        networks=batch_networks,
    output:
        series=temp("results/{experiment}/series/{key}.npz"),
    log:
        "results/logs/{experiment}/series-{key}.log",
    priority: urgency("series")
    group:
        if_small("batches", "series", "inference")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(planned("series", "cost.mem_mb")),
        runtime=minutes(planned("series", "cost.minutes")),
    params:
        run=launch("series.py"),
        task=planned("series", "task"),
        sources=planned("series", "sources"),
        script=source_hash(script="series.py"),
    shell:
        "{params.run} {input.networks:q} {output.series:q} <<< {params.task:q} > {log:q}"


# Figures draw from this file: asking for a temporary series again would rerun its inference.
rule excerpt:
    input:
        networks=lambda wildcards: first_network(wildcards.experiment),
    output:
        series="results/{experiment}/excerpt.npz",
    log:
        "results/logs/{experiment}/excerpt.log",
    group:
        if_small("excerpts", "excerpt")
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(planned("excerpt", "cost.mem_mb")),
        runtime=minutes(planned("excerpt", "cost.minutes")),
    params:
        run=launch("series.py"),
        task=planned("excerpt", "task"),
        sources=planned("excerpt", "sources"),
        script=source_hash(script="series.py"),
    shell:
        "{params.run} {input.networks:q} {output.series:q} <<< {params.task:q} > {log:q}"
