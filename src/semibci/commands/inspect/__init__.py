"""`semibci inspect`: what a recording or a folder of them holds, and a config entry for it."""

from argparse import Namespace

from semibci.commands.inspect.description import describe
from semibci.commands.inspect.drafting import draft_entry


def main(arguments: Namespace) -> None:
    draft = draft_entry(arguments.recording)
    print("\n".join([*describe(draft), "", *draft.entry.lines()]))
