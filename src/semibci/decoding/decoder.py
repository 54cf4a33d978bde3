"""A decoder as Python programs hold it."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Sequence
from functools import partial
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from semibci.decoding.archive import require_new, write_decoder
from semibci.decoding.continuous import predict_every
from semibci.decoding.cued import predict_cues
from semibci.decoding.decisions import Caution
from semibci.decoding.fitted import Fitted
from semibci.decoding.stream import Stream
from semibci.decoding.trial_queue import Learn
from semibci.decoding.wiring import input_channels
from semibci.utils.csvfiles import Csv
from semibci.utils.docstrings import doc_filler
from semibci.utils.errors import InputError

if TYPE_CHECKING:
    import mne
    import pandas as pd

fill_doc = doc_filler(
    caution="""
        min_confidence : float, default=0.0
            The decoder abstains if the probability of the likeliest class is below this.
        abstain : bool, default=True
            If False, a window with an artefact is decoded and learnt from all the same, and the
            artefact is only noted. A window with a gap is never decoded.
        ignore_channels : sequence of str, default=()
            Dead electrodes. They are interpolated from the other channels, which stay guarded.
        """
)


class Decoder:
    """A fitted method with its channels, rate, markers and preprocessing.

    `load_decoder` and `new_decoder` return one. Using a decoder never changes it.

    Examples
    --------
    >>> from semibci import new_decoder
    >>> new_decoder(["C3", "Cz", "C4"], 250, ["left_hand", "right_hand"])
    <Decoder guided_tangent: left_hand, right_hand; 3 channels>
    """

    def __init__(self, fitted: Fitted) -> None:
        self._fitted = fitted

    @property
    def classes(self) -> list[str]:
        """The names of the classes, in the order of the probabilities."""
        return list(self._fitted.classes)

    @property
    def channels(self) -> list[str]:
        """The rows that a stream takes: the EEG, then any reference and EMG channels."""
        return input_channels(self._fitted.reading)

    @property
    def sfreq(self) -> float | None:
        """The sampling rate in Hz. A decoder of stored covariances or of a table has none."""
        return self._fitted.reading.resample

    @fill_doc
    def predict(
        self,
        recording: str | PathLike[str] | mne.io.BaseRaw | mne.BaseEpochs,
        *,
        cues: Sequence[str] = (),
        every: float | None = None,
        learn: Learn | None = None,
        min_confidence: float = 0.0,
        abstain: bool = True,
        ignore_channels: Sequence[str] = (),
    ) -> pd.DataFrame:
        """Decode a recording, at its cues or all along.

        Parameters
        ----------
        recording : path-like, mne.io.Raw or mne.Epochs
            The recording. Channels are matched by name, and another rate is resampled.
        cues : sequence of str, default=()
            The markers of the cues. By default they are those of the calibration.
        every : float or None, default=None
            If given, decide at intervals of so many seconds, as a stream would.
        learn : {"labels", "trials"} or None, default=None
            With ``every``, learn from the cued trials, with their classes or without.
        %(caution)s

        Returns
        -------
        pandas.DataFrame
            A row per cue or per decision, with the columns of ``semibci predict``.

        Examples
        --------
        >>> import mne
        >>> import numpy as np
        >>> from semibci import new_decoder
        >>> decoder = new_decoder(["C3", "Cz", "C4"], 250, ["left_hand", "right_hand"])
        >>> noise = 1e-5 * np.random.default_rng(0).normal(size=(3, 1000))
        >>> raw = mne.io.RawArray(noise, mne.create_info(decoder.channels, 250, "eeg"), verbose=0)
        >>> decoder.predict(raw, every=2)[["time", "note"]]
           time                                 note
        0   2.0  abstained: noise that is unlike EEG
        1   4.0  abstained: noise that is unlike EEG
        """
        import pandas as pd

        warn = partial(warnings.warn, stacklevel=4)
        caution = Caution(min_confidence, abstain, _names(ignore_channels))
        table = predict(self._fitted, recording, _names(cues), every, learn, caution, warn)
        return pd.DataFrame(table.rows, columns=table.columns).astype({"confidence": float})

    @fill_doc
    def stream(
        self,
        every: float = 0.25,
        *,
        channels: Sequence[str] | None = None,
        sfreq: float | None = None,
        resample: bool = False,
        min_confidence: float = 0.0,
        abstain: bool = True,
        ignore_channels: Sequence[str] = (),
    ) -> Stream:
        """Start to decode a signal that arrives in chunks.

        Parameters
        ----------
        every : float, default=0.25
            The seconds between two decisions.
        channels : sequence of str or None, default=None
            The names of the rows that will be pushed. By default they are `Decoder.channels`.
        sfreq : float or None, default=None
            The rate of the signal in Hz. By default it is `Decoder.sfreq`.
        resample : bool, default=False
            Whether to accept another rate than the decoder's.
        %(caution)s

        Returns
        -------
        Stream
            It takes the samples and the cues, and learns on a copy of this decoder.

        Examples
        --------
        >>> from semibci import new_decoder
        >>> decoder = new_decoder(["C3", "Cz", "C4"], 250, ["left_hand", "right_hand"])
        >>> stream = decoder.stream(every=0.5, channels=["C4", "C3", "Cz", "EOG"])
        >>> stream.time
        0.0
        """
        caution = Caution(min_confidence, abstain, _names(ignore_channels))
        return Stream(self._fitted, every, caution, channels, sfreq, resample)

    def save(self, path: str | Path) -> None:
        """Write the decoder to a new file.

        Parameters
        ----------
        path : str or Path
            The file, by convention with the suffix ``.decoder``. It must not exist.
        """
        require_new(path)
        write_decoder(path, self._fitted)

    def __repr__(self) -> str:
        classes = ", ".join(self.classes)
        return f"<Decoder {self._fitted.origin.method}: {classes}; {len(self.channels)} channels>"


def predict(
    fitted: Fitted,
    recording: Any,
    cues: Sequence[str],
    every: float | None,
    learn: Learn | None,
    caution: Caution,
    remark: Callable[[str], Any],
) -> Csv:
    """Decode a recording for `Decoder.predict` and for the command line."""
    if every is not None:
        return predict_every(fitted, recording, every, cues, learn, caution, remark)
    if learn:
        raise InputError("`learn` goes with `every`. Cue by cue, it learns from the trials anyway.")
    return predict_cues(fitted, recording, cues, caution, remark)


def _names(names: Sequence[str]) -> tuple[str, ...]:
    """Take a single name for a list of one."""
    if isinstance(names, str):
        return (names,)
    return tuple(map(str, names))
