# What all rules share. Each of them is this one with its own input, output and log.
rule any_stage:
    log:
        "results/logs/any_stage.log",
    conda:
        "../envs/semibci.yaml"
    threads: 1
    resources:
        mem_mb=signed(memory),
        runtime=signed(minutes),
        gpu=signed(gpus),
    params:
        job=signed(planned_job),
        recipe=signed(lambda wildcards, output: planned_job(wildcards, output).fingerprint),
    script:
        "../scripts/run_stage.py"
