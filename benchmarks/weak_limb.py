"""Copy the gestures to weak_limb/, with the EMG buried in simulated noise as in a weak limb."""

import sys
from pathlib import Path

import numpy as np

NOISE = 2.0  # its SD, in units of the subject's own EMG


def main(data: Path) -> None:
    rng, folder = np.random.default_rng(1), Path("weak_limb")
    folder.mkdir(exist_ok=True)
    for path in sorted(data.glob("gestures/*.npz")):
        arrays = dict(np.load(path))
        emg = arrays["emg"].astype(float)
        arrays["emg"] = emg + rng.normal(0, NOISE * np.sqrt(emg.var(axis=2).mean()), emg.shape)
        np.savez(folder / path.name, **arrays)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
