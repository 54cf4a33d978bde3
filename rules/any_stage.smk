# What all rules share. Each of them is this one with its own input, output and log.
rule any_stage:
    log:
        "results/logs/any_stage.log",
    conda:
        "../envs/semibci.yaml"
    threads: 1
    resources:
        stage=lambda wildcards, rulename: rulename,
        mem_mb=memory,
        runtime=minutes,
    params:
        job=planned_job,
        recipe=lambda wildcards, resources: digest(planned_job(wildcards, resources)),
    script:
        "../scripts/run_stage.py"
