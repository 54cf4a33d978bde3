"""EEG-EMG fusion by a contrastive loss (Wei et al. 2022, eq. 10-11)."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import torch
from torch.nn import functional

from semibci.models.base import estimator
from semibci.models.deep.losses import fusion_loss
from semibci.models.deep.network import Weights
from semibci.models.deep.reliability import held_out_reliability, split_half_reliability, tempered
from semibci.models.deep.scheme import Epoch, SchemeClassifier, TrainingSet
from semibci.models.deep.training import Losses
from semibci.models.parameters import choice, count, non_negative, positive

# Networks closer in reliability than this factor are worth more as two independent votes.
CLEAR_LEAD = 2.0


@estimator
class FusionNet(SchemeClassifier):
    """An EEG and an EMG network whose embeddings of one unlabelled trial are drawn together.

    Takes `pair_trials` arrays and minimises ω1 L_ce + ω4 L_fu. `ProgressiveNet` describes
    ``encoder``.

    Parameters
    ----------
    fusion_epochs : epochs after pre-training.
    omega4 : 0 ignores the unlabelled trials and gives the supervised twin.
    predict_from : "both" adds the two networks' log-probabilities; "eeg" or "emg" asks one.
    combine : "reliability" first flattens each network's probabilities by how little it can be
        trusted (``reliability_``, a kappa for each signal). "sum" adds them as they are.
    follow_leader : L_fu moves only the less reliable network, and only if the other is twice as
        reliable. That one is just what it would be alone. False moves both, as the paper does.
    """

    takes = "pairs"
    reliability_ = None  # stays so in a decoder that was saved without it, which takes the sum

    emg_sfreq: float = positive(128.0)
    fusion_epochs: int = count(40, least=0)
    omega1: float = non_negative(1.0)
    omega4: float = non_negative(3.0)
    predict_from: str = choice("both", "eeg", "emg")
    combine: str = choice("reliability", "sum")
    follow_leader: bool = True

    def _rates(self) -> dict[str, float]:
        return {"eeg": self.sfreq, "emg": self.emg_sfreq}

    def _scored_signals(self) -> list[str]:
        return ["eeg", "emg"] if self.predict_from == "both" else [self.predict_from]

    def _scores(self, X: np.ndarray) -> np.ndarray:
        if self.predict_from != "both" or self.combine == "sum" or self.reliability_ is None:
            return super()._scores(X)
        scores = [
            tempered(logits.double().cpu().numpy(), self.reliability_[name])
            for name, logits in zip(self._scored_signals(), self._outputs(X)[1], strict=True)
        ]
        return np.sum(scores, axis=0)

    def _scheme_epochs(self) -> int:
        return self.fusion_epochs

    def _pretrain(self, data: TrainingSet) -> Weights:
        # One at a time, each network draws the random numbers that it would draw alone.
        eeg, emg = super()._pretrain(data.only("eeg")), super()._pretrain(data.only("emg"))
        return eeg | emg | {"losses": eeg["losses"] + emg["losses"]}

    def _train(self, data: TrainingSet, weights: Weights) -> tuple[Weights, list[Epoch]]:
        # Judged now, because L_fu teaches one network the other's answers on these very trials.
        self.reliability_ = reliability = self._reliability(data, weights)
        if not self.follow_leader:
            return super()._train(data, weights)
        follower, leader = map(data.only, sorted(reliability, key=reliability.__getitem__))
        led, epochs = super()._train(leader, weights)
        if max(reliability.values()) >= CLEAR_LEAD * min(reliability.values()):
            [(name, network)] = self._restored(leader.signals, led).items()
            follower = follower._replace(guide=network.evaluate(data.signals[name])[0])
        followed, follower_epochs = super()._train(follower, weights)
        for epoch, other in zip(epochs, follower_epochs, strict=True):
            epoch["supervised"] += other["supervised"]
            epoch |= {key: other[key] for key in ("fusion", "n_pseudo_labels") if key in other}
        return led | followed, epochs

    def _reliability(self, data: TrainingSet, weights: Weights) -> dict[str, float]:
        codes = data.codes[data.labelled].cpu()
        by_class = [data.labelled[codes == code] for code in range(len(self.classes_))]
        if len(data.unlabelled) >= len(data.labelled) or min(map(len, by_class)) < 2:
            return {
                name: split_half_reliability(network, data.signals[name])
                for name, network in self._restored(data.signals, weights).items()
            }
        # Most trials are known by heart, so stand-ins learn half of the labels and face the rest.
        shown, rest = (torch.cat([rows[start::2] for rows in by_class]) for start in (0, 1))
        stand_ins = self._restored(data.signals, self._pretrain(data._replace(labelled=shown)))
        return {
            name: held_out_reliability(network, data.signals[name][rest], data.codes[rest])
            for name, network in stand_ins.items()
        }

    def _plan_epoch(
        self, networks: Any, data: TrainingSet, epoch: int
    ) -> tuple[Callable[[], Losses], int]:
        alone = len(networks) == 1 and data.guide is None
        if alone or self.omega4 == 0 or len(data.unlabelled) < 2:
            return partial(self._supervised_losses, networks, data, self.omega1), 0
        return partial(self._hybrid_losses, networks, data), len(data.unlabelled)

    def _hybrid_losses(self, networks: Any, data: TrainingSet) -> Losses:
        labelled, unlabelled = self._batch(data.labelled), self._batch(data.unlabelled)
        outputs, n = self._forward(networks, data, torch.cat([labelled, unlabelled])), len(labelled)
        errors = [
            functional.cross_entropy(logits[:n], data.codes[labelled]) for _, logits in outputs
        ]
        pair = [embeddings[n:] for embeddings, _ in outputs]
        if data.guide is not None:
            pair.append(data.guide[unlabelled])
        return {
            "supervised": self.omega1 * torch.stack(errors).sum(),
            "fusion": self.omega4 * fusion_loss(*pair),
        }
