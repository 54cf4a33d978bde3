# Past `split`, only these rules read the hidden labels.


rule score:
    """Set one method's predictions against the truth."""
    input:
        unpack(inputs("score")),
    output:
        predictions="results/{experiment}/{dataset}/{method}/ratio-{ratio}/predictions.csv",
        scores="results/{experiment}/{dataset}/{method}/ratio-{ratio}/scores.csv",
    log:
        "results/logs/score/{experiment}/{dataset}/{method}/{ratio}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("score"),
        runtime=minutes("score"),
    params:
        settings=settings("score"),
    script:
        "../scripts/score.py"


rule score_sweep:
    """Score every point of a figure's grid."""
    input:
        unpack(inputs("score_sweep")),
    output:
        "results/{experiment}/sweeps/{name}.csv",
    log:
        "results/logs/score_sweep/{experiment}/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("score_sweep"),
        runtime=minutes("score_sweep"),
    params:
        settings=settings("score_sweep"),
    script:
        "../scripts/score_sweep.py"


rule aggregate:
    """Join an experiment's scores, and average kappa and accuracy per subject."""
    input:
        unpack(inputs("aggregate")),
    output:
        scores="results/{experiment}/scores.csv",
        subjects="results/{experiment}/subjects.csv",
    log:
        "results/logs/aggregate/{experiment}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("aggregate"),
        runtime=minutes("aggregate"),
    params:
        settings=settings("aggregate"),
    script:
        "../scripts/aggregate.py"


rule diagnose:
    """Collect the data summary, timings, tuned values, losses and diagnostics."""
    input:
        unpack(inputs("diagnose")),
    output:
        expand("results/{{experiment}}/details/{detail}.csv", detail=DETAILS),
    log:
        "results/logs/diagnose/{experiment}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("diagnose"),
        runtime=minutes("diagnose"),
    params:
        settings=settings("diagnose"),
    script:
        "../scripts/diagnose.py"
