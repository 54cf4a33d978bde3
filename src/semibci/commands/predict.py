"""`semibci predict`: label the cues of a new recording."""

import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from semibci.csvfiles import print_csv, write_csv
from semibci.decoding.archive import read_decoder
from semibci.decoding.predict import COLUMNS, predict_recording
from semibci.errors import InputError


def main(arguments: Namespace) -> None:
    if arguments.output:
        _require_replaceable(Path(arguments.output))
    decoder = read_decoder(arguments.decoder, arguments.trust)
    rows = predict_recording(
        decoder, arguments.recording, arguments.cue, partial(print, file=sys.stderr)
    )
    if arguments.output:
        write_csv(arguments.output, COLUMNS, rows)
    else:
        print_csv(sys.stdout, COLUMNS, rows)


def _require_replaceable(output: Path) -> None:
    """A slip on the command line must not cost a recording."""
    if not output.exists():
        return
    if output.is_file():
        header = ",".join(COLUMNS).encode()
        with output.open("rb") as file:
            if file.read(len(header)) in (header, b""):
                return
    raise InputError(f"--output: {output} exists and holds no predictions. Choose a new name.")
