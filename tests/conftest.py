import os
from importlib.util import find_spec

from support.decoders import fit_decoders
from support.lsl import Namespace, NoNamespaceError

# Tests run one per core, and no test may reach a real host.
os.environ |= {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MPLBACKEND": "agg"}
os.environ |= {"MOABB_DOWNLOAD_PROVIDER": "upstream", "no_proxy": "127.0.0.1"}

from pathlib import Path

import pytest
from hypothesis import settings
from support.project import Project
from support.server import serve

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    folder = os.environ.get("SEMIBCI_TEST_DATA")
    if not folder:
        pytest.skip("needs real recordings: set SEMIBCI_TEST_DATA (see docs/datasets.md)")
    return Path(folder).resolve()


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A working folder, with a space and an accent in its path."""
    folder = tmp_path / "my étude"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return Project(folder)


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setattr("semibci.data.download.PAUSE", 0)
    with serve() as running:
        yield running


@pytest.fixture(scope="session")
def decoders(tmp_path_factory):
    """Files of decoders fitted on `support.eeg.imagery()`, by method."""
    return fit_decoders(tmp_path_factory.mktemp("decoders"), ["csp_lda", "safe_tangent"])


@pytest.fixture
def lsl(tmp_path):
    if not find_spec("pylsl"):
        pytest.skip("pylsl is not installed")
    try:
        namespace = Namespace(tmp_path)
    except NoNamespaceError as error:
        pytest.skip(f"LSL runs only in a network namespace, and none can be made: {error}")
    yield namespace
    namespace.close()
