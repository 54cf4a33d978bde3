# Filter and crop one subject's epochs and, for most methods, reduce them to covariances.
use rule any_stage as bandpass with:
    input:
        signals=made_by(rules.epoch.output.signals),
    output:
        "results/cache/bandpass/{key}.npz",
    log:
        "results/logs/bandpass/{key}.log",


# CSP features, with filters from each split's labelled trials.
use rule any_stage as features with:
    input:
        views=made_by(rules.bandpass),
        split=made_by(rules.split),
    output:
        "results/cache/features/{key}.npz",
    log:
        "results/logs/features/{key}.log",
