"""Simulated covariances in which imagery changes the rhythms where anatomy says."""

import numpy as np

from semibci.features.electrodes import positions

CAP = ["FC3", "FCz", "FC4", "C3", "Cz", "C4", "CP3", "CPz", "CP4", "O1", "O2"]
HANDS = ["left_hand", "right_hand"]
# The amplitudes of the left, right and middle rhythm fall by these shares of the effect.
_DROPS = {"left_hand": (0, 1, 0), "right_hand": (1, 0, 0), "feet": (0, 0, 1), "rest": (0, 0, 0)}


def imagery(n=80, classes=HANDS, channels=CAP, effect=0.5, samples=150, seed=0):
    """Covariances (n, c, c) and class indices."""
    rng, places = np.random.default_rng(seed), positions(channels)
    truth = rng.permutation(np.arange(n) % len(classes))
    distances = np.linalg.norm(places[:, None] - positions(["CCP3", "CCP4", "CCPz"]), axis=2)
    amplitudes = 2 * (1 - effect * np.array([_DROPS[name] for name in classes])[truth])
    rhythms = amplitudes[:, :, None] * rng.normal(size=(n, 3, samples))
    X = np.exp(-((distances / 30) ** 2) / 2) @ rhythms
    X += rng.normal(size=(n, len(channels), samples)) + rng.normal(size=(n, 1, samples))
    return X @ X.mT / samples, truth
