"""What a subject's signal looks like in each class: spectra, time courses and scalp maps."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from semibci.checks.artefacts import slow_shifts
from semibci.checks.probes import explained_share, levelled
from semibci.checks.quality import bad_channels
from semibci.checks.spectra import DECIBELS, Spectra, safe_log
from semibci.checks.subject import RHYTHMS, Subject
from semibci.features.views import MARGIN

HIGHEST_SHOWN = 45.0  # Hz
FRAME = 0.4  # seconds, for the time course
MOST_FRAMES = 40


@dataclass(frozen=True)
class Trace:
    """One curve, or one channel's value on a map.

    spectrum: dB against Hz. time_course: dB of 8-30 Hz power against seconds from the cue.
    rhythms: dB of 8-30 Hz power in a class, less the classes' mean. high, slow: the share of the
    variance of high-frequency power, or of slow shifts, that lies between the classes.
    bad_channel: its amplitude, relative to the median channel's.
    """

    view: str
    label: str
    channel: str
    x: list[float]  # empty on a map
    values: list[float]


def portrait(subject: Subject) -> list[Trace]:
    members = {
        subject.classes[code]: subject.design.y == code for code in np.unique(subject.design.y)
    }
    reference = subject.cap.local_reference()
    rhythms = levelled(subject.design, subject.log_power(RHYTHMS, reference))
    traces = _maps(subject, rhythms, members)
    traces += [Trace("bad_channel", "", name, [], [x]) for name, x in bad_channels(subject).items()]
    if subject.has_time:
        # Without C3 and C4, the two channels in which the classes differ most.
        shown = (
            subject.cap.hand_areas() or np.argsort(-explained_share(subject.design, rhythms))[:2]
        )
        for at in shown:
            name, weights = str(subject.cap.names[at]), reference[[at]]
            for view, (x, curves) in (
                ("spectrum", _spectra(subject, weights)),
                ("time_course", _time_courses(subject, weights)),
            ):
                traces += [
                    Trace(view, label, name, x.tolist(), curves[rows].mean(axis=0).tolist())
                    for label, rows in members.items()
                    if len(x)
                ]
    return traces


def _maps(subject: Subject, rhythms: np.ndarray, members: dict[str, np.ndarray]) -> list[Trace]:
    means = DECIBELS * np.array([rhythms[rows].mean(axis=0) for rows in members.values()])
    maps = [("rhythms", *own) for own in zip(members, means - means.mean(axis=0), strict=True)]
    if subject.high_band:
        high = subject.log_power(subject.high_band)
        maps.append(("high", "", explained_share(subject.design, high)))
    if subject.has_time:
        shares = explained_share(subject.design, slow_shifts(subject, subject.signals.eeg))
        maps.append(("slow", "", shares.reshape(-1, len(subject.cap.names)).max(axis=0)))
    return [
        Trace(view, label, str(channel), [], [float(value)])
        for view, label, values in maps
        for channel, value in zip(subject.cap.names, values, strict=True)
    ]


def _spectra(subject: Subject, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each trial's, smoothed over about 1 Hz."""
    frequencies = subject.spectra.frequencies
    x = np.arange(2, min(HIGHEST_SHOWN, subject.sfreq / 2 - 1) + 0.5)
    kernel = np.exp(-0.5 * ((frequencies[:, None] - x) / max(0.5, frequencies[1] / 2)) ** 2)
    power = np.square(np.abs(subject.spectra.filtered(weights).coefficients[:, 0]))
    return x, DECIBELS * safe_log(power @ (kernel / kernel.sum(axis=0)))


def _time_courses(subject: Subject, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Relative to the time before the cue, or else to the first frame.

    It keeps to what was recorded: beyond that, an epoch's margins are mirrored in.
    """
    (begin, end), sfreq, before = subject.window, subject.sfreq, subject.signals.before_cue
    recorded = MARGIN - before.X.shape[2] / sfreq if before else 0.0
    start = max(begin - MARGIN, min(recorded, begin))
    first, last = (round((moment - begin + MARGIN) * sfreq) for moment in (start, end))
    signal = (weights.astype(np.float32) @ subject.signals.eeg.X[..., first:last])[subject.rows, 0]
    if (length := round(FRAME * sfreq)) >= signal.shape[1]:
        return np.empty(0), np.empty(0)
    step = max(length // 4, signal.shape[1] // MOST_FRAMES)
    frames = sliding_window_view(signal, length, axis=1)[:, ::step]
    x = start + (np.arange(frames.shape[1]) * step + length / 2) / sfreq
    power = DECIBELS * safe_log(Spectra.of(frames, sfreq).density(RHYTHMS))
    return x, power - power[:, : max(1, np.sum(x + FRAME / 2 <= 0))].mean()
