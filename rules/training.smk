rule tune:
    """Search a method's grid within the labelled trials."""
    input:
        unpack(inputs("tune")),
    output:
        "results/cache/tune/{key}.npz",
    log:
        "results/logs/tune/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("tune"),
        runtime=minutes("tune"),
    params:
        settings=settings("tune"),
    script:
        "../scripts/tune.py"


rule pseudo_label:
    """Propagate the labels over a graph."""
    input:
        unpack(inputs("pseudo_label")),
    output:
        "results/cache/pseudo_label/{key}.npz",
    log:
        "results/logs/pseudo_label/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("pseudo_label"),
        runtime=minutes("pseudo_label"),
    params:
        settings=settings("pseudo_label"),
    script:
        "../scripts/pseudo_label.py"


rule risk:
    """Rate how risky each unlabelled trial is."""
    input:
        unpack(inputs("risk")),
    output:
        "results/cache/risk/{key}.npz",
    log:
        "results/logs/risk/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("risk"),
        runtime=minutes("risk"),
    params:
        settings=settings("risk"),
    script:
        "../scripts/risk.py"


rule train:
    """Fit one method at one ratio, and predict the test trials."""
    input:
        unpack(inputs("train")),
    output:
        "results/cache/train/{key}.npz",
    log:
        "results/logs/train/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("train"),
        runtime=minutes("train"),
    params:
        settings=settings("train"),
    script:
        "../scripts/train.py"


rule sweep:
    """Predict the test trials at every point of a figure's grid."""
    input:
        unpack(inputs("sweep")),
    output:
        "results/cache/sweep/{key}.npz",
    log:
        "results/logs/sweep/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("sweep"),
        runtime=minutes("sweep"),
    params:
        settings=settings("sweep"),
    script:
        "../scripts/sweep.py"


rule decoder:
    """Fit on all of a subject's trials, label the unlabelled ones, and save the result."""
    input:
        unpack(inputs("decoder")),
    output:
        decoder="results/{experiment}/{dataset}/{method}/decoders/{subject}.decoder",
        labels="results/{experiment}/{dataset}/{method}/decoders/{subject}.labels.csv",
    log:
        "results/logs/decoder/{experiment}/{dataset}/{method}/{subject}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("decoder"),
        runtime=minutes("decoder"),
    params:
        settings=settings("decoder"),
    script:
        "../scripts/decoder.py"
