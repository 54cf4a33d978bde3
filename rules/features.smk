rule bandpass:
    """Filter, crop and, for most methods, reduce to covariances."""
    input:
        unpack(inputs("bandpass")),
    output:
        "results/cache/bandpass/{key}.npz",
    log:
        "results/logs/bandpass/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("bandpass"),
        runtime=minutes("bandpass"),
    params:
        settings=settings("bandpass"),
    script:
        "../scripts/bandpass.py"


rule features:
    """CSP features, with filters from each split's labelled trials."""
    input:
        unpack(inputs("features")),
    output:
        "results/cache/features/{key}.npz",
    log:
        "results/logs/features/{key}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("features"),
        runtime=minutes("features"),
    params:
        settings=settings("features"),
    script:
        "../scripts/features.py"
