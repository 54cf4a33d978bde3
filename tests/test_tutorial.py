"""The tutorial's blocks, run in their order on simulated recordings."""

import re
import shlex
import sys

import pandas as pd
from support.eeg import as_raw, imagery
from support.project import ROOT, SEMIBCI
from support.recordings import save

from semibci import load_decoder


def run_command(lsl, line):
    program, *arguments = shlex.split(line)
    command = [*SEMIBCI, *arguments] if program == "semibci" else [program, *arguments]
    if arguments[0] == "replay":  # in another terminal, and faster
        lsl.start(*command, "--speed", 20).until("It starts when")
    elif arguments[0] == "live":
        lsl.start(*command).until("The stream has stopped").interrupt()
    else:
        lsl.start(*command).finish()


def test_it_leads_from_a_recording_to_live_decisions(lsl):
    folder = lsl.folder
    for seed, name in enumerate(["raw/anna/day1/run1", "raw/anna/day2/run1", "new"]):
        save(as_raw(*imagery(12, seed)), folder / f"{name}.edf")
    steps = (ROOT / "docs/tutorial.md").read_text().partition("## Your own method")[0]
    script = ""
    for language, block in re.findall(r"(?ms)^```(\w+)\n(.*?)^```", steps):
        if language == "yaml":
            (folder / "config.yaml").write_text(block)
        elif language == "python":
            script += block
        else:
            for line in block.splitlines():
                run_command(lsl, line)
    assert "left_hand" in lsl.start(sys.executable, "-c", script).finish()

    assert (folder / "results/mine/report.html").exists()
    trials = pd.read_csv(folder / "trials.csv")
    assert (trials["predicted"] == trials["label"]).mean() > 0.9
    log = pd.read_csv(next(folder.glob("live-*.csv")))
    during = log[(log["time"] - log["cue_time"]).between(2.5, 3.5)]
    assert len(during) == 12 * 5 and (during["predicted"] == during["cue"]).mean() > 0.9
    for name in ("anna-adapted", "cap"):
        assert load_decoder(folder / f"{name}.decoder").classes == ["left_hand", "right_hand"]
