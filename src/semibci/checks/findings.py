"""The checks by name, and what one of them says about one subject."""

from dataclasses import dataclass

# Each check's question, which is answered with yes when it passes.
CHECKS = {
    "chance": "Is the best score above chance?",
    "muscle": "Do high frequencies and the rim of the cap say less than the motor rhythms?",
    "eyes": "Do slow frontal activity and the EOG say less than the motor rhythms?",
    "before_cue": "Is the class unknown before the cue?",
    "order": "Are the classes mixed in time?",
    "laterality": "Does each hand quiet the opposite hemisphere?",
    "one_class": "Do the predictions use more than one class?",
    "channels": "Are all channels of a like amplitude?",
    "mains": "Is mains noise weaker than the signal?",
    "trials": "Were most trials of each class kept, and each only once?",
}
# If one of these fails, the score may measure something other than imagery.
CONFOUNDS = ("muscle", "eyes", "before_cue", "order")
SENSES = "sight or hearing"  # the other cause that `muscle` can name
NO_TIME_SERIES = "the data holds covariances, and this needs time series"


@dataclass(frozen=True)
class Finding:
    passed: bool | None  # None where the data cannot support the check
    text: str  # one sentence, with its number and, unless it passed, what to do


def unsupported(reason: str) -> Finding:
    return Finding(None, f"Not checked: {reason}.")
