"""Set-up, in a copy of the project whose PATH has stand-ins for Python and nothing real."""

import shutil
import subprocess
from importlib import metadata
from pathlib import Path

import pytest
from packaging.specifiers import SpecifierSet

pytestmark = pytest.mark.skipif(not shutil.which("make"), reason="needs make")

ROOT = Path(__file__).parents[1]
PYTHON = """#!/bin/sh
case "$*" in
  *version_info*) echo {version} ;;
  *ensurepip*) exit {lacks_venv} ;;
  "-m venv .venv") mkdir -p .venv/bin; cp ../tool .venv/bin/pip; cp ../tool .venv/bin/snakemake
    echo {version} > .venv/version ;;
esac
"""


@pytest.fixture
def make(tmp_path, monkeypatch):
    programs, project = tmp_path / "my programs", tmp_path / "project"
    programs.mkdir()
    shutil.copytree(ROOT / "envs", project / "envs")
    for name in ("Makefile", "pyproject.toml"):
        shutil.copy(ROOT / name, project)
    for name in ("make", "cat", "cp", "grep", "mkdir", "rm", "touch"):
        (programs / name).symlink_to(shutil.which(name))
    write_program(tmp_path / "tool", '#!/bin/sh\necho "$0 $*" >> calls\n')
    monkeypatch.chdir(project)

    def run(pythons, *arguments, without_venv=()):
        for name, version in pythons.items():
            text = PYTHON.format(version=version, lacks_venv=int(name in without_venv))
            write_program(programs / name, text)
        return subprocess.run(
            ["make", *arguments], env={"PATH": str(programs)}, capture_output=True, text=True
        )

    return run


def write_program(path, text):
    path.write_text(text)
    path.chmod(0o755)


@pytest.mark.parametrize(
    ("pythons", "arguments", "chosen"),
    [
        ({"python3": "3.12"}, [], "3.12"),
        ({"python": "3.11", "python3": "3.9"}, [], "3.11"),
        ({"python3": "3.14", "python3.13": "3.13"}, [], "3.13"),
        ({"python3": "3.10", "python3.10": "3.10", "python3.15": "3.15"}, [], "3.15"),
        ({"python3.11": "3.11", "mine": "3.12"}, ["PYTHON=mine"], "3.12"),
    ],
)
def test_any_python_from_3_11_on_serves(make, pythons, arguments, chosen):
    done = make(pythons, *arguments)
    assert (done.returncode, Path(".venv/version").read_text().strip()) == (0, chosen)
    assert ("compiled" in done.stdout) == (chosen == "3.15")
    assert "snakemake --cores all" in Path("calls").read_text()


def test_a_python_without_venv_is_passed_over(make):
    make({"python3.11": "3.11", "python3.12": "3.12"}, without_venv=["python3.11"])
    assert Path(".venv/version").read_text().strip() == "3.12"


@pytest.mark.parametrize(
    ("pythons", "arguments", "message"),
    [
        ({}, [], "needs Python 3.11 or newer, and none was found on the PATH"),
        ({"python3": "3.9", "python": "2.7"}, [], "python3 is only 3.9"),
        ({"python3": "3.12"}, ["PYTHON=python3.99"], "none was found as python3.99"),
        ({"python3.12": "3.12"}, [], "apt install python3.12-venv"),
        ({"python3": "3.12"}, ["TORCH=false"], "TORCH must be yes or no"),
    ],
)
def test_what_is_missing_is_said(make, pythons, arguments, message):
    done = make(pythons, *arguments, without_venv=["python3.12"])
    assert done.returncode and message in done.stderr
    assert not Path(".venv").exists()


def test_torch_stays_out_until_it_is_asked_for(make):
    def pins():
        return Path(".venv/requirements.txt").read_text()

    make({"python3": "3.11"}, "TORCH=no")
    assert "torch" not in pins() and "\nmoabb==" in pins()
    assert "pip install" not in make({}).stdout
    make({}, "TORCH=yes")
    assert pins() == (ROOT / "envs/requirements.txt").read_text()
    assert "pip install" not in make({}).stdout


@pytest.mark.parametrize("python", ["3.11.0", "3.12.0", "3.13.0"])
def test_every_pin_allows_the_first_release_of_each_supported_python(python):
    """Debian 12 has 3.11.2, for which one pin that asks for 3.11.5 stops the whole set-up."""
    lines = (ROOT / "envs/requirements.txt").read_text().splitlines()
    pins = [line.split("==") for line in lines if "==" in line]
    installed = [
        found.metadata
        for name, version in pins
        for found in metadata.distributions(name=name)
        if found.version == version
    ]
    assert installed
    allowed = {each["Name"]: SpecifierSet(each.get("Requires-Python", "")) for each in installed}
    assert [name for name, versions in allowed.items() if python not in versions] == []
