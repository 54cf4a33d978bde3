"""Decoding trial after trial. `split: stream`, saved decoders and live streams all use this."""

from copy import deepcopy
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from semibci.evaluation.answers import Answers, decode, most_likely


@dataclass
class Learner:
    """An estimator, and what it has learnt since. One without `stream` stays as calibrated."""

    estimator: Any
    classes: np.ndarray  # the class indices that it answers with
    state: Any = None  # the estimator's stream

    @classmethod
    def after_calibration(cls, estimator: Any) -> Self:
        state = estimator.stream() if hasattr(estimator, "stream") else None
        return cls(estimator, np.asarray(getattr(estimator, "classes_", [])), state)

    @classmethod
    def from_nothing(
        cls, estimator: Any, n_classes: int, shape: tuple[int, ...], **prepared: Any
    ) -> Self:
        if not hasattr(estimator, "stream"):
            raise ValueError("it cannot start without any trial. Use a ratio above 0.")
        return cls(estimator, np.arange(n_classes), estimator.stream(shape, **prepared))

    def fork(self) -> Self:
        return type(self)(self.estimator, self.classes, deepcopy(self.state))

    def decide(self, X: np.ndarray) -> Answers:
        if self.state is None:
            return decode(self.estimator, X, np.full(len(X), ""))
        return most_likely(self.classes, self.state.probabilities(X))

    def by_class(self, probabilities: np.ndarray, n_classes: int) -> np.ndarray:
        """One trial's, with 0 for each class that the calibration lacked."""
        if len(probabilities) != len(self.classes):  # an estimator that tells neither
            return np.full(n_classes, np.nan)
        spread = np.zeros(n_classes)
        spread[self.classes] = probabilities
        return spread

    def has_no_opinion(self, probabilities: np.ndarray) -> bool:
        """As at the very start of a stream without calibration."""
        return self.state is not None and bool(np.ptp(probabilities) < 1e-9)

    def learn(self, trial: np.ndarray, code: int = -1) -> None:
        """Take in a cued trial, with its class index if that is known."""
        if self.state is not None:
            places = np.flatnonzero(self.classes == code)
            self.state.learn(trial, int(places[0]) if len(places) else -1)

    def follow(self, window: np.ndarray) -> None:
        """Take in a stretch of signal that no cue describes."""
        if self.state is not None:
            self.state.follow(window)

    def new_session(self) -> None:
        if self.state is not None:
            self.state.new_session()

    def decode_in_order(self, X: np.ndarray, sessions: np.ndarray, latest: str | None) -> Answers:
        """Each trial from those before it alone. ``latest`` is the last session seen so far."""
        if self.state is None:
            return decode(self.estimator, X, sessions, online=True)
        probabilities = []
        for trial, session in zip(X, sessions, strict=True):
            if session != latest:
                self.new_session()
            probabilities.append(self.decide(trial[None]).probabilities[0])
            self.learn(trial)
            latest = session
        return most_likely(self.classes, np.array(probabilities))
