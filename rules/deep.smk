# A deep job takes one subject, and asks for a GPU when `device` is cuda.


rule pretrain:
    """Train on the labelled trials alone; the twin and every ablation start from here."""
    input:
        unpack(inputs("pretrain")),
    output:
        "results/cache/pretrain/{key}.npz",
    log:
        "results/logs/pretrain/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("pretrain"),
        runtime=minutes("pretrain"),
        gpu=GPUS,
    params:
        settings=settings("pretrain"),
    script:
        "../scripts/pretrain.py"


rule meta_train:
    """Learn starting weights from the other subjects' training parts."""
    input:
        unpack(inputs("meta_train")),
    output:
        "results/cache/meta_train/{key}.npz",
    log:
        "results/logs/meta_train/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("meta_train"),
        runtime=minutes("meta_train"),
        gpu=GPUS,
    params:
        settings=settings("meta_train"),
    script:
        "../scripts/meta_train.py"


use rule tune as tune_deep with:
    input:
        unpack(inputs("tune_deep")),
    output:
        "results/cache/tune_deep/{key}.npz",
    log:
        "results/logs/tune_deep/{key}.log",
    resources:
        mem_mb=memory("tune_deep"),
        runtime=minutes("tune_deep"),
        gpu=GPUS,
    params:
        settings=settings("tune_deep"),


use rule train as train_deep with:
    input:
        unpack(inputs("train_deep")),
    output:
        "results/cache/train_deep/{key}.npz",
    log:
        "results/logs/train_deep/{key}.log",
    resources:
        mem_mb=memory("train_deep"),
        runtime=minutes("train_deep"),
        gpu=GPUS,
    params:
        settings=settings("train_deep"),


use rule sweep as sweep_deep with:
    input:
        unpack(inputs("sweep_deep")),
    output:
        "results/cache/sweep_deep/{key}.npz",
    log:
        "results/logs/sweep_deep/{key}.log",
    resources:
        mem_mb=memory("sweep_deep"),
        runtime=minutes("sweep_deep"),
        gpu=GPUS,
    params:
        settings=settings("sweep_deep"),
