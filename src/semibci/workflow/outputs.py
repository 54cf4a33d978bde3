"""The tables, figures and report of an experiment or a group."""

from hashlib import sha256

from semibci.config.load import Config, Entry, overlay
from semibci.config.reduce import coarsen, effective_method
from semibci.config.schema import definition, with_defaults
from semibci.errors import InputError
from semibci.workflow.digests import PACKAGE
from semibci.workflow.experiment import DETAILS, Experiment, obstacle
from semibci.workflow.jobs import Inputs, Job, Jobs

# What every experiment has, beside what it declares.
STANDARD = {
    "tables": {
        "kappa": {"kind": "subjects"},
        "accuracy": {"kind": "subjects", "metric": "accuracy"},
        **{
            kind: {"kind": kind}
            for kind in (
                "gain",
                "labels_needed",
                "comparisons",
                "chance",
                "diagnostics",
                "data_summary",
            )
        },
    },
    "figures": {
        kind: {"kind": kind}
        for kind in (
            "learning_curve",
            "gain",
            "labels_needed",
            "comparisons",
            "diagnostics",
            "confusion",
            "csp_patterns",
        )
    },
}
NEEDS_SUPPORTING_RUNS = ("gain", "labels_needed")
NEEDS_DETAILS = (
    "datasets",
    "embedding",
    "chance",
    "diagnostics",
    "data_summary",
    "confusion",
    "csp_patterns",
)


def plan_outputs(owner: str, members: list[Experiment], config: Config, jobs: Jobs) -> list[str]:
    """Register the owner's outputs, and return their paths."""
    is_group = owner in config.groups
    entry = config.groups[owner] if is_group else members[0].settings
    planned: dict[str, dict[str, Entry]] = {"tables": {}, "figures": {}}
    paths, sources = [], []
    for area, rule, suffixes in (
        ("tables", "table", ("csv", "md", "tex")),
        ("figures", "figure", ("png", "pdf")),
    ):
        for name, declared in (({} if is_group else STANDARD[area]) | entry.get(area, {})).items():
            spec = with_defaults(declared, definition("output"))
            shown = [m for m in members if m.name in spec.get("experiments", [m.name])]
            inputs = _inputs(spec, shown)
            if spec["kind"] == "sweep":
                inputs = {"sweep": [_plan_sweep(owner, name, spec, shown, config, jobs)]}
                spec["sweep"] = inputs["sweep"][0]
            settings = {
                "spec": spec,
                "experiments": [_context(m) for m in shown],
                "published": _data_digest("published.csv"),
            }
            jobs.public(
                rule, (owner, name), Job(inputs, settings), f"semibci.reporting.{area}.kinds"
            )
            planned[area][name] = settings
            paths += [f"results/{owner}/{area}/{name}.{suffix}" for suffix in suffixes]
            sources += [path for own in inputs.values() for path in own]

    figures = [path for path in paths if path.endswith(".png")]
    settings = planned | {
        "title": owner,
        "description": entry.get("description", ""),
        "is_group": is_group,
        "experiments": [_context(member) | {"protocol": _protocol(member)} for member in members],
        "template": _data_digest("report.html.jinja"),
    }
    job = Job({"figures": figures, "results": list(dict.fromkeys(sources))}, settings)
    jobs.public("report", (owner,), job, "semibci.reporting.report")
    return [*paths, f"results/{owner}/report.html"]


def _inputs(spec: Entry, shown: list[Experiment]) -> Inputs:
    paths = []
    for experiment in shown:
        folder = f"results/{experiment.name}"
        paths += [f"{folder}/scores.csv", f"{folder}/subjects.csv"]
        if spec["kind"] in NEEDS_SUPPORTING_RUNS:
            paths += map(experiment.scores_of, experiment.supporting)
        if spec["kind"] in NEEDS_DETAILS or spec.get("times"):
            paths += [f"{folder}/details/{name}.csv" for name in DETAILS]
    return {"results": paths}


def _context(experiment: Experiment) -> Entry:
    """What a table or figure needs to know beside the stored results."""
    settings, methods = experiment.settings, experiment.methods
    return {
        "name": experiment.name,
        "description": settings.get("description", ""),
        "datasets": settings["datasets"],
        "methods": settings["methods"],
        "twins": {name: method["twin"] for name, method in methods.items() if "twin" in method},
        "semi_supervised": [name for name, method in methods.items() if method["semi_supervised"]],
        "reconstructions": [
            name for name, m in methods.items() if "a reconstruction" in m.get("description", "")
        ],
        "supporting": [experiment.scores_of(run) for run in experiment.supporting],
        "target_kappa": settings.get("target_kappa"),
        "labelled": settings["labelled"],
        "marks": experiment.marks,
        "remarks": experiment.remarks,
    }


def _protocol(experiment: Experiment) -> Entry:
    listed = (
        "datasets",
        "methods",
        "method_settings",
        "tables",
        "figures",
        "description",
        "when_reduced",
    )
    return {
        "settings": {key: value for key, value in experiment.settings.items() if key not in listed},
        "datasets": {name: chain.dataset.settings for name, chain in experiment.chains.items()},
        "methods": {
            name: {key: method[key] for key in ("estimator", "input", "params", "grid")}
            for name, method in experiment.methods.items()
        },
    }


def _plan_sweep(
    owner: str, name: str, spec: Entry, shown: list[Experiment], config: Config, jobs: Jobs
) -> str:
    method_name, runs = spec["methods"][0], []
    grid = coarsen(spec["grid"], most=5) if config.settings["reduced"] else spec["grid"]
    for experiment in shown:
        method = effective_method(config, experiment.settings, method_name)
        method = overlay(method, {"params": spec.get("params", {}), "grid": grid})
        experiment.swept.append((f"{owner}.figures.{name}", method))
        for dataset, chain in experiment.chains.items():
            if dataset not in spec.get("datasets", [dataset]):
                continue
            if reason := obstacle(method_name, method, chain.dataset):
                raise InputError(f"{owner}.figures.{name}: {reason}.")
            for ratio in spec.get("ratios") or experiment.settings["ratios"]:
                inputs = chain.sweep(method_name, method, ratio)
                runs.append(experiment.describe(dataset, method_name, ratio) | {"inputs": inputs})
    cached = [path for run in runs for paths in run["inputs"].values() for path in paths]
    job = Job({"cached": cached}, {"runs": runs, "parameters": list(grid)})
    jobs.public("score_sweep", (owner, name), job, "semibci.stages.score")
    return f"results/{owner}/sweeps/{name}.csv"


def _data_digest(name: str) -> str:
    return sha256((PACKAGE / "reporting" / name).read_bytes()).hexdigest()[:12]
