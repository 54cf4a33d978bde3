"""Another lab program on LSL. Run it only inside a `support.lsl.Namespace`.

listen NAME...      prints each sample of these streams as JSON
send FILE.npz       plays samples, stamps and a description to the first reader, and stays
"""

import json
import sys
import time

import numpy as np
import pylsl


def listen(*names):
    inlets = {name: pylsl.StreamInlet(pylsl.resolve_byprop("name", name)[0]) for name in names}
    for inlet in inlets.values():
        inlet.open_stream()
    print("listening", flush=True)
    while True:
        for name, inlet in inlets.items():
            for sample in inlet.pull_chunk(0.02)[0]:
                print(json.dumps([name, sample]), flush=True)


def send(path):
    given = dict(np.load(path))
    name, samples = str(given["name"]), given["samples"]
    info = pylsl.StreamInfo(name, "EEG", len(samples), float(given["sfreq"]), "double64", "")
    channels = info.desc().append_child("channels")
    for label in given["labels"].tolist():
        channel = channels.append_child("channel")
        channel.append_child_value("label", label)
        channel.append_child_value("unit", str(given["unit"]))
    outlet = pylsl.StreamOutlet(info)
    print("offered", flush=True)
    while not outlet.have_consumers():
        time.sleep(0.02)
    start = pylsl.local_clock()
    for sample, stamp in zip(samples.T, given["stamps"], strict=True):
        outlet.push_sample(sample.tolist(), start + stamp)
    time.sleep(3600)


if __name__ == "__main__":
    {"listen": listen, "send": send}[sys.argv[1]](*sys.argv[2:])
