# Past `split`, only these rules and the checks read the hidden labels.


# Compare one method's predictions with the true labels.
use rule any_stage as score with:
    input:
        predictions=made_by(rules.train, rules.train_deep, reader="score"),
        split=made_by(rules.split, reader="score"),
        truth=made_by(rules.epoch.output.truth, reader="score"),
        stamp=stamp("score"),
    output:
        predictions="results/{experiment}/{dataset}/{method}/ratio-{ratio}/predictions.csv",
        scores="results/{experiment}/{dataset}/{method}/ratio-{ratio}/scores.csv",
    log:
        "results/logs/score/{experiment}/{dataset}/{method}/{ratio}.log",


# Score every point of a figure's grid.
use rule any_stage as score_sweep with:
    input:
        predictions=made_by(rules.sweep, rules.sweep_deep, reader="score_sweep"),
        split=made_by(rules.split, reader="score_sweep"),
        truth=made_by(rules.epoch.output.truth, reader="score_sweep"),
        stamp=stamp("score_sweep"),
    output:
        "results/{experiment}/sweeps/{name}.csv",
    log:
        "results/logs/score_sweep/{experiment}/{name}.log",


# Join an experiment's scores, and average kappa and accuracy per subject.
use rule any_stage as aggregate with:
    input:
        scores=made_by(rules.score, reader="aggregate"),
        stamp=stamp("aggregate"),
    output:
        scores="results/{experiment}/scores.csv",
        subjects="results/{experiment}/subjects.csv",
    log:
        "results/logs/aggregate/{experiment}.log",


# Collect the data summary, timings, tuned values, losses and diagnostics.
use rule any_stage as diagnose with:
    input:
        predictions=made_by(rules.train, rules.train_deep, reader="diagnose"),
        split=made_by(rules.split, reader="diagnose"),
        truth=made_by(rules.epoch.output.truth, reader="diagnose"),
        inventory=made_by(rules.epoch.output.inventory, reader="diagnose"),
        features=made_by(rules.features, reader="diagnose"),
        tuning=made_by(rules.tune, rules.tune_deep, reader="diagnose"),
        stamp=stamp("diagnose"),
    output:
        expand("results/{{experiment}}/details/{detail}.csv", detail=DETAILS),
    log:
        "results/logs/diagnose/{experiment}.log",


# Count a dataset's classes, trials and features, which a table of claims compares with the paper's.
use rule any_stage as describe_subjects with:
    input:
        truth=made_by(rules.epoch.output.truth),
        inventory=made_by(rules.epoch.output.inventory),
    output:
        "results/cache/describe_subjects/{key}.npz",
    log:
        "results/logs/describe_subjects/{key}.log",
