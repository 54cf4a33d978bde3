"""`semibci list`: everything that a config can name."""

from argparse import Namespace

from semibci.commands.locations import users_config
from semibci.config.load import SECTIONS, Entry


def main(arguments: Namespace) -> None:
    config = users_config(arguments.configfile)
    for section in SECTIONS:
        entries = getattr(config, section)
        width = max(map(len, entries))
        print(section.capitalize())
        for name, entry in entries.items():
            print(
                f"  {name:{width}}  "
                f"{_describe(entry, ('(yours)',) * ((section, name) in config.own))}"
            )
        print()


def _describe(entry: Entry, flags: tuple[str, ...]) -> str:
    text = entry.get("description") or entry.get("estimator") or entry.get("source", "")
    twin = [f"(twin: {entry['twin']})"] if "twin" in entry else []
    return " ".join([text, *twin, *["(needs torch)"] * entry.get("deep", False), *flags]).strip()
