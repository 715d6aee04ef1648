"""A whole run without privileges, in the C locale and over TLS."""

import os
import pwd
import shutil
import ssl
import subprocess
import sys

import pytest

from tests.config.observe import alive, descendants, is_healthy, of_each
from tests.support.server import CFPNET, Server


@pytest.fixture
def user(private_home):
    """Under root, lends the home to `nobody`."""
    if os.geteuid() != 0:
        yield os.geteuid()
        return
    nobody = pwd.getpwnam("nobody").pw_uid
    os.chown(private_home, nobody, -1)
    yield nobody
    os.chown(private_home, 0, -1)


@pytest.fixture
def python(user):
    """Root's own interpreter may lie where others cannot reach it."""
    name = "python{}.{}".format(*sys.version_info)
    for candidate in filter(None, [sys.executable, shutil.which(name, path=os.defpath)]):
        if (
            subprocess.run(["sh", "-c", '"$0" -c pass', candidate], user=user, capture_output=True).returncode
            == 0
        ):
            return candidate
    pytest.skip(f"no {name} that an ordinary user may run")


def self_signed(folder, owner):
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    request = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*request.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    for path in (certificate, key):
        os.chown(path, owner, -1)
    return certificate, key


def test_an_ordinary_user_serves_https(private_home, user, python):
    certificate, key = self_signed(private_home, user)
    server = Server(
        private_home / "我的 数据",
        env={"PYTHONPATH": str(private_home / "packages"), "HOME": str(private_home), "LC_ALL": "C"},
        options=["--tls-cert", certificate, "--tls-key", key],
        command=[python, *CFPNET[1:]],
        user=user,
    )
    with server:
        assert f"ready at https://127.0.0.1:{server.port}" in server.output
        assert is_healthy(server, ssl.create_default_context(cafile=certificate))
        processes = descendants(server)
        assert set(of_each(processes, lambda process: process.uids().real)) == {user}
    assert server.process.returncode == 0
    assert alive(processes) == []
