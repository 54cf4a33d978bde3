"""EEG-EMG fusion by a contrastive loss (Wei et al. 2022, eq. 10-11)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import torch
from torch.nn import functional

from semibci.models.base import estimator
from semibci.models.deep.losses import fusion_loss
from semibci.models.deep.scheme import SchemeClassifier, TrainingSet
from semibci.models.deep.training import Losses
from semibci.models.parameters import choice, count, non_negative, positive


@estimator
class FusionNet(SchemeClassifier):
    """An EEG and an EMG network whose embeddings of one unlabelled trial are drawn together.

    Takes `pair_trials` arrays and minimises ω1 L_ce + ω4 L_fu. `ProgressiveNet` describes
    ``encoder``.

    Parameters
    ----------
    fusion_epochs : epochs after pre-training.
    omega4 : 0 ignores the unlabelled trials and gives the supervised twin.
    predict_from : "both" multiplies the two networks' probabilities; "eeg" or "emg" asks one.
    """

    takes = "pairs"

    emg_sfreq: float = positive(128.0)
    fusion_epochs: int = count(40, least=0)
    omega1: float = non_negative(1.0)
    omega4: float = non_negative(3.0)
    predict_from: str = choice("both", "eeg", "emg")

    def _rates(self) -> dict[str, float]:
        return {"eeg": self.sfreq, "emg": self.emg_sfreq}

    def _scored_signals(self) -> list[str]:
        return ["eeg", "emg"] if self.predict_from == "both" else [self.predict_from]

    def _scheme_epochs(self) -> int:
        return self.fusion_epochs

    def _plan_epoch(
        self, networks: Any, data: TrainingSet, epoch: int
    ) -> tuple[Callable[[], Losses], int]:
        if self.omega4 == 0 or len(data.unlabelled) < 2:
            return partial(self._supervised_losses, networks, data, self.omega1), 0
        return partial(self._hybrid_losses, networks, data), len(data.unlabelled)

    def _hybrid_losses(self, networks: Any, data: TrainingSet) -> Losses:
        labelled = self._batch(data.labelled)
        rows, n = torch.cat([labelled, self._batch(data.unlabelled)]), len(labelled)
        (eeg, eeg_logits), (emg, emg_logits) = self._forward(networks, data, rows)
        errors = [
            functional.cross_entropy(logits[:n], data.codes[labelled])
            for logits in (eeg_logits, emg_logits)
        ]
        return {
            "supervised": self.omega1 * (errors[0] + errors[1]),
            "fusion": self.omega4 * fusion_loss(eeg[n:], emg[n:]),
        }
