"""Filter one subject's epochs and store them in the form that a method takes."""

from semibci.features.views import build_view
from semibci.stages.subject import Inputs, Record, for_subject
from semibci.storage import load


def bandpass(settings: Record, inputs: Inputs) -> Record:
    def view(signals: Record) -> Record:
        carried = {key: signals[key] for key in ("session", "channels", "kind")}
        emg = signals["emg"] or {}
        source = {
            "sfreq": signals["sfreq"],
            "emg_channels": emg.get("channels"),
            "emg_sfreq": emg.get("sfreq"),
        }
        return build_view(signals, settings["view"]) | carried | {"source": source}

    return for_subject(settings, view, load(inputs["signals"][0]))
