"""The verdict's sentences on whether to believe the result, and on what would help."""

from statistics import median
from typing import Literal

from semibci.checks.findings import CONFOUNDS
from semibci.reporting.tables.formats import in_words, whole_percent
from semibci.reporting.verdict.standing import Standing, failing

Tone = Literal["good", "mixed", "bad"]
MOST_NAMES = 4
USEFUL = 0.4  # kappa, which is 70 % with two classes
# What each failure means and what to do about it, the gravest first. {} stands for the subjects.
FAULTS = {
    "muscle": ("Muscles may explain the score of {}.", "Record again with jaw and neck relaxed."),
    "alpha": (
        "Sight or hearing may explain the score of {}.",
        "Make the cues look and sound alike.",
    ),
    "eyes": ("The eyes follow the class in {}.", "Give all cues at one fixation point."),
    "before_cue": ("The class shows before the cue in {}.", "Check that the markers are not late."),
    "order": ("The class is confounded with time in {}.", "Cue the classes in random order."),
    "laterality": (
        "The hands act on the unexpected side in {}.",
        "Look for swapped labels or cables.",
    ),
    "reversed": (
        "Without labels the answers are reliably wrong for {}.",
        "Look for swapped labels or cables.",
    ),
    "anatomy": (
        "The labels contradict the usual anatomy in {}.",
        "Check which marker is which class.",
    ),
    "chance": ("No method beats chance for {}.", ""),
    "one_class": ("A method predicts mostly one class for {}.", ""),
    "trials": ("Many trials are lost or copied in {}.", ""),
    "channels": ("There are bad channels in {}.", ""),
    "mains": ("Mains noise is strong in {}.", "Check the grounding, and set notch."),
}
BEARING_ON_TRUST = (*CONFOUNDS, "alpha", "laterality", "reversed", "anatomy", "chance")


def trust(rows: list[Standing], is_eeg: bool, leaks: bool) -> tuple[Tone, str]:
    statuses = [row.status for row in rows if row.score]
    n, sound = len(statuses), statuses.count("sound")
    if leaks:
        return "bad", "Do not trust it: CSP saw the labels that it is scored on."
    if not sound and "suspect" in statuses:
        return "bad", "Do not trust it yet: what beats chance may not be imagery."
    if not sound and (names := in_words(failing(rows, "reversed"), MOST_NAMES)):
        return "bad", f"Do not trust it: the classes come out the wrong way round for {names}."
    if not sound:
        return "bad", "Do not trust it: these scores could be luck."
    share = f"{sound} of {n} subjects" if sound < n else f"all {n} subjects"
    scope = f" for {share}" if n > 1 else ""
    if not is_eeg:
        return "good" if sound == n else "mixed", f"It beats chance{scope}."
    if all(row.score.kappa < USEFUL for row in rows if row.score and row.status == "sound"):
        return "mixed", f"It beats chance{scope}, but too weakly to control anything."
    if all(row.findings["muscle"].passed is None for row in rows if row.status == "sound"):
        return "mixed", f"It beats chance{scope}, but this data cannot show that it is the brain."
    if all(row.doubts for row in rows if row.status == "sound"):
        return "mixed", f"It beats chance{scope}, but the classes may be swapped."
    unchecked = [name for name in CONFOUNDS if _unchecked(rows, name)]
    reserve = ", as far as it can be checked" if unchecked and sound == n else ""
    if swapped := [row.subject for row in rows if row.doubts and row.status == "sound"]:
        return "mixed", f"Trust it{scope}, but check the classes of {in_words(swapped, 3)}."
    return "good" if sound == n else "mixed", f"Trust it{scope}{reserve}."


def faults(rows: list[Standing], checks: tuple[str, ...] = tuple(FAULTS)) -> list[str]:
    sentences = []
    for check in checks:
        names = failing(rows, check)
        if check == "muscle" and len(names) <= 2:  # how high an artefact lifts is worth seeing
            names = [f"{r.subject} (up to {whole_percent(r.best)})" for r in rows if r.fails(check)]
        if names:
            sentences.append(FAULTS[check][0].format(in_words(names, MOST_NAMES)))
    return sentences


def reasons(rows: list[Standing], is_eeg: bool) -> str:
    sentences = faults(rows, BEARING_ON_TRUST)
    if elsewhere := [row.subject for row in rows if row.status == "elsewhere"]:
        sentences.append(f"It takes another method or more labels for {in_words(elsewhere, 3)}.")
    if absent := [row.subject for row in rows if not row.score]:
        sentences.append(f"Left out: {in_words(absent, MOST_NAMES)}.")
    if is_eeg and (unchecked := [name for name in CONFOUNDS if _unchecked(rows, name)]):
        sentences.append(f"The data cannot support the check of {in_words(unchecked)}.")
    elif is_eeg and not sentences:
        sentences.append("No check finds another cause for the score.")
    return " ".join(sentences)


def remedies(rows: list[Standing], is_eeg: bool, needs_subjects: bool) -> list[str]:
    """The most pressing first."""
    steps = [
        FAULTS[name][1] for name in BEARING_ON_TRUST if FAULTS[name][1] and failing(rows, name)
    ]
    weak = [row.score for row in rows if row.score and row.fails("chance") and not row.doubts]
    if widths := [score.high - score.low for score in weak]:
        steps.append(
            f"Record more trials: weak scores are unsure by ± {50 * median(widths):.0f} points."
        )
    if bad := [f"{in_words(r.bad_channels, 3)} of {r.subject}" for r in rows if r.bad_channels]:
        rest = f", and those of {len(bad) - 2} more" if len(bad) > 2 else ""
        steps.append(f"Fix or exclude {' and '.join(bad[:2])}{rest}.")
    if lossy := failing(rows, "trials"):
        steps.append(f"Find why trials are lost or copied in {in_words(lossy, MOST_NAMES)}.")
    if failing(rows, "mains"):
        steps.append(FAULTS["mains"][1])
    if is_eeg and _unchecked(rows, "muscle"):
        steps.append(
            "Give enough unfiltered trials that start before the cue, so the checks can run."
        )
    if is_eeg and needs_subjects:
        steps.append("To tell methods apart, add subjects or list fewer methods.")
    return list(dict.fromkeys(steps))


def _unchecked(rows: list[Standing], check: str) -> bool:
    return all(row.findings[check].passed is None for row in rows if row.score)
