"""`semibci predict`: label the cues of a new recording."""

import sys
from argparse import Namespace

from semibci.csvfiles import print_csv, write_csv
from semibci.decoding.archive import load_decoder
from semibci.decoding.predict import COLUMNS, predict_recording


def main(arguments: Namespace) -> None:
    decoder = load_decoder(arguments.decoder, arguments.trust)
    rows = predict_recording(decoder, arguments.recording, arguments.cue)
    if arguments.output:
        write_csv(arguments.output, COLUMNS, rows)
    else:
        print_csv(sys.stdout, COLUMNS, rows)
