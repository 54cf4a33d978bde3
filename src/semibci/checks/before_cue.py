"""Whether the class can be told before the cue."""

import numpy as np

from semibci.checks.findings import NO_TIME_SERIES, Finding, unsupported
from semibci.checks.probes import MOST_COMPONENTS, judge, smoother, tangent_features
from semibci.checks.spectra import Spectra, safe_log
from semibci.checks.subject import BETA, MU, RHYTHMS, Subject, is_too_small
from semibci.features.views import MARGIN


def before_cue(subject: Subject) -> Finding:
    if not subject.has_time:
        return unsupported(NO_TIME_SERIES)
    if not (signal := subject.signals.before_cue):
        return unsupported("the trials start at the cue; include a second before it")
    picks = [signal.channels.index(name) for name in subject.signals.eeg.channels]
    X = signal.X[subject.rows, :, round(MARGIN * signal.sfreq) :][:, picks]
    # Ahead of a block's later windows lies the same block, whose class is rightly known.
    usable = np.isfinite(X).all(axis=(1, 2)) & (subject.design.blocks == subject.rows)
    design, seconds = subject.design[usable], X.shape[2] / signal.sfreq
    if is_too_small(design):
        return unsupported(f"only {usable.sum()} trials have a signal before the cue; record more")

    before = Spectra.of(X[usable], signal.sfreq)
    few = subject.cap.motor if len(picks) > MOST_COMPONENTS else np.arange(len(picks))
    during, ahead = [], []
    for band in (MU, BETA):
        imagery = subject.spectra.covariances(band, few)[usable]
        during.append(tangent_features(design, imagery))
        ahead.append(tangent_features(design, before.covariances(band, few), like=imagery))
    rhythms = tangent_features(design, before.covariances(RHYTHMS, few))
    powers = np.hstack([safe_log(before.density(band)) for band in (MU, BETA)])
    smoothers = {
        # The most sensitive, since it learns from the stronger signal.
        "a decoder trained after the cue": smoother(design, np.hstack(during), np.hstack(ahead)),
        "the motor rhythms": smoother(design, rhythms),
        "band power": smoother(design, powers),
    }
    if subject.high_band and before.bins(subject.high_band).any():
        smoothers["high frequencies"] = smoother(
            design, safe_log(before.density(subject.high_band))
        )
    found = judge(design, smoothers)
    told = f"In the {seconds:.2g} s before the cue the class is told with kappa {found.kappa:.2f}"
    if not found.tells:
        return Finding(True, f"{told} (p = {found.p:.2g}), which shows no leak.")
    return Finding(
        False,
        f"{told} (by {found.name}, p = {found.p:.2g}): check that the markers are not late, and "
        "that the class is neither shown earlier nor given in blocks.",
    )
