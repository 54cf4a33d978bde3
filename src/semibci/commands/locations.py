"""Where the workflow and the user's config are."""

from pathlib import Path

import semibci
from semibci.config.load import Config, load_config, read_config


def workflow_folder() -> Path:
    """Inside an installed package, or the checkout around an editable one."""
    package = Path(semibci.__file__).resolve().parent
    return package / "bundled" if (package / "bundled").exists() else package.parents[1]


def default_configs(folder: Path) -> list[str]:
    own = folder / "config.yaml"
    return [str(own)] if own.exists() and folder.resolve() != workflow_folder() else []


def users_config(path: str | None) -> Config:
    paths = [path] if path else default_configs(Path())
    return load_config(workflow_folder() / "config.yaml", read_config(paths[0]) if paths else {})
