"""All the checks that need a subject's signals and labels, but no method's predictions."""

from collections.abc import Sequence
from dataclasses import dataclass

from semibci.checks import artefacts, quality
from semibci.checks.before_cue import before_cue
from semibci.checks.findings import Finding, unsupported
from semibci.checks.laterality import laterality
from semibci.checks.portrait import Trace, portrait
from semibci.checks.subject import BETA, FEWEST_PER_CLASS, Subject, is_too_small
from semibci.data.trials import Cue

SHORTEST_WINDOW = 0.25  # seconds
SIGNAL_CHECKS = {
    "muscle": artefacts.muscle,
    "eyes": artefacts.eyes,
    "before_cue": before_cue,
    "order": quality.order,
    "laterality": laterality,
    "channels": quality.channels,
    "mains": quality.mains,
}
NEED_NO_CLASSES = ("channels", "mains")


@dataclass(frozen=True)
class Examination:
    findings: dict[str, Finding]
    portrait: list[Trace]


def examine(subject: Subject, cues: Sequence[Cue]) -> Examination:
    if subject.signals.kind == "table":
        table = unsupported("the data is a table of features, not EEG")
        return Examination(dict.fromkeys([*SIGNAL_CHECKS, "trials"], table), [])
    findings = {"trials": quality.trials(subject, cues)}
    begin, end = subject.window
    if subject.has_time and (end - begin < SHORTEST_WINDOW or subject.sfreq < 3 * BETA[0]):
        brief = unsupported("the window is too short, or the rate too low, for a spectrum")
        return Examination(findings | dict.fromkeys(SIGNAL_CHECKS, brief), [])
    few = unsupported(
        f"it takes {FEWEST_PER_CLASS} separate trials or blocks per class; record more"
    )
    for name, check in SIGNAL_CHECKS.items():
        is_supported = name in NEED_NO_CLASSES or not is_too_small(subject.design)
        findings[name] = check(subject) if is_supported else few
    return Examination(findings, portrait(subject))
