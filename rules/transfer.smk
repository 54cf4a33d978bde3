# Summarise each subject's training part for the others.
use rule any_stage as lend with:
    input:
        views=made_by(rules.bandpass),
        split=made_by(rules.split),
    output:
        "results/cache/lend/{key}.npz",
    log:
        "results/logs/lend/{key}.log",


# Learn one subject's starting weights from the others' training parts.
use rule any_stage as meta_train with:
    input:
        views=made_by(rules.bandpass),
        split=made_by(rules.split),
    output:
        "results/cache/meta_train/{key}.npz",
    log:
        "results/logs/meta_train/{key}.log",
