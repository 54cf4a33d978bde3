# One table, as CSV, Markdown and LaTeX.
use rule any_stage as table with:
    input:
        scores=made_by(rules.aggregate, reader="table"),
        baselines=made_by(rules.score, reader="table"),
        details=made_by(rules.diagnose, reader="table"),
        checks=made_by(rules.gather_checks, reader="table"),
        subjects=made_by(rules.describe_subjects, reader="table"),
        stamp=stamp("table"),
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


# One figure, as PNG and PDF.
use rule any_stage as figure with:
    input:
        scores=made_by(rules.aggregate, reader="figure"),
        baselines=made_by(rules.score, reader="figure"),
        details=made_by(rules.diagnose, reader="figure"),
        sweep=made_by(rules.score_sweep, reader="figure"),
        stamp=stamp("figure"),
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


# One self-contained page, verdict first, and that verdict as text for the console.
use rule any_stage as report with:
    input:
        scores=made_by(rules.aggregate, reader="report"),
        baselines=made_by(rules.score, reader="report"),
        details=made_by(rules.diagnose, reader="report"),
        checks=made_by(rules.gather_checks, reader="report"),
        subjects=made_by(rules.describe_subjects, reader="report"),
        figures=made_by(rules.figure, reader="report"),
        stamp=stamp("report"),
    output:
        page="results/{experiment}/report.html",
        verdict="results/{experiment}/verdict.txt",
    log:
        "results/logs/report/{experiment}.log",
