"""Copy the gestures into the working folder, with the EMG buried in simulated noise."""

import sys
from pathlib import Path

import numpy as np

NOISE = {"weak_limb": 2.0, "weaker_limb": 3.0}  # its SD, in units of the subject's own EMG


def copy_with_noise(data: Path, folder: Path, level: float) -> None:
    rng = np.random.default_rng(1)
    folder.mkdir(exist_ok=True)
    for path in sorted(data.glob("gestures/*.npz")):
        arrays = dict(np.load(path))
        emg = arrays["emg"].astype(float)
        arrays["emg"] = emg + rng.normal(0, level * np.sqrt(emg.var(axis=2).mean()), emg.shape)
        np.savez(folder / path.name, **arrays)


if __name__ == "__main__":
    for name, level in NOISE.items():
        copy_with_noise(Path(sys.argv[1]), Path(name), level)
