"""The cued trials of a stream, from their cue until they are learnt.

A trial first waits for the end of its window, and is then scored. If the decoder is to learn from
it, it waits a second time, so that no decision knows the label of its own window.
"""

import math
from bisect import insort
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

# What a stream learns from a cue: the trial with its class, or the trial alone.
Learn = Literal["labels", "trials"]


@dataclass(frozen=True, order=True)
class CuedTrial:
    stop: int  # the sample after its window
    label: str  # "" if the cue has no class
    cue_time: float
    learn: Learn | None = field(compare=False)  # None if the trial is only scored
    # This is known once the trial is scored. A trial with an artefact has no features.
    features: np.ndarray | None = field(default=None, compare=False)


@dataclass
class TrialQueue:
    """The trials that wait, each kind in the order in which their windows end."""

    _unscored: list[CuedTrial] = field(default_factory=list)
    _unlearnt: list[CuedTrial] = field(default_factory=list)

    @property
    def first_unscored_stop(self) -> float:
        """The sample at which the next trial can be scored. It is infinite if none waits."""
        return self._unscored[0].stop if self._unscored else math.inf

    @property
    def first_unlearnt_stop(self) -> float:
        """The same for the scored trials that wait to be learnt."""
        return self._unlearnt[0].stop if self._unlearnt else math.inf

    @property
    def has_trials_to_learn(self) -> bool:
        return any(trial.learn for trial in self._unscored + self._unlearnt)

    def add(self, trial: CuedTrial) -> None:
        insort(self._unscored, trial)

    def cancel(self, cue_time: float) -> None:
        self._unscored = [trial for trial in self._unscored if trial.cue_time != cue_time]
        self._unlearnt = [trial for trial in self._unlearnt if trial.cue_time != cue_time]

    def take_unscored(self, until: int) -> Iterator[CuedTrial]:
        """Remove and yield the unscored trials that have ended by this sample."""
        while self.first_unscored_stop <= until:
            yield self._unscored.pop(0)

    def keep_for_learning(self, trial: CuedTrial, features: np.ndarray | None) -> None:
        """Let a scored trial wait again, unless it is not to be learnt."""
        if trial.learn:
            insort(self._unlearnt, replace(trial, features=features))

    def take_unlearnt(self, until: int) -> Iterator[CuedTrial]:
        """Remove and yield the scored trials that have ended by this sample."""
        while self.first_unlearnt_stop <= until:
            yield self._unlearnt.pop(0)

    def copy(self) -> Self:
        return type(self)(list(self._unscored), list(self._unlearnt))
