"""The datasets as the papers describe them, and how a user's copy differs from that."""

from dataclasses import dataclass

from semibci.jobs.claims import SubjectDescription


@dataclass(frozen=True)
class PaperData:
    """The sizes of a recording are left open, because broken trials and channels are dropped."""

    title: str
    n_classes: int
    n_subjects: int = 1
    has_test_part: bool = False
    n_rows: int | None = None
    n_features: int | None = None


PAPER_DATA = {
    "iv2a": PaperData("IV 2a", n_classes=4, n_subjects=9, has_test_part=True),
    "iva": PaperData("III IVa", n_classes=2, n_subjects=5, has_test_part=True),
    "iiia": PaperData("III IIIa", n_classes=2, n_subjects=3, has_test_part=True),
    "upper_limb": PaperData("Upper Limb", n_classes=3, n_subjects=5),
    "two_finger": PaperData("Two-finger", n_classes=4, n_subjects=9),
    "waveform1": PaperData("Waveform 1", n_classes=3, n_rows=5000, n_features=21),
    "waveform2": PaperData("Waveform 2", n_classes=3, n_rows=5000, n_features=40),
    "uspst": PaperData("USPST", n_classes=10, n_rows=2007, n_features=256),
    "coil20": PaperData("COIL-20", n_classes=20, n_rows=1440, n_features=1024),
    "wine": PaperData("Wine", n_classes=3, n_rows=178, n_features=13),
    "iris": PaperData("Iris", n_classes=3, n_rows=150, n_features=4),
    "har1": PaperData("HAR 1", n_classes=6, n_rows=2947, n_features=561),
    "har2": PaperData("HAR 2", n_classes=6, n_rows=7352, n_features=561),
    "orl": PaperData("ORL", n_classes=40, n_rows=400, n_features=10304),
    "yale": PaperData("Yale", n_classes=15, n_rows=165, n_features=10000),
}


def differences(
    dataset: str, subjects: list[SubjectDescription], n_scored: int | None
) -> list[str]:
    """Say how these subjects differ from the paper's data.

    ``n_scored`` is the number of subjects with scores, or None if a claim is not about all of them.
    """
    paper = PAPER_DATA[dataset]
    found = []
    sizes: list[tuple[str, int | None, int | None]] = [("subjects", n_scored, paper.n_subjects)]
    for subject in subjects:
        sizes += [
            ("classes", subject.n_classes, paper.n_classes),
            ("rows", subject.n_trials, paper.n_rows),
            ("features", subject.dimension, paper.n_features),
        ]
        if paper.has_test_part and not subject.has_test_part:
            found.append(f"{dataset} has no test part, so set its test_sessions")
    for noun, ours, theirs in sizes:
        if ours is not None and theirs is not None and ours != theirs:
            found.append(f"the paper's {dataset} has {theirs} {noun}, and this copy has {ours}")
    return list(dict.fromkeys(found))
