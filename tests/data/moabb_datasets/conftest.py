import pytest
from support.server import divert


@pytest.fixture(autouse=True)
def offline(server, tmp_path, monkeypatch):
    """MOABB's hosts are all played by ``server``, and its files go to a folder of the test's."""
    from moabb.datasets.download import fs_get_file_list

    divert(monkeypatch, server)
    monkeypatch.setenv("MNE_DATA", str(tmp_path))
    monkeypatch.setenv("MOABB_DOWNLOAD_PROVIDER", "upstream")
    fs_get_file_list.cache_clear()
