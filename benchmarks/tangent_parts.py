"""What each part of `guided_tangent` is worth, and where its constants come from.

All of it runs on the sets that guided the method. `peterson` and `sharif` stay out.
"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any
from unittest.mock import patch

import numpy as np
from scipy.optimize import least_squares
from scipy.special import log_softmax

from benchmarks import safety_sweep
from benchmarks.measuring import Rows
from benchmarks.real_trials import Subject, kappa, load, some_labels, subjects
from benchmarks.tangent_confidence import fit_with_prior, fit_without_prior
from semibci import GuidedTangent
from semibci.features.electrodes import positions
from semibci.features.imagery import imagery_of
from semibci.features.nuisance import Detrending, scale_overall_power
from semibci.models.streams import probabilities_in_order
from semibci.models.tangent import anatomy, calibration, linear, nuisance, prior, safe_tangent
from semibci.models.tangent import self_training as training

SIX_CHANNELS = ["C3", "CP3", "C4", "CP4", "Cz", "CPz"]
HANDS = ["left_hand", "right_hand"]
FEW_LABELS = 4  # per class
ALL_LABELS = 10**6


@dataclass
class Case:
    """A subject, the trials that may be labelled, and the work that all variants share."""

    subject: Subject
    offered: np.ndarray
    geometry: Any = field(init=False)

    def __post_init__(self) -> None:
        self.geometry = GuidedTangent().geometry(self.subject.X, self.subject.sessions)

    def fit(self, y: np.ndarray, **params: Any) -> GuidedTangent:
        model = GuidedTangent(**self.subject.names | params)
        return model.fit(self.subject.X, y, self.subject.sessions, self.geometry)

    def score(self, per_class: int, seed: int, **params: Any) -> tuple[float, float]:
        """Return kappa on the unlabelled trials, and the gap between confidence and accuracy."""
        y = some_labels(self.subject.y, self.offered, per_class, seed)
        model = self.fit(y, **params)
        probabilities = np.exp(log_softmax(model.seen_scores_[y < 0], axis=1))
        truth = self.subject.y[y < 0]
        decided = probabilities.argmax(axis=1)
        gap = probabilities.max(axis=1).mean() - (decided == truth).mean()
        return kappa(truth, decided), abs(gap)


def _everyone(dataset: str) -> list[Subject]:
    return [load(dataset, name) for name in subjects(dataset)]


@cache
def development_sets() -> dict[str, list[Subject]]:
    """The imagery sets with named channels, and smaller caps and sessions cut from them."""
    iv2a = _everyone("iv2a")
    physionet = _everyone("left_right") + _everyone("fists_feet")
    physionet = [replace(one, sessions=np.zeros(len(one.y))) for one in physionet]
    # S4's hemispheres are reversed. Left so, a better method would score lower without labels.
    reversed_one, *others = _everyone("gel_cap")
    return {
        "iv2a": iv2a,
        "iv2b": _everyone("iv2b"),
        "physionet": physionet,
        "gel_cap": [replace(reversed_one, y=1 - reversed_one.y), *others],
        "openbci": _everyone("openbci"),
        "iv2a, two hands": [one.with_classes(HANDS)[:80] for one in iv2a],
        "iv2a, six channels": [one.with_channels(SIX_CHANNELS)[:160] for one in iv2a],
        "physionet, six channels": [one.with_channels(SIX_CHANNELS) for one in physionet],
    }


@cache
def _cases() -> dict[str, list[Case]]:
    """Two trials in three may be labelled."""
    return {
        name: [Case(one, np.arange(len(one.y)) % 3 > 0) for one in members]
        for name, members in development_sets().items()
    }


@cache
def _hard_cases() -> dict[str, list[Case]]:
    """The set-ups of the safety sweep, and two that test what the labels can overrule."""
    people = [*_everyone("iv2a")[::2], *_everyone("iv2b"), load("fists_feet", "S001")]
    set_ups = {
        name: [scenario(one, np.random.default_rng(seed)) for seed, one in enumerate(people)]
        for name, scenario in safety_sweep.SCENARIOS.items()
    }
    set_ups["reversed hemispheres"] = [load("gel_cap", "S4_gel")]
    hands = [one.with_classes(HANDS)[:144] for one in _everyone("iv2a")]
    set_ups["classes 3 to 1"] = [one[(one.y == 0) | (np.arange(144) % 3 == 0)] for one in hands]
    return {
        name: [Case(one, np.ones(len(one.y), dtype=bool)) for one in members]
        for name, members in set_ups.items()
    }


@contextmanager
def _variant(change: AbstractContextManager[Any]) -> Iterator[None]:
    """Apply a change to the code, and forget all that was computed without it."""
    anatomy.anatomical_prior.cache_clear()
    for cases in (*_cases().values(), *_hard_cases().values()):
        for case in cases:
            for _, tangents in case.geometry._aligned.values():
                tangents.cache.clear()
    with change:
        yield
    anatomy.anatomical_prior.cache_clear()


def _mean_scores(sets: dict[str, list[Case]], per_class: int, **params: Any) -> np.ndarray:
    """Return the mean kappa and confidence gap of each set: (n_sets, 2)."""
    return np.array(
        [
            np.mean([case.score(per_class, seed, **params) for seed, case in enumerate(cases)], 0)
            for cases in sets.values()
        ]
    )


def _streamed_kappa(**params: Any) -> float:
    """On the first 48 trials of two hands, from nothing."""
    people = development_sets()["iv2a, two hands"] + development_sets()["iv2b"]
    scores = []
    for subject in (one[:48] for one in people):
        stream = GuidedTangent(**subject.names | params).stream(subject.X.shape[1:])
        probabilities = probabilities_in_order(stream, subject.X, subject.sessions)
        scores.append(kappa(subject.y, probabilities.argmax(axis=1)))
    return float(np.mean(scores))


def _without_own_weight_removal(self: Detrending, sessions: np.ndarray, width: float) -> None:
    _detrending_init(self, sessions, width)
    self.kept_noise[:] = np.inf


def _prior_without_power(*arguments: Any) -> prior.TangentPrior:
    return replace(anatomy.anatomical_prior(*arguments), kept_power=0.0)


_detrending_init = Detrending.__init__
# Each part, and the parameters or the change to the code that take it out.
PARTS: dict[str, dict[str, Any] | AbstractContextManager[Any]] = {
    "Removing overall power": {"remove_power": False},
    "Keeping power on a motor cap": patch(
        "semibci.models.tangent.guided_tangent.anatomical_prior", _prior_without_power
    ),
    "Removing drift": {"drift_width": 0},
    "Keeping drift among blocks": patch.multiple(
        safe_tangent,
        scores_change_slowly=lambda *_: False,
        classes_may_come_in_blocks=lambda *_: False,
    ),
    "Whitening": {"shrinkage": 1.0},
    "The tangential dipole": patch.object(anatomy, "TANGENTIAL_POWER", 0),
    "Less weight for distant pairs": patch.object(anatomy, "PAIR_DISTANCE", 1e9),
    "Band weights from mu and beta": {"bands": None},
    "Band weights from the subject": patch.object(prior, "RHYTHM_CONTRAST", 0),
    "Turning the prior": patch.object(nuisance, "VARIANCE_NEEDED", 0),
    "Checking the prior against labels": patch.object(prior, "ODDS_USUAL", 1e300),
    "Self-training": {"n_rounds": 0},
    "Mirroring": patch.object(anatomy, "_mirrored_pairs", lambda _: None),
    "Lighter pseudo-labels": patch.object(training, "FEATURES_PER_TRIAL", np.inf),
    "Leaving out a trial's own weight": patch.object(
        Detrending, "__init__", _without_own_weight_removal
    ),
    "Estimating class priors": patch.object(safe_tangent, "NOTABLE_CHANGE", 1),
    "The supervised models": {"fallback": False},
    "Confidence without labels": patch.object(
        calibration, "CONFIDENCE_WITH_PRIOR", calibration.Confidence((-1.5, 0, 0, 0), spread=0.7)
    ),
}


def ablation() -> Rows:
    """Each row is what the method loses without a part, in thousandths."""

    def measure(change: AbstractContextManager[Any], **params: Any) -> dict[str, Any]:
        with _variant(change):
            budgets = [_mean_scores(_cases(), n, **params) for n in (0, FEW_LABELS, ALL_LABELS)]
            hard = _mean_scores(_hard_cases(), FEW_LABELS, **params)
            return {
                "sets": np.array(budgets)[..., 0],
                "gap": np.mean(budgets[0], axis=0)[1],
                "stream": _streamed_kappa(**params),
                "hard": hard[:, 0],
            }

    whole = measure(nullcontext())
    yield "Kappa with 0, few and all labels", str(whole["sets"].mean(axis=1).round(3)), ""
    for part, removal in PARTS.items():
        is_parameter = isinstance(removal, dict)
        without = measure(nullcontext(), **removal) if is_parameter else measure(removal)
        loss = {key: 1000 * (whole[key] - without[key]) for key in whole}
        losses = [*loss["sets"].mean(axis=1), loss["stream"], loss["hard"].mean(), -loss["gap"]]
        names = ("0 labels", "few", "all", "stream", "sweep", "confidence")
        cells = np.append(loss["sets"].max(axis=0), loss["hard"])
        worst = [*_cases(), *_hard_cases()][cells.argmax()]
        measured = ", ".join(f"{name} {x:+.0f}" for name, x in zip(names, losses, strict=True))
        yield part, f"{measured}; at most {cells.max():+.0f} ({worst})", "5, or a collapse"


TUNED = {
    anatomy: ("FIELD_WIDTH", "PAIR_DISTANCE", "MEAN_LENGTH"),
    nuisance: ("VARIANCE_NEEDED",),
    prior: ("RHYTHM_CONTRAST",),
    training: ("LOGIT_SCALE", "FEATURES_PER_TRIAL", "PRIOR_TRIALS", "SYMMETRY_TRIALS"),
    safe_tangent: ("GUIDED_SUPERVISED_WEIGHT", "GUIDED_LABELS", "GUIDED_CONCENTRATION"),
}
TUNED_WITHOUT_PRIOR = {
    linear: ("RIDGE_PENALTY",),
    safe_tangent: ("LOGISTIC_WEIGHT", "SELF_TRAINED_WEIGHT"),
}


def tangent_tuning() -> Rows:
    """The mean kappa over sets and budgets, with each tuned constant made smaller and larger."""
    yield from _scan("With the prior", TUNED, (0, FEW_LABELS, ALL_LABELS))
    yield from _scan("Without it", TUNED_WITHOUT_PRIOR, (FEW_LABELS, ALL_LABELS), channels=None)


def _scan(
    title: str, constants: dict[Any, tuple[str, ...]], budgets: tuple[int, ...], **params: Any
) -> Rows:
    def mean_kappa(change: AbstractContextManager[Any]) -> str:
        with _variant(change):
            kappas = [_mean_scores(_cases(), n, **params)[:, 0] for n in budgets]
        return f"{np.mean(kappas):.3f}"

    yield f"{title}, the constants as they are", mean_kappa(nullcontext()), ""
    for module, names in constants.items():
        for name in names:
            values = getattr(module, name) * np.array([0.7, 1.2])
            kappas = [mean_kappa(patch.object(module, name, value)) for value in values]
            yield f"{name} at {values.round(2)}", ", ".join(kappas), ""


def tangent_constants() -> Rows:
    """The constants that are fitted, beside their values in the code."""
    yield from _fit_erd()
    sets = development_sets() | {"at chance": [_at_chance(one) for one in _everyone("iv2a")]}
    yield from fit_with_prior(sets)
    sets = sets | {"cho2017": _everyone("cho2017")}
    del sets["physionet"]  # Without a prior, all its 64 channels would be used.
    yield from fit_without_prior(sets)


def _at_chance(subject: Subject) -> Subject:
    """Trials of one class, called left and right hand at random, as if the subject ignored cues."""
    tongue = subject.with_classes(["tongue"])
    y = np.random.default_rng(0).permutation(len(tongue.y)) % 2
    return replace(tongue, y=y, names=tongue.names | {"classes": HANDS})


def _fit_erd() -> Rows:
    """Least squares on the class means of IV 2a's session T. The hands set the zero and unit."""
    means = []
    for subject in _everyone("iv2a"):
        subject = subject[subject.sessions == "T"]
        vectors = GuidedTangent().geometry(subject.X).align(None)[1].vectors[:, 0]
        centres = np.array([vectors[subject.y == code].mean(axis=0) for code in range(4)])
        means.append(scale_overall_power(centres, 0) / np.linalg.norm(centres))
    kinds = imagery_of(subject.names["classes"])
    radial, tangential = anatomy.dipole_patterns(positions(subject.names["channels"]))

    def residuals(x: np.ndarray) -> np.ndarray:
        scale, tangential_power, feet_hand, feet_middle, tongue_hand, tongue_middle = x
        rows = {
            "left_hand": anatomy.ERD["left_hand"],
            "right_hand": anatomy.ERD["right_hand"],
            "feet": (feet_hand, feet_hand, feet_middle),
            "tongue": (tongue_hand, tongue_hand, tongue_middle),
        }
        model = np.array([rows[kind] for kind in kinds]) @ (radial + tangential_power * tangential)
        model = scale_overall_power(model - model.mean(axis=0), 0)
        return (scale * model - np.mean(means, axis=0)).ravel()

    fitted = least_squares(residuals, [0.1, 0.5, 0, 0, 0, 0]).x.round(2)
    yield "TANGENTIAL_POWER", str(fitted[1]), str(anatomy.TANGENTIAL_POWER)
    yield "ERD of feet", str(fitted[2:4]), str(anatomy.ERD["feet"][1:])
    yield "ERD of tongue", str(fitted[4:]), str(anatomy.ERD["tongue"][1:])
