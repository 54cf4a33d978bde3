rule download:
    """Fetch one subject's files. Compute nodes often have no network, so it runs locally."""
    input:
        unpack(inputs("download")),
    output:
        "results/cache/download/{key}.json",
    log:
        "results/logs/download/{key}.log",
    localrule: True
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("download"),
        runtime=minutes("download"),
    params:
        settings=settings("download"),
    script:
        "../scripts/download.py"


rule epoch:
    """Cut one subject's trials, and part the signals from the labels."""
    input:
        unpack(inputs("epoch")),
    output:
        signals="results/cache/epoch/{key}.signals.npz",
        truth="results/cache/epoch/{key}.truth.npz",
    log:
        "results/logs/epoch/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("epoch"),
        runtime=minutes("epoch"),
    params:
        settings=settings("epoch"),
    script:
        "../scripts/epoch.py"


rule split:
    """Mask one subject's labels for every repeat and fold of one ratio."""
    input:
        unpack(inputs("split")),
    output:
        "results/cache/split/{key}.npz",
    log:
        "results/logs/split/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("split"),
        runtime=minutes("split"),
    params:
        settings=settings("split"),
    script:
        "../scripts/split.py"
