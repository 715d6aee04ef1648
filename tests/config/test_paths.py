import stat
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from config import paths


@pytest.fixture
def data_dir(tmp_path, monkeypatch):
    monkeypatch.setenv("CFPNET_DATA_DIR", str(tmp_path / "data"))
    monkeypatch.delenv("CFPNET_SECRET_KEY", raising=False)
    return tmp_path / "data"


def test_the_default_data_folder_is_in_the_users_home(tmp_path, monkeypatch):
    monkeypatch.delenv("CFPNET_DATA_DIR", raising=False)
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    assert paths.data_dir().is_relative_to(tmp_path.resolve())
    assert not paths.data_dir().exists()


def test_simultaneous_first_uses_agree_on_one_private_key(data_dir):
    together = threading.Barrier(8)

    def first_use(_):
        together.wait()
        return paths.secret_key()

    with ThreadPoolExecutor(together.parties) as pool:
        (key,) = set(pool.map(first_use, range(together.parties)))
    assert len(key) >= 50
    (stored,) = data_dir.iterdir()
    assert stat.S_IMODE(stored.stat().st_mode) == 0o600


def test_the_operators_key_is_not_written_down(data_dir, monkeypatch):
    monkeypatch.setenv("CFPNET_SECRET_KEY", "chosen")
    assert paths.secret_key() == "chosen"
    assert not data_dir.exists()
