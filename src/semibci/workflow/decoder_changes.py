"""What a config says otherwise than when it made a decoder."""

from semibci.settings.config import Config
from semibci.settings.dataset import Reading
from semibci.settings.method import ViewSettings
from semibci.settings.origin import Origin
from semibci.workflow.decoder_jobs import made_from
from semibci.workflow.experiment import ExperimentPlan
from semibci.workflow.registry import Registry


def changes_since(
    origin: Origin, reading: Reading, view: ViewSettings, config: Config
) -> list[str]:
    """Nothing for a decoder that this config has no part in."""
    experiment, dataset = origin.experiment, origin.dataset
    method, subject = origin.method, origin.subject
    if experiment not in config.experiments or dataset not in config.datasets:
        return []
    jobs = ExperimentPlan(experiment, config, Registry(), {}).fits.get((dataset, method))
    if jobs is None:
        return [f"the experiment no longer runs {method} on {dataset}"]
    if subject not in jobs.data.subjects:
        return [f"{dataset} no longer has the subject {subject}"]
    if origin.made_from:
        now = made_from(jobs, subject)
        return [f"the {part}" for part, mark in origin.made_from.items() if now.get(part) != mark]
    # Format 1 has no digests, but it holds some of the settings.
    new_reading, new_view = jobs.data.reading(subject), jobs.data.view_settings(jobs.method)
    pairs = {
        "the events": (reading.events, new_reading.events),
        "the reference": (reading.reference, new_reading.reference),
        "the notch": (reading.notch, new_reading.notch),
        "the band": (view.band, new_view.band),
        "the window": (view.window, new_view.window),
    }
    return [part for part, (old, new) in pairs.items() if old != new]
