"""SafeTangent against its twin on real trials, in the set-ups that endanger self-training.

python -m benchmarks.safety_sweep [DATASET ...] prints the gain in kappa for each cell.
"""

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.real_trials import Subject, kappa, load, some_labels, subjects
from semibci import RecentredTangentLR, SafeTangent

LABELS = (1, 2, 3, 6)  # per class
# How many stretches are cut from each subject, and how often labels are drawn for each.
DATASETS = {
    "iv2a": (4, 1),
    "iv2b": (10, 1),
    "left_right": (1, 4),
    "fists_feet": (4, 10),
    "gel_cap": (32, 1),
    "openbci": (12, 1),
    "cho2017": (8, 1),
}
TOLERANCE = 0.03

Scenario = Callable[[Subject, np.random.Generator], Subject]


def sessions_of(sizes: Sequence[int], subject: Subject, rng: np.random.Generator) -> Subject:
    """Stretches of these lengths, for two classes, each from another day where there are enough."""
    n, days = len(subject.y), list(dict.fromkeys(subject.sessions))
    sizes = [size * (subject.y.max() + 1) // 2 for size in sizes]
    members = [np.flatnonzero(subject.sessions == day) for day in days]
    if np.count_nonzero(np.diff(subject.y)) == 1:  # sorted by class, so the order is lost
        members = [rng.permutation(n)]
    if len(members) < len(sizes) or any(len(m) < s for m, s in zip(members, sizes, strict=False)):
        rows = np.concatenate(members)[rng.integers(n - sum(sizes) + 1) :]
        members = np.split(rows[: sum(sizes)], np.cumsum(sizes)[:-1])
    pairs = zip(members, sizes, strict=False)
    rows = np.concatenate([own[rng.integers(len(own) - size + 1) :][:size] for own, size in pairs])
    return replace(subject[rows], sessions=np.repeat(np.arange(len(sizes)), sizes))


def two_days(subject: Subject, rng: np.random.Generator) -> Subject:
    return sessions_of((30, 15) if len(subject.y) < 100 else (50, 30), subject, rng)


def unmarked_days(subject: Subject, rng: np.random.Generator) -> Subject:
    subject = two_days(subject, rng)
    return replace(subject, sessions=0 * subject.sessions)


def loose_electrode(in_bursts: bool, subject: Subject, rng: np.random.Generator) -> Subject:
    """One channel gains noise of five times its power: in a third of the trials, or from midway."""
    subject = two_days(subject, rng)
    n, channel, X = len(subject.y), rng.integers(subject.X.shape[-1]), subject.X.copy()
    loose = rng.random(n) < 1 / 3 if in_bursts else np.arange(n) > 0.4 * n
    X[loose, :, channel, channel] += 5 * np.median(X[:, :, channel, channel], axis=0)
    return replace(subject, X=X)


def drifting_gains(subject: Subject, rng: np.random.Generator) -> Subject:
    """Each channel's gain drifts, by a third on average."""
    subject = unmarked_days(subject, rng)
    slopes = rng.normal(0, 0.4, subject.X.shape[-1])
    gains = np.exp(np.outer(np.linspace(0, 1, len(subject.y)), slopes))
    return replace(subject, X=subject.X * gains[:, None, :, None] * gains[:, None, None, :])


def sorted_by_class(subject: Subject, rng: np.random.Generator) -> Subject:
    subject = two_days(subject, rng)
    return subject[np.lexsort([subject.y, subject.sessions])]


def one_rare_class(subject: Subject, rng: np.random.Generator) -> Subject:
    subject = two_days(subject, rng)
    return subject[(subject.y > 0) | (np.cumsum(subject.y == 0) % 2 == 1)]


SCENARIOS: dict[str, Scenario] = {
    "one session of 20": partial(sessions_of, (20,)),
    "sessions of 30 and 15": partial(sessions_of, (30, 15)),
    "sessions of 14 and 30": partial(sessions_of, (14, 30)),
    "sessions of 36 and 6": partial(sessions_of, (36, 6)),
    "five sessions of 8": partial(sessions_of, (8,) * 5),
    "two days, not marked": unmarked_days,
    "loose electrode, in bursts": partial(loose_electrode, True),
    "loose electrode, from midway": partial(loose_electrode, False),
    "drifting gains": drifting_gains,
    "sorted by class": sorted_by_class,
    "one class half as common": one_rare_class,
}


def problems(
    dataset: str, scenario: str, labels: Sequence[int], effort: int
) -> Iterator[tuple[Subject, dict[int, list[np.ndarray]]]]:
    """Trials, and draws of their labels. Those come from the first 70 % of the trials."""
    n_stretches, n_draws = DATASETS[dataset]
    for number, name in enumerate(subjects(dataset)):
        for stretch in range(effort * n_stretches):
            rng = np.random.default_rng([number, stretch])
            subject = SCENARIOS[scenario](load(dataset, name), rng)
            offered = np.arange(len(subject.y)) < (1 if "sorted" in scenario else 0.7) * len(
                subject.y
            )
            draw = partial(some_labels, subject.y, offered)
            seeds = rng.integers(2**32, size=n_draws)
            yield subject, {count: [draw(count, seed) for seed in seeds] for count in labels}


def cells(
    dataset: str, scenario: str, labels: Sequence[int] = LABELS, effort: int = 1
) -> np.ndarray:
    """Mean kappa on the unlabelled trials: (numbers of labels, SafeTangent and its twin).

    ``effort`` multiplies the stretches, for a closer look at a cell.
    """
    scores = []
    for subject, draws in problems(dataset, scenario, labels, effort):
        geometry = SafeTangent().geometry(subject.X, subject.sessions)
        for y in (y for count in labels for y in draws[count]):
            for model in (SafeTangent(), RecentredTangentLR()):
                decided = model.fit(subject.X, y, subject.sessions, geometry).transduction_
                scores.append(kappa(subject.y[y < 0], decided[y < 0]))
    return np.reshape(scores, (-1, len(labels), DATASETS[dataset][1], 2)).mean(axis=(0, 2))


def main() -> None:
    datasets, gains = sys.argv[1:] or list(DATASETS), []
    print(f"| Set-up | {' | '.join(datasets)} |\n|---|{'---|' * len(datasets)}")
    for scenario in SCENARIOS:
        gains.append([-np.diff(cells(dataset, scenario))[:, 0] for dataset in datasets])
        row = (" ".join(f"{100 * gain:+.0f}" for gain in cell) for cell in gains[-1])
        print(f"| {scenario} | {' | '.join(row)} |", flush=True)
    print(
        f"\nHundredths of kappa at {LABELS} labels a class. Mean {np.mean(gains):+.3f}, worst "
        f"{np.min(gains):+.3f}; {np.less(gains, -TOLERANCE).sum()} of {np.size(gains)} cells are "
        f"over {TOLERANCE} below the twin."
    )


if __name__ == "__main__":
    main()
