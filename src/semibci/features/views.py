"""What a method is given of a subject's signals: covariances, a bank of them, or epochs."""

from itertools import pairwise
from typing import Any

import numpy as np

from semibci.errors import InputError
from semibci.features.csp import trial_covariances
from semibci.features.filters import bandpass, resample, window_slice
from semibci.features.pairs import pair_trials

Record = dict[str, Any]


def build_view(signals: Record, view: Record) -> Record:
    """``X`` in the view's form, and the rates that an estimator may ask for.

    ``view`` has ``form``, ``band``, ``window`` and ``causal``, and may have ``bank``,
    ``resample`` and ``emg_band``. Stored covariances and tables pass through.
    """
    if signals["kind"] != "epochs":
        if view["form"] != "covariances":
            raise InputError(f"This method needs time series, but the data is {signals['kind']}.")
        return {"X": signals["X"]}
    lead = signals["lead"]
    if view["form"] == "covariances":
        return {"X": _covariances(signals, lead, view)}

    def eeg() -> tuple[np.ndarray, float]:
        sfreq = view.get("resample") or signals["sfreq"]
        if sfreq < signals["sfreq"] and view["band"][1] >= sfreq / 2:
            raise InputError(
                f"band {view['band']} needs more than the method's resample of {sfreq:g} Hz."
            )
        return _filtered(signals, view["band"], lead, view, "band", sfreq), sfreq

    def emg() -> tuple[np.ndarray, float]:
        if not (source := signals["emg"]):
            raise InputError("This method needs EMG, and the data has none.")
        band = view.get("emg_band") or [20, 0.45 * source["sfreq"]]
        return _filtered(source, band, lead, view, "emg_band"), source["sfreq"]

    if view["form"] == "eeg_emg":
        (X_eeg, sfreq), (X_emg, emg_sfreq) = eeg(), emg()
        return {"X": pair_trials(X_eeg, X_emg), "sfreq": sfreq, "emg_sfreq": emg_sfreq}
    X, sfreq = emg() if view["form"] == "emg" else eeg()
    return {"X": X, "sfreq": sfreq}


def _filtered(
    source: Record, band: Any, lead: float, view: Record, setting: str, sfreq: float | None = None
) -> np.ndarray:
    """Filter with the margins, then crop them."""
    sfreq = sfreq or source["sfreq"]
    X = bandpass(source["X"], source["sfreq"], band, view["causal"], setting)
    return resample(X, source["sfreq"], sfreq)[..., window_slice(view["window"], sfreq, lead)]


def _covariances(signals: Record, lead: float, view: Record) -> np.ndarray:
    def in_band(band: Any, n_windows: int, setting: str) -> list[np.ndarray]:
        X = _filtered(signals, band, lead, view, setting)
        return [trial_covariances(part) for part in np.array_split(X, n_windows, axis=2)]

    bank = view.get("bank")
    if not bank:
        return in_band(view["band"], 1, "band")[0]
    bands, blocks = bank["bands"], []
    if bank["whole"] or isinstance(bands, int):
        whole = in_band(view["band"], 1, "band")  # first, so that an error names the user's band
        blocks += whole * bank["whole"]
    if isinstance(bands, int):
        bands = list(pairwise(np.geomspace(view["band"][0], view["band"][1], bands + 1)))
    for band in bands:
        blocks += in_band(band, bank["windows"], "the method's bank band")
    return np.stack(blocks, axis=1)
