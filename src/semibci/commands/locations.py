"""Where the workflow and the user's config are."""

import sys
from pathlib import Path

import semibci
from semibci.config.load import load_config, read_config
from semibci.settings.config import Config


def workflow_folder() -> Path:
    """Inside an installed package, or the checkout around an editable one."""
    package = Path(semibci.__file__).resolve().parent
    return package / "bundled" if (package / "bundled").exists() else package.parents[1]


def default_configs(folder: Path) -> list[str]:
    if folder.resolve() == workflow_folder():
        return []
    own = [str(path) for name in ("config.yaml", "config.yml") if (path := folder / name).exists()]
    if not own:
        print(
            "There is no config.yaml here, so only built-in entries are known, and the default is "
            "the simulated demo. `semibci init` writes one.",
            file=sys.stderr,
        )
    return own[:1]


def users_config(path: str | None) -> Config:
    paths = [path] if path else default_configs(Path())
    return load_config(workflow_folder() / "config.yaml", read_config(paths[0]) if paths else {})
