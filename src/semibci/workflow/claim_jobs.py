"""Find the runs that test the papers' claims."""

from semibci.jobs.claims import Obstacle, PlannedClaim
from semibci.reporting.claims.catalogue import CLAIMS, CONFIGURABLE_METHODS, Claim
from semibci.workflow.experiment import ExperimentPlan


def plan_claims(experiments: list[ExperimentPlan]) -> tuple[PlannedClaim, ...]:
    """Return every claim about one of these experiments, with only the scores that it needs."""
    plans = {plan.name: plan for plan in experiments}
    return tuple(
        _plan_claim(claim, plans[claim.setting.experiment])
        for claim in CLAIMS.values()
        if claim.setting.experiment in plans
    )


def _plan_claim(claim: Claim, plan: ExperimentPlan) -> PlannedClaim:
    setting = claim.setting
    leaks = plan.settings.csp_labels != "labelled"
    scores = tuple(
        run.scores
        for run in plan.runs
        if run.dataset in setting.datasets
        and run.method in claim.methods
        and run.ratio == setting.ratio
    )
    if len(scores) < len(setting.datasets) * len(claim.methods):
        return PlannedClaim(code=claim.code, obstacle="no_data", leaks=leaks)
    return PlannedClaim(
        code=claim.code,
        scores=scores,
        descriptions={name: plan.data[name].description for name in setting.datasets},
        obstacle=_obstacle(claim, plan),
        leaks=leaks,
    )


def _obstacle(claim: Claim, plan: ExperimentPlan) -> Obstacle | None:
    config = plan.config
    if config.reduced:
        return "reduced"
    if any(config.datasets[name].source == "simulated" for name in claim.setting.datasets):
        return "simulated"
    fixed_methods = [name for name in claim.methods if name not in CONFIGURABLE_METHODS]
    has_changed_method = any(config.is_users("methods", name) for name in fixed_methods)
    if has_changed_method or config.is_users("experiments", plan.name):
        return "changed"
    return None
