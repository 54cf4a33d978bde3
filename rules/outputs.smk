rule table:
    """One table, as CSV, Markdown and LaTeX."""
    input:
        unpack(inputs("table")),
    output:
        csv=report(
            "results/{experiment}/tables/{name}.csv",
            caption="captions/table.rst",
            category="{experiment}",
            subcategory="Tables",
        ),
        markdown="results/{experiment}/tables/{name}.md",
        latex="results/{experiment}/tables/{name}.tex",
    log:
        "results/logs/table/{experiment}/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("table"),
        runtime=minutes("table"),
    params:
        settings=settings("table"),
    script:
        "../scripts/table.py"


rule figure:
    """One figure, as PNG and PDF."""
    input:
        unpack(inputs("figure")),
    output:
        png=report(
            "results/{experiment}/figures/{name}.png",
            caption="captions/figure.rst",
            category="{experiment}",
            subcategory="Figures",
        ),
        pdf="results/{experiment}/figures/{name}.pdf",
    log:
        "results/logs/figure/{experiment}/{name}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("figure"),
        runtime=minutes("figure"),
    params:
        settings=settings("figure"),
    script:
        "../scripts/figure.py"


rule report:
    """One self-contained page, findings first."""
    input:
        unpack(inputs("report")),
    output:
        "results/{experiment}/report.html",
    log:
        "results/logs/report/{experiment}.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory("report"),
        runtime=minutes("report"),
    params:
        settings=settings("report"),
    script:
        "../scripts/report.py"
