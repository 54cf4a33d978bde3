"""The `moabb` source: any imagery dataset that MOABB knows."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from unittest import mock

import mne

from semibci.data.download import fetch
from semibci.data.epoching import cut_trials
from semibci.data.recording import Marker, Recording, from_mne
from semibci.data.trials import Cue, Trials, select
from semibci.errors import InputError, suggest
from semibci.settings.dataset import Dataset, File, Reading


def open_dataset(settings: Dataset) -> Any:
    from moabb.datasets.utils import dataset_list

    known = {kind.__name__: kind for kind in dataset_list}
    name = settings.name
    if name not in known:
        raise InputError(f"name: MOABB has no dataset '{name}'. {suggest(name, known)}")
    try:
        dataset = known[name](**settings.options)
    except TypeError as error:
        raise InputError(f"options: {error}.") from error
    if dataset.paradigm != "imagery":
        raise InputError(f"name: {name} is a {dataset.paradigm} dataset, not motor imagery.")
    for label in settings.classes:
        if label not in dataset.event_id:
            raise InputError(
                f"classes: {name} has no '{label}'. {suggest(label, dataset.event_id)}"
            )
    return dataset


def read_sessions(settings: Reading, subject: str) -> tuple[Any, Any, dict[str, str]]:
    """The dataset, the subject's runs by session, and the SHA-256 of each file used."""
    dataset = open_dataset(settings)
    known = {str(number): number for number in dataset.subject_list}
    if subject not in known:
        raise InputError(f"subjects: {settings.name} has no '{subject}'. {suggest(subject, known)}")
    with careful_downloads(settings.downloads) as checksums:
        try:
            return dataset, dataset.get_data([known[subject]])[known[subject]], checksums
        except (InputError, MemoryError):
            raise
        except Exception as error:
            raise InputError(
                f"MOABB could not fetch or read subject {subject} of {settings.name}: {error}. "
                f"Check the connection, and the files under {os.environ['MNE_DATA']}."
            ) from error


@contextmanager
def careful_downloads(downloads: str) -> Iterator[dict[str, str]]:
    """Send MOABB's file downloads through `fetch`: its own checks no certificate.

    Paths go by environment, because parallel jobs that write MNE's config file corrupt it.
    """
    from moabb.datasets import download

    checksums: dict[str, str] = {}

    def retrieve(url: str, known_hash: Any, fname: str, path: str, **_: Any) -> str:
        checksums[str(Path(path) / fname)] = fetch(url, Path(path) / fname)
        return str(Path(path) / fname)

    folder = mne.get_config("MNE_DATA") or str(Path(downloads).expanduser().resolve() / "mne_data")
    Path(folder).mkdir(parents=True, exist_ok=True)
    # Left alone, MOABB asks a mirror even for files that are on disk.
    provider = os.environ.get("MOABB_DOWNLOAD_PROVIDER", "upstream")
    with (
        mock.patch.dict(os.environ, MNE_DATA=folder, MOABB_DOWNLOAD_PROVIDER=provider),
        mock.patch.multiple(download, retrieve=retrieve, set_config=_set_in_environment),
    ):
        yield checksums


def _set_in_environment(key: str, value: Any, **_: Any) -> None:
    os.environ[key] = str(value)


def load(settings: Reading, subject: str, files: list[File]) -> Trials:
    dataset, sessions, _ = read_sessions(settings, subject)
    recordings = [
        _recording(dataset, raw, f"{settings.name} subject {subject}", session, run)
        for session, runs in sessions.items()
        for run, raw in runs.items()
    ]
    marked = [(recording, pair) for recording in recordings for pair in recording.cues]
    wanted = select([cue for _, (_, cue) in marked], settings, settings.name)
    if not wanted.any():
        raise InputError(f"No trial of subject {subject} fits sessions, runs and classes together.")
    for recording in recordings:
        recording.cues = []
    for index, row in enumerate(wanted.nonzero()[0]):
        recording, (marker, cue) = marked[row]
        cue.index = index
        recording.cues.append((marker, cue))
    return cut_trials([recording for recording in recordings if recording.cues], settings)


def _recording(dataset: Any, raw: Any, name: str, session: str, run: str) -> Recording:
    """MOABB has already moved its annotations from the start of each trial to the cue."""
    recording = from_mne(raw, f"{name}, session {session}, run {run}")
    recording.correct_units()
    markers: list[Marker] = recording.marker_sources["annotations"]
    recording.cues = [
        (
            marker,
            Cue(
                marker.names[0],
                session,
                run,
                session.endswith("test"),
                onset=marker.sample / recording.sfreq,
            ),
        )
        for marker in markers
        if marker.names[0] in dataset.event_id
    ]
    return recording
